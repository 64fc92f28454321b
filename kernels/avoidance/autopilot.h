/* Holds a speed and a heading, level and at the starting depth, within what the thrusters give. */
#pragma once

#include "kernels/avoidance/vehicle.h"
#include "kernels/lanes/maths.h"

/* All that the vehicle knows of its own motion. Section V-D takes these readings as exact. */
struct navigation {
    lane heading;             /* rad, to port of the starting heading */
    lane nose_up, port_up;    /* sines of the two axes' angles above the level */
    vec3 rotation;            /* rad/s, in body axes */
    lane surge;               /* m/s */
    lane height, height_rate; /* m and m/s, above the starting depth */
};

struct command {
    lane heading;           /* rad */
    lane speed;             /* m/s */
    lane_mask full_reverse; /* overrides the speed */
};

struct autopilot {
    lane axial_limit, vertical_limit; /* N, of each set of thrusters together */
    lane lever, inverse_lever;        /* m, 1/m */
    lane surge_gain, drag;            /* N s/m, N s2/m2 */
    lane turn_gain, turn_damping;     /* for yaw and pitch */
    lane roll_scale, heave_scale;     /* of those gains, so that every loop answers alike */
};

LANE_INLINE struct navigation navigation_of(const struct motion *motion, const frame *axes)
{
    return (struct navigation){
        .heading = lane_atan2(axes->x.y, axes->x.x),
        .nose_up = axes->x.z,
        .port_up = axes->y.z,
        .rotation = motion->rotation,
        .surge = motion->velocity.x,
        .height = motion->position.z,
        .height_rate = vec3_dot((vec3){axes->x.z, axes->y.z, axes->z.z}, motion->velocity),
    };
}

static inline struct autopilot autopilot_of(const struct drive_design *drive,
                                            const struct vehicle *vehicle)
{
    return (struct autopilot){
        .axial_limit = lane_of(AXIAL_THRUSTERS * drive->force),
        .vertical_limit = lane_of(VERTICAL_THRUSTERS * drive->force),
        .lever = lane_of(drive->lever),
        .inverse_lever = lane_of(1 / drive->lever),
        .surge_gain = lane_of(drive->surge_gain),
        .drag = vehicle->forward_drag,
        .turn_gain = lane_of(drive->yaw_gain),
        .turn_damping = lane_of(drive->yaw_damping),
        .roll_scale = vehicle->inertia.x / vehicle->inertia.z,
        .heave_scale = vehicle->mass.z / vehicle->inertia.z,
    };
}

LANE_INLINE lane autopilot_feedback(const struct autopilot *autopilot, lane error, lane rate)
{
    return lane_fma(autopilot->turn_gain, error, -(autopilot->turn_damping * rate));
}

/* Grants as much of a moment as the force that is left allows, and takes that from it. */
LANE_INLINE lane autopilot_grant(const struct autopilot *autopilot, lane moment, lane *left)
{
    lane force = lane_clamp(moment * autopilot->inverse_lever, -*left, *left);
    *left -= lane_abs(force);
    return force * autopilot->lever;
}

/* The axial thrusters serve yaw, then pitch, then surge; the vertical ones roll, then heave. */
LANE_INLINE struct thrust autopilot_thrust(const struct autopilot *autopilot,
                                           const struct navigation *now,
                                           const struct command *command)
{
    lane heading_error = lane_wrap_angle(command->heading - now->heading);
    lane yaw = autopilot_feedback(autopilot, heading_error, now->rotation.z);
    lane pitch = autopilot_feedback(autopilot, now->nose_up, now->rotation.y);
    lane roll = autopilot_feedback(autopilot, -now->port_up, now->rotation.x);
    lane heave = autopilot_feedback(autopilot, -now->height, now->height_rate);
    lane surge = lane_fma(autopilot->surge_gain, command->speed - now->surge,
                          autopilot->drag * command->speed * command->speed);

    struct thrust thrust;
    lane axial = autopilot->axial_limit;
    lane vertical = autopilot->vertical_limit;
    thrust.moment.z = autopilot_grant(autopilot, yaw, &axial);
    thrust.moment.y = autopilot_grant(autopilot, pitch, &axial);
    thrust.moment.x = autopilot_grant(autopilot, roll * autopilot->roll_scale, &vertical);
    thrust.surge = lane_select(command->full_reverse, -axial, lane_clamp(surge, -axial, axial));
    thrust.heave = lane_clamp(heave * autopilot->heave_scale, -vertical, vertical);
    return thrust;
}
