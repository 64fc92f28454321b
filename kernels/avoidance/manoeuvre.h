/* The evasive manoeuvre (section VI): reverse, stop, turn, resume. It runs without the sensors. */
#pragma once

#include "kernels/avoidance/autopilot.h"

/* In their order. The detector is armed in cruise alone. */
enum phase { PHASE_CRUISE, PHASE_REVERSE, PHASE_STOP, PHASE_TURN, PHASE_RESUME };

/* When a stop and a turn are complete. The paper gives no figures. */
#define STOPPED_SPEED 0.002                   /* m/s */
#define TURNED_ERROR (2 * RADIANS_PER_DEGREE) /* rad */
#define TURNED_RATE 0.05                      /* rad/s */

/* A strategy's answer to an obstacle. */
struct evasion {
    lane bearing;       /* rad, to port of the heading: where the obstacle is thought to be */
    lane turn;          /* rad, to port */
    lane reverse_speed; /* m/s, at which full reverse ends */
    lane slack;         /* multiplies the three limits above */
    lane speed_error;   /* share of the cruise speed: the detector stays off until within it */
};

struct manoeuvre {
    lane cruise_speed;  /* m/s */
    lane blind_samples; /* the least length of the resume phase */
    lane phase;         /* enum phase */
    lane samples;       /* since the phase began */
    lane heading;       /* rad, being held */
    struct evasion evasion;
};

static inline struct manoeuvre manoeuvre_of(const struct design *design)
{
    return (struct manoeuvre){
        .cruise_speed = lane_of(design->speed),
        .blind_samples = lane_of(rint(design->blind_time * design->sample_rate)),
        .phase = lane_of((double)PHASE_CRUISE),
    };
}

LANE_INLINE lane_mask manoeuvre_in(const struct manoeuvre *manoeuvre, enum phase phase)
{
    return lane_equal(manoeuvre->phase, (double)phase);
}

LANE_INLINE void manoeuvre_enter(struct manoeuvre *manoeuvre, lane_mask lanes, enum phase phase)
{
    manoeuvre->phase = lane_select(lanes, (double)phase, manoeuvre->phase);
    manoeuvre->samples = lane_select(lanes, 0.0, manoeuvre->samples);
}

LANE_INLINE void manoeuvre_begin(struct manoeuvre *manoeuvre, lane_mask lanes,
                                 const struct evasion *evasion)
{
    struct evasion *own = &manoeuvre->evasion;
    own->bearing = lane_select(lanes, evasion->bearing, own->bearing);
    own->turn = lane_select(lanes, evasion->turn, own->turn);
    own->reverse_speed = lane_select(lanes, evasion->reverse_speed, own->reverse_speed);
    own->slack = lane_select(lanes, evasion->slack, own->slack);
    own->speed_error = lane_select(lanes, evasion->speed_error, own->speed_error);
    manoeuvre_enter(manoeuvre, lanes, PHASE_REVERSE);
}

/* Counts a sample, and moves on from a phase that is complete. */
LANE_INLINE void manoeuvre_advance(struct manoeuvre *manoeuvre, const struct navigation *now)
{
    const struct evasion *evasion = &manoeuvre->evasion;
    manoeuvre->samples += 1;
    lane error = lane_abs(lane_wrap_angle(manoeuvre->heading - now->heading));
    lane_mask steady = mask_and(lane_less(error, TURNED_ERROR * evasion->slack),
                                lane_less(lane_abs(now->rotation.z), TURNED_RATE * evasion->slack));

    lane_mask reversed = mask_and(manoeuvre_in(manoeuvre, PHASE_REVERSE),
                                  lane_less_equal(now->surge, -evasion->reverse_speed));
    lane_mask stopped = mask_and(manoeuvre_in(manoeuvre, PHASE_STOP),
                                 lane_less(lane_abs(now->surge), STOPPED_SPEED * evasion->slack));
    lane_mask turned = mask_and(manoeuvre_in(manoeuvre, PHASE_TURN), steady);
    lane_mask resumed = mask_and(manoeuvre_in(manoeuvre, PHASE_RESUME),
                                 lane_greater_equal(manoeuvre->samples, manoeuvre->blind_samples));
    resumed = mask_and(resumed, lane_less(lane_abs(now->surge - manoeuvre->cruise_speed),
                                          evasion->speed_error * manoeuvre->cruise_speed));
    if (!mask_any(mask_or(mask_or(reversed, stopped), mask_or(turned, resumed))))
        return;

    manoeuvre_enter(manoeuvre, reversed, PHASE_STOP);
    manoeuvre_enter(manoeuvre, stopped, PHASE_TURN);
    manoeuvre_enter(manoeuvre, turned, PHASE_RESUME);
    manoeuvre_enter(manoeuvre, resumed, PHASE_CRUISE);
    manoeuvre->heading =
        lane_select(stopped, manoeuvre->heading + evasion->turn, manoeuvre->heading);
}

LANE_INLINE struct command manoeuvre_command(const struct manoeuvre *manoeuvre)
{
    lane_mask under_way =
        mask_or(manoeuvre_in(manoeuvre, PHASE_CRUISE), manoeuvre_in(manoeuvre, PHASE_RESUME));
    return (struct command){manoeuvre->heading,
                            lane_select(under_way, manoeuvre->cruise_speed, 0.0),
                            manoeuvre_in(manoeuvre, PHASE_REVERSE)};
}
