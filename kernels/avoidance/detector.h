/* The paper's strategy (section VI): a high-pass filter, two thresholds, a population vector. */
#pragma once

#include "kernels/avoidance/flow.h"
#include "kernels/avoidance/manoeuvre.h"

#define BLIND_FILTER_TIME 0.25 /* s: lets the baseline forget a manoeuvre before it is needed */

struct detector {
    lane threshold;              /* V */
    lane armed_keep, blind_keep; /* the share of a step that is left after one sample */
    lane reverse_speed;          /* m/s */
};

/* One sensor's filter, V. */
struct high_pass {
    lane baseline, output;
};

static inline struct detector detector_of(const struct design *design)
{
    return (struct detector){
        .threshold = lane_of(design->threshold),
        .armed_keep = lane_exp(lane_of(-1 / (design->sample_rate * design->filter_time))),
        .blind_keep = lane_exp(lane_of(-1 / (design->sample_rate * BLIND_FILTER_TIME))),
        .reverse_speed = lane_of(design->reverse_speed),
    };
}

/* Filters one sample of every sensor, and tells where both criteria hold. */
LANE_INLINE lane_mask detector_listen(const struct detector *detector, struct high_pass *filters,
                                      const lane *readings, int count, lane_mask armed)
{
    lane keep = lane_select(armed, detector->armed_keep, detector->blind_keep);
    lane highest = lane_of(-(double)INFINITY);
    lane lowest = lane_of((double)INFINITY);
    lane squares = {0};
    for (int i = 0; i < count; i++) {
        lane output = keep * (readings[i] - filters[i].baseline);
        filters[i] = (struct high_pass){readings[i] - output, output};
        highest = lane_max(highest, output);
        lowest = lane_min(lowest, output);
        squares = lane_fma(output, output, squares);
    }
    lane_mask uneven = lane_greater(highest - lowest, detector->threshold);
    lane_mask strong = lane_greater(squares, detector->threshold * detector->threshold);
    return mask_and(armed, mask_and(uneven, strong));
}

/* Mirrors the heading in the wall that the population vector points at. */
static inline struct evasion detector_evasion(const struct detector *detector,
                                              const struct high_pass *filters,
                                              const struct place *places, int count)
{
    lane x = {0};
    lane y = {0};
    for (int i = 0; i < count; i++) {
        x = lane_fma(filters[i].output, places[i].cosine, x);
        y = lane_fma(filters[i].output, places[i].sine, y);
    }
    lane bearing = lane_atan2(y, x);
    return (struct evasion){bearing, lane_wrap_angle(2 * bearing + PI), detector->reverse_speed,
                            .slack = lane_of(1.0), .speed_error = lane_of((double)INFINITY)};
}
