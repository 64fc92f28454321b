/* Tasks that a launcher started together, but that did not form one MPI job. Each then takes itself
 * for the whole job. That is right if each has an output of its own, and else a mistake. */
#pragma once

#include "src/base/buffer.h"

/* Refuses if another such task has this output. `mark` gets a file to remove at the end, or NULL.
 */
bool claim_output(const char *output, struct pool *pool, const char **mark, struct error *error);
