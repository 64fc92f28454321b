/* The capsule's motion in six degrees of freedom (eq. 12 to 16), and two ways to step it. */
#pragma once

#include "kernels/avoidance/design.h"
#include "kernels/lanes/vec3.h"

struct vehicle {
    vec3 mass, inertia; /* virtual: the body's and the water's (eq. 14); kg and kg m2 */
    vec3 inverse_mass, inverse_inertia;
    lane forward_drag, side_drag; /* N s2/m2 */
    lane half_axis, radius;       /* m */
};

struct motion {
    vec3 position; /* m, of the centre, in world axes */
    quaternion attitude;
    vec3 velocity; /* m/s, in body axes */
    vec3 rotation; /* rad/s, in body axes */
};

/* What the thrusters exert, in body axes. None pushes sideways. */
struct thrust {
    lane surge, heave; /* N */
    vec3 moment;       /* N m */
};

static inline struct vehicle vehicle_of(const struct hull *hull, double radius)
{
    lane lateral = lane_of(hull->mass + hull->m22);
    lane turning = lane_of(hull->inertia + hull->m55);
    vec3 mass = {lane_of(hull->mass + hull->m11), lateral, lateral};
    vec3 inertia = {lane_of(hull->roll_inertia), turning, turning};
    return (struct vehicle){
        .mass = mass,
        .inertia = inertia,
        .inverse_mass = {1 / mass.x, 1 / mass.y, 1 / mass.z},
        .inverse_inertia = {1 / inertia.x, 1 / inertia.y, 1 / inertia.z},
        .forward_drag = lane_of(hull->forward_drag),
        .side_drag = lane_of(hull->side_drag),
        .half_axis = lane_of(hull->half_axis),
        .radius = lane_of(radius),
    };
}

/* The time derivative of each member of `now`. */
LANE_INLINE struct motion vehicle_rates(const struct vehicle *vehicle, const struct motion *now,
                                        const struct thrust *thrust)
{
    vec3 v = now->velocity;
    vec3 omega = now->rotation;
    vec3 momentum = vec3_multiply(vehicle->mass, v);
    vec3 spin = vec3_multiply(vehicle->inertia, omega);

    /* Eq. 15 and 16. */
    lane forward = -vehicle->forward_drag * lane_abs(v.x);
    lane sideward = -vehicle->side_drag * lane_sqrt(lane_fma(v.y, v.y, v.z * v.z));
    vec3 force = {lane_fma(forward, v.x, thrust->surge), sideward * v.y,
                  lane_fma(sideward, v.z, thrust->heave)};

    /* Eq. 12 and 13. The last term is Munk's moment, which turns the hull across its path. */
    force = vec3_sub(force, vec3_cross(omega, momentum));
    vec3 moment =
        vec3_sub(vec3_sub(thrust->moment, vec3_cross(omega, spin)), vec3_cross(v, momentum));

    quaternion q = now->attitude;
    vec3 half = vec3_scale(omega, lane_of(0.5));
    return (struct motion){
        .position = frame_to_world(quaternion_frame(q), v),
        .attitude = {-vec3_dot(q.v, half), vec3_add_scaled(vec3_cross(q.v, half), half, q.w)},
        .velocity = vec3_multiply(vehicle->inverse_mass, force),
        .rotation = vec3_multiply(vehicle->inverse_inertia, moment),
    };
}

LANE_INLINE struct motion motion_advance(const struct motion *from, const struct motion *rates,
                                         lane time)
{
    return (struct motion){
        .position = vec3_add_scaled(from->position, rates->position, time),
        .attitude = {lane_fma(rates->attitude.w, time, from->attitude.w),
                     vec3_add_scaled(from->attitude.v, rates->attitude.v, time)},
        .velocity = vec3_add_scaled(from->velocity, rates->velocity, time),
        .rotation = vec3_add_scaled(from->rotation, rates->rotation, time),
    };
}

/* One step by the midpoint rule, or else by Euler's as in section V-D. */
LANE_INLINE void vehicle_step(const struct vehicle *vehicle, struct motion *motion,
                              const struct thrust *thrust, lane step, bool midpoint)
{
    struct motion at = *motion;
    if (midpoint) {
        struct motion first = vehicle_rates(vehicle, motion, thrust);
        at = motion_advance(motion, &first, 0.5 * step);
    }
    struct motion rates = vehicle_rates(vehicle, &at, thrust);
    *motion = motion_advance(motion, &rates, step);
    motion->attitude = quaternion_normalise(motion->attitude);
}

/* The velocity of the nose's centre, in body axes. */
LANE_INLINE vec3 vehicle_nose_velocity(const struct vehicle *vehicle, const struct motion *motion)
{
    vec3 v = motion->velocity;
    return (vec3){v.x, lane_fma(motion->rotation.z, vehicle->half_axis, v.y),
                  lane_fma(motion->rotation.y, -vehicle->half_axis, v.z)};
}
