/* Measures a filter against the truth. */
#pragma once

#include "kernels/streamer/filter.h"
#include "kernels/streamer/survey.h"
#include "kernels/streamer/truth.h"

/* From `steps` on, sums over each lane's scored steps. */
struct score {
    lane first_step, last_step;
    lane_mask estimates_current;
    lane_mask truth_lost, filter_lost; /* to overflow */
    vec3 estimate[LINK_LIMIT + 1];     /* the filter's last before it was lost, and ... */
    lane claimed_variance;             /* ... its variance of the tail's position */

    lane steps;
    lane squares[LINK_LIMIT + 1]; /* of the AUV's error, then each hydrophone's */
    vec3 tail_squares;            /* along the path, across it and down */
    lane tail_variance, bound_variance;
    lane nees;
    struct innovation_sums innovations;
};

#define score_start LANE_NAME(score_start)
#define score_step LANE_NAME(score_step)
#define score_result LANE_NAME(score_result)
#define score_snapshot LANE_NAME(score_snapshot)

void score_start(struct score *score, const struct group *group, const struct filter *filter);

/* Adds the step just ended, and clears the filter's sums. `bound` may be NULL. */
void score_step(struct score *score, const struct truth *truth, struct filter *filter,
                const struct filter *bound);

void score_result(const struct score *score, const struct scenario *scenario, int index,
                  struct survey_result *result);

/* The first lane, all but its ranges. */
void score_snapshot(const struct truth *truth, const struct filter *filter,
                    struct snapshot *snapshot);
