/* The ranks of a job. Rank 0 talks with each of the others, and no call waits for another rank,
 * which may be frozen or cut off. A job of one task never starts MPI. An MPI error ends the job.
 *
 * These are for the main thread. Another one keeps up a pulse, however busy that is, and ends a
 * worker whose rank 0 has fallen silent. */
#pragma once

#include "src/base/buffer.h"

void cluster_start(void);

/* Ends the job by force if a rank does not come along. */
void cluster_finish(enum exit_status status);
_Noreturn void cluster_abort(enum exit_status status);

int cluster_rank(void);
int cluster_size(void);

/* The MPI that this program was built with. */
const char *cluster_library(void);

struct rank_name {
    char host[72];  /* empty until it has been heard from */
    char text[104]; /* as in "rank 2 on node7" */
};
struct rank_name cluster_name(int rank);

/* On rank 0: whether nothing has come from a rank for too long. It may come back. */
bool cluster_is_silent(int rank);

struct message {
    int rank;
    int tag;
    struct buffer bytes;
    bool is_lent; /* the sender keeps the bytes, until cluster_finish */
};

/* Takes over the message's bytes, unless they are lent. A worker gets rank 0's in order. */
void cluster_send(struct message message);
bool cluster_receive(struct message *message);

/* Whether a transfer is under way, and needs cluster_receive to be called to move it along. */
bool cluster_is_busy(void);
