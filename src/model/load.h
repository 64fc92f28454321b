/* A user's own simulator, in other processes: a Python file, or a model file that names a program.
 */
#pragma once

#include "src/study/study.h"

/* Whether a --plugin is one of these, and not a library. */
bool models_are_in(const char *path);

/* The file's studies, ending with NULL; or NULL. Call it once, before MPI and threads start.
 * `has_threads`: --threads was given, so OMP_NUM_THREADS is not meant for Shoal. */
const struct study *const *models_load(const char *path, bool has_threads, struct error *error);

/* Ends their processes and removes their folders. */
void models_unload(void);
