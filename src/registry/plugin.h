/* A user's own study, from a shared library written against include/shoal.h. */
#pragma once

#include "src/study/study.h"

/* Loads the library for good and registers its study. A NULL path is nothing to do. */
bool plugin_load(const char *path, struct error *error);
