/* The lane kernel's entry, for runs that can move in step. */
#pragma once

#include "kernels/avoidance/avoidance.h"

/* A run's place in the queue. Runs share lanes if the first four members are equal. */
struct ticket {
    int sensor_count, integrator, steps;
    bool turbulent;
    double time_limit; /* s */
    int run;           /* index into the job */
};

static inline bool avoidance_cancelled(const struct avoidance_job *job)
{
    return job->cancelled && job->cancelled(job->context);
}

/* False means out of memory. */
LANE_DECLARE(bool, avoidance_simulate,
             (const struct avoidance_job *job, const struct ticket *queue, int count));
