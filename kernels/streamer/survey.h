/* Whole runs: truth, sensors and filter together, scored against each other. */
#pragma once

#include "kernels/lanes/isa.h"
#include "kernels/random/tape.h"
#include "kernels/streamer/scenario.h"

#include <stdint.h>

/* Root mean squares in m and means, over the steps after settle_time. NaN where one does not
 * apply. */
struct survey_result {
    bool finite; /* whether the truth stayed so; if not, nothing else holds */
    bool diverged;
    double auv_rmse, hydrophone_rmse[LINK_LIMIT];
    double tail_rmse_along, tail_rmse_across, tail_rmse_depth;
    double tail_sigma, tail_bound;
    double nees, nis;
    double range_residual, ranges_rejected;
};

struct survey_run {
    const struct scenario *scenario;
    uint64_t number;
    struct survey_result *result;
};

/* One instant of a run. Points are the AUV (0) and the hydrophones; axes are north, east, down. */
struct snapshot {
    double time;
    double planned[3];
    double position[3][LINK_LIMIT + 1], estimate[3][LINK_LIMIT + 1], sigma[3][LINK_LIMIT + 1];
    double correlation[LINK_LIMIT + 1]; /* of the north and east errors, by the filter's account */
    double heading, heading_estimate;
    double current[2], current_estimate[2];
    struct biases bias_estimate;
    double sparker[3][SPARKER_LIMIT];
    double range[SPARKER_LIMIT][LINK_LIMIT]; /* heard in this step, else NaN */
};

struct survey_watcher {
    bool (*cancelled)(const void *context);                                /* may be NULL */
    void (*record)(const void *context, const struct snapshot *first_run); /* may be NULL */
    const void *context;
};

/* Simulates any mix of runs, those of one shape in the same lanes. False if memory is short. */
bool survey_simulate(enum isa isa, const struct survey_run *runs, int count, struct noise noise,
                     const struct survey_watcher *watcher);

/* The same for runs that all have one shape. */
LANE_DECLARE(bool, survey_simulate_alike,
             (const struct survey_run *runs, int count, struct noise noise,
              const struct survey_watcher *watcher));
