/* Where the gateway can be after one interval: it turns as hard as it can, runs straight, and stops
 * when it arrives. */
#pragma once

#include "kernels/fleet/vec2.h"

struct pose {
    struct vec2 position; /* m */
    struct vec2 ahead;    /* unit vector */
};

struct reach {
    struct pose start;
    double length;      /* m: speed times interval */
    double turn_radius; /* m: speed over turn rate */
    bool heading_kept;  /* otherwise it may leave in any direction */
};

struct course {
    struct pose end;
    double length; /* m */
};

/* The radius of the turn with which a course begins. */
static inline double reach_first_radius(const struct reach *reach)
{
    return reach->heading_kept ? reach->turn_radius : 0;
}

/* The largest first turn that leads anywhere new, in rad. */
static inline double reach_widest_turn(const struct reach *reach)
{
    return reach->heading_kept ? fmin(2 * PI, reach->length / reach->turn_radius) : PI;
}

/* The straight run (m) that a first turn leaves room for. */
LANE_INLINE lane reach_room(const struct reach *reach, lane turn)
{
    return reach->length - reach_first_radius(reach) * lane_abs(turn);
}

/* Poses, one a lane. */
struct course_ends {
    lane x, y; /* m */
    lane cosine, sine;
};

/* First turns, one a lane. Courses that share a turn need its sine and cosine only once. */
struct turn {
    lane angle; /* rad, positive to port */
    lane sine, cosine;
};

LANE_INLINE struct turn turn_by(lane angle)
{
    struct turn turn = {angle};
    lane_sincos(angle, &turn.sine, &turn.cosine);
    return turn;
}

/* Where a turn and a straight run (m) lead. */
LANE_INLINE struct course_ends course_ends(const struct reach *reach, struct turn turn,
                                           lane straight)
{
    lane sine = turn.sine;
    lane cosine = turn.cosine;
    double radius = reach_first_radius(reach);
    lane to_centre = lane_select(lane_less(turn.angle, 0), -radius, radius);
    lane forward = lane_fma(straight, cosine, to_centre * sine);
    lane port = lane_fma(straight, sine, to_centre * (1 - cosine));
    struct pose start = reach->start;
    return (struct course_ends){
        .x = start.position.x + forward * start.ahead.x - port * start.ahead.y,
        .y = start.position.y + forward * start.ahead.y + port * start.ahead.x,
        .cosine = cosine * start.ahead.x - sine * start.ahead.y,
        .sine = cosine * start.ahead.y + sine * start.ahead.x,
    };
}

/* The shortest course to a target, or as much of it as fits the reach. */
struct course course_toward(const struct reach *reach, struct vec2 target);
