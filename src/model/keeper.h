/* The models' folder on this node, and a process that cleans up when Shoal ends, however it ends.
 */
#pragma once

#include "src/base/buffer.h"
#include "src/base/limits.h"

#include <sys/types.h>

enum { KEEPER_SLOTS = THREAD_LIMIT + 1 };

struct keeper {
    const char *folder;
    const char *mark; /* NAME=VALUE: it ends every process that has this in its environment */
    pid_t *groups;    /* [KEEPER_SLOTS] and these process groups; the memory is shared with it */
    pid_t pid;
    int lifeline; /* it waits for this pipe to close */
};

/* It forks, so it must come before MPI and threads. */
bool keeper_start(struct keeper *keeper, struct pool *pool, struct error *error);

/* Has it clean up now, and waits for that. */
void keeper_finish(struct keeper *keeper);
