/* The outcome rules, applied to the true state. They are the same for every strategy. */
#pragma once

#include "kernels/avoidance/manoeuvre.h"
#include "kernels/avoidance/obstacle.h"

#define CLEAR_GAP 0.5  /* m: beyond it, an alarm is false and an escape complete */
#define QUIET_TIME 5.0 /* s, armed and without a trigger, before an escape counts */

struct referee {
    lane sample_rate;                  /* Hz */
    lane sample_limit, quiet_samples;  /* the two times, in samples */
    lane samples;                      /* taken so far */
    lane triggers;                     /* so far */
    lane min_clearance;                /* m */
    lane detection_gap, bearing_error; /* m and rad, at the first trigger */
};

static inline struct referee referee_of(const struct design *design, double time_limit)
{
    return (struct referee){
        .sample_rate = lane_of(design->sample_rate),
        .sample_limit = lane_of(time_limit * design->sample_rate),
        .quiet_samples = lane_of(QUIET_TIME * design->sample_rate),
        .min_clearance = lane_of((double)INFINITY),
        .detection_gap = lane_of((double)NAN),
        .bearing_error = lane_of((double)NAN),
    };
}

/* The obstacle's true bearing, rad, to port of the heading. */
static inline lane true_bearing(const struct proximity *proximity, const frame *axes)
{
    vec3 direction = frame_to_body(*axes, proximity->direction);
    return lane_atan2(direction.y, direction.x);
}

static inline void referee_note_trigger(struct referee *referee, lane_mask triggered,
                                        lane estimated_bearing, const struct proximity *proximity,
                                        const frame *axes)
{
    triggered = mask_and(triggered, lane_greater(referee->min_clearance, 0.0));
    lane_mask first = mask_and(triggered, lane_equal(referee->triggers, 0.0));
    lane error = lane_abs(lane_wrap_angle(estimated_bearing - true_bearing(proximity, axes)));
    referee->detection_gap = lane_select(first, proximity->clearance, referee->detection_gap);
    referee->bearing_error = lane_select(first, error, referee->bearing_error);
    referee->triggers += lane_select(triggered, 1.0, 0.0);
}

LANE_INLINE lane_mask referee_sees_escape(const struct referee *referee,
                                          const struct manoeuvre *manoeuvre,
                                          const struct proximity *proximity, const frame *axes,
                                          vec3 velocity)
{
    lane_mask quiet = mask_and(manoeuvre_in(manoeuvre, PHASE_CRUISE),
                               lane_greater_equal(manoeuvre->samples, referee->quiet_samples));
    lane_mask clear = mask_and(lane_greater(referee->triggers, 0.0),
                               lane_greater(proximity->clearance, CLEAR_GAP));
    vec3 direction = frame_to_body(*axes, proximity->direction);
    lane_mask leaving =
        mask_and(lane_less(direction.x, 0.0), lane_less(vec3_dot(direction, velocity), 0.0));
    return mask_and(mask_and(quiet, clear), leaving);
}

/* The lanes whose run is over, given those that have escaped or whose state is not finite. */
LANE_INLINE lane_mask referee_ends(const struct referee *referee, lane_mask escaped_or_broken)
{
    lane_mask failed = mask_or(lane_less_equal(referee->min_clearance, 0.0),
                               lane_greater(referee->detection_gap, CLEAR_GAP));
    lane_mask late = lane_greater_equal(referee->samples, referee->sample_limit);
    return mask_or(mask_or(failed, late), escaped_or_broken);
}

static inline struct encounter_result referee_result(const struct referee *referee, int lane_index,
                                                     bool escaped, bool broken)
{
    struct encounter_result result = {
        .outcome = OUTCOME_TIMEOUT,
        .detection_gap = LANE_AT(referee->detection_gap, lane_index),
        .bearing_error = LANE_AT(referee->bearing_error, lane_index),
        .min_clearance = LANE_AT(referee->min_clearance, lane_index),
        .triggers = LANE_AT(referee->triggers, lane_index),
        .duration =
            LANE_AT(referee->samples, lane_index) / LANE_AT(referee->sample_rate, lane_index),
    };
    if (broken) {
        result.outcome = OUTCOME_NON_FINITE;
    } else if (result.min_clearance <= 0) {
        result.outcome = OUTCOME_COLLIDED;
        result.min_clearance = 0;
    } else if (result.detection_gap > CLEAR_GAP) {
        result.outcome = OUTCOME_FALSE_ALARM;
    } else if (escaped) {
        result.outcome = OUTCOME_AVOIDED;
    }
    return result;
}
