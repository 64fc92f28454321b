/* The life of a process that a launcher may have started beside others. */
#pragma once

#include "src/base/error.h"

/* Every process comes here, `ready` or with an error, and all go on or none does. Of those that
 * end on an error, here or later, one keeps its message and the others get an empty one. */
bool job_join(bool ready, struct error *error);

/* Call it last, once any message has been printed. */
void job_leave(enum exit_status status);
