/* Timing of the streamer's kernels one by one. */
#pragma once

#include "kernels/lanes/isa.h"

#include <time.h>

static inline double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Each prints lines of `name number`, with times in seconds for one step of one run. */
LANE_DECLARE(void, time_truth, (int links));
LANE_DECLARE(void, time_parts, (void));
