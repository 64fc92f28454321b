/* A user's own studies: a shared library written against include/shoal.h, or models that run in
 * other processes. */
#pragma once

#include "src/study/study.h"

/* Loads the file for good and registers its studies. A NULL path is nothing to do. For
 * `has_threads` see src/model/load.h. */
bool plugin_load(const char *path, bool has_threads, struct error *error);
void plugin_unload(void);
