/* The ranks of a job. Every MPI call is behind this header, and made by the main thread alone.
 * Without a launcher MPI is never started, and the job is rank 0 of 1. An MPI error ends the job.
 */
#pragma once

#include "src/base/buffer.h"

void cluster_start(void);
void cluster_finish(enum exit_status status);
_Noreturn void cluster_abort(enum exit_status status);
int cluster_rank(void);
int cluster_size(void);

/* Every rank calls these together. */

/* True if `ok` is true everywhere. If not, all get the error of the first rank that failed. */
bool cluster_agree(bool ok, struct error *error);
void cluster_broadcast(struct buffer *bytes);

/* Every rank's `size` bytes, to be freed. */
void *cluster_gather(const void *own, size_t size);

/* The same for the ranks of this node; also gives their count and this rank's place among them. */
void *cluster_gather_node(const void *own, size_t size, int *count, int *place);

/* Neither of these waits. Messages may overtake one another. */

struct message {
    int rank;
    int tag;
    struct buffer bytes;
};

/* Takes over the message's bytes. */
void cluster_send(struct message message);
bool cluster_receive(struct message *message);

/* Whether a transfer is under way, and needs cluster_receive to be called to move it along. */
bool cluster_is_busy(void);
