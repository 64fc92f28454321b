/* The studies that this process knows: the built-in ones, and a plugin's. */
#pragma once

#include "src/study/study.h"

/* NULL-terminated. */
const struct study *const *registry_studies(void);

/* Adds a study from outside, after checking it as registry_check does. */
bool registry_add(const struct study *study, struct error *error);

/* Refuses malformed field tables, and names that would clash in a file. */
bool registry_check(const struct study *study, struct error *error);
