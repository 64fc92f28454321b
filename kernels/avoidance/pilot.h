/* The vehicle's mind: from readings and navigation to thrust.
 *
 * These functions take the design, the sensors' readings and the navigation readings, and nothing
 * else. That is what keeps the true state from either strategy. */
#pragma once

#include "kernels/avoidance/detector.h"
#include "kernels/avoidance/lookout.h"

#define WARM_UP_TIME 2.0 /* s of readings, averaged, that precede a run */

struct pilot {
    int sensor_count;
    lane strategy; /* enum strategy */
    struct autopilot autopilot;
    struct manoeuvre manoeuvre;
    struct detector detector;
    struct place places[SENSOR_LIMIT];
    struct high_pass filters[SENSOR_LIMIT];
    struct lookout lookout;
};

static inline double warm_up_samples(const struct design *design)
{
    return floor(WARM_UP_TIME * design->sample_rate);
}

/* `warm_up` holds each sensor's mean before the start. */
static inline void pilot_start(struct pilot *pilot, int lane_index, const struct design *design,
                               const lane *warm_up)
{
    struct hull hull = hull_of(&design->hull);
    struct vehicle vehicle = vehicle_of(&hull, design->hull.radius);
    LANE_AT(pilot->strategy, lane_index) = design->strategy;
    FILL_LANE(pilot->autopilot, lane_index, autopilot_of(&design->drive, &vehicle));
    FILL_LANE(pilot->manoeuvre, lane_index, manoeuvre_of(design));
    FILL_LANE(pilot->detector, lane_index, detector_of(design));
    for (int i = 0; i < pilot->sensor_count; i++) {
        struct place place;
        lane_sincos(lane_of(design_azimuth(design, i)), &place.sine, &place.cosine);
        FILL_LANE(pilot->places[i], lane_index, place);
        FILL_LANE(pilot->filters[i], lane_index, (struct high_pass){warm_up[i]});
    }
    if (design->strategy == STRATEGY_MODEL)
        lookout_start(&pilot->lookout, lane_index, design, warm_up, warm_up_samples(design));
}

/* Takes one sample, and returns the lanes that begin a manoeuvre on it. */
LANE_INLINE lane_mask pilot_listen(struct pilot *pilot, const lane *readings,
                                   const struct navigation *now)
{
    int count = pilot->sensor_count;
    manoeuvre_advance(&pilot->manoeuvre, now);
    lane_mask armed = manoeuvre_in(&pilot->manoeuvre, PHASE_CRUISE);
    lane_mask modelling = lane_equal(pilot->strategy, (double)STRATEGY_MODEL);

    lane_mask triggered = detector_listen(&pilot->detector, pilot->filters, readings, count, armed);
    triggered = mask_and(triggered, mask_not(modelling));
    if (mask_any(triggered)) {
        struct evasion evasion =
            detector_evasion(&pilot->detector, pilot->filters, pilot->places, count);
        manoeuvre_begin(&pilot->manoeuvre, triggered, &evasion);
    }

    lane_mask looking = mask_and(armed, modelling);
    if (!mask_any(looking))
        return triggered;
    lane_mask due = lookout_listen(&pilot->lookout, readings, count, now->surge, looking);
    if (!mask_any(due))
        return triggered;
    struct evasion evasion = {0};
    lane_mask near = lookout_decide(&pilot->lookout, due, count, &evasion);
    manoeuvre_begin(&pilot->manoeuvre, near, &evasion);
    return mask_or(triggered, near);
}

LANE_INLINE struct thrust pilot_thrust(const struct pilot *pilot, const struct navigation *now)
{
    struct command command = manoeuvre_command(&pilot->manoeuvre);
    return autopilot_thrust(&pilot->autopilot, now, &command);
}
