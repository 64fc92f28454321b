/* The life of a process that a launcher may have started beside others. */
#pragma once

#include "src/base/buffer.h"

/* Every process comes here, `ready` or with an error, and all go on or none does. Of those that
 * end on an error, here or later, one keeps its message and the others get an empty one. */
bool job_join(bool ready, struct error *error);

/* Call it last, once any message has been printed. */
void job_leave(enum exit_status status);

/* Every rank calls the rest together. Rank 0 goes on without a rank that falls silent meanwhile. */

/* True if `ok` is true everywhere. If not, all get the status of the first rank that failed. */
bool job_agree(bool ok, struct error *error);

/* Takes over rank 0's bytes, and gives every rank a reader of them. */
struct reader job_broadcast(struct buffer bytes);

/* On rank 0, every rank's `size` bytes, to be freed; zeros for a rank that is left out. */
void *job_gather(const void *own, size_t size);

void job_tell_of_silence(int rank);
