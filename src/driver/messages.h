/* What the ranks say to each other. */
#pragma once

#include "src/mpi/cluster.h"

#include <math.h>

/* A bundle's length: long enough to keep lanes full and rank 0 idle, short enough to lose little in
 * a kill. */
#define BUNDLE_SECONDS 0.5

enum tag {
    TAG_START,   /* both ways, while the job starts: see job.c */
    TAG_BUNDLE,  /* from rank 0: blocks */
    TAG_REPLY,   /* to rank 0, one for each bundle: see struct reply */
    TAG_CANCEL,  /* from rank 0: give back what is not done */
    TAG_DISMISS, /* from rank 0, last of all: one byte, the exit status */
};

/* MPI can only be polled, and a core that polls does not compute. So the main thread sleeps, for
 * longer each time that nothing has happened. */
static inline double messages_nap(double nap)
{
    if (cluster_size() == 1)
        return 0.02;
    return fmin(2 * nap + 2e-5, cluster_is_busy() ? 5e-4 : 5e-3);
}
