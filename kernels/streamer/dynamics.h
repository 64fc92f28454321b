/* The tow's forward dynamics, at a cost linear in its links.
 *
 * Whatever trails behind a joint pulls on it with `pull - inertia a` when the joint accelerates at
 * a. A sweep from the tail finds each joint's pull and inertia; the AUV then gives the tow point's
 * acceleration, and a sweep back to the tail gives every link's. This is Featherstone's
 * articulated-body method for ball joints. The Jacobian reuses each step of it on variations, which
 * is why they are here. */
#pragma once

#include "kernels/streamer/symmetric.h"
#include "kernels/streamer/tow.h"

enum { GAUSS_POINTS = 2, STAGES = 4 };

/* Along a link, from its front joint: (1 -+ 1/sqrt 3) / 2. */
static const double GAUSS_PLACE[GAUSS_POINTS] = {0.21132486540518713, 0.78867513459481287};

/* The classical Runge-Kutta method: where in the step each stage lies, and its weight. */
static const double STAGE_PLACE[STAGES] = {0, 0.5, 0.5, 1};
static const double STAGE_WEIGHT[STAGES] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};

/* The loads spread along a link: their sum, and their sum weighted by place along it. */
struct link_load {
    vec3 force, lever;
};

/* A link's swing is the acceleration of its hydrophone along its normals, less its front joint's.
 */
struct link_reply {
    vec3 pull;     /* on its front joint, and ... */
    lane swing[2]; /* ... its swing, both if that joint did not accelerate */
};

struct link_motion {
    vec3 axis, rate, normal[2];
    vec3 flow[GAUSS_POINTS]; /* the link's velocity through the water */
    lane speed[GAUSS_POINTS], cross_speed[GAUSS_POINTS];
    struct link_load load;

    vec3 axial_inertia; /* what resists the hydrophone's acceleration along the axis, kg */
    lane mobility[3];   /* the inverse of the swing's inertia: 00, 01, 11; 1/kg */
    vec3 yield[2];      /* swing lost per acceleration of the front joint */
    lane centripetal;   /* m/s2 along the axis */
    struct link_reply reply;

    vec3 front_acceleration;
    lane swing[2];
};

/* A state's accelerations, and what was found on the way to them. */
struct tow_motion {
    frame axes;
    spatial velocity;
    spatial mobility;     /* the inverse of the AUV's inertia */
    vec3 tow_mass;        /* the AUV's mass as felt at the tow point, in body axes */
    symmetric inertia;    /* the streamer's at the tow point, in world axes */
    symmetric compliance; /* the inverse of the sum of those two */
    vec3 tension;         /* N on the AUV, in world axes */
    spatial acceleration; /* of `velocity` */
    struct link_motion link[LINK_LIMIT];
};

/* kg m/s. With u its velocity through the water and t its axis, a link's sideways velocity
 * u - (u . t) t changes sideways at its acceleration less (u . t) t'. The added mass of the first
 * part is in normal_mass. That of the second is a force: this momentum times the axis's rate. */
LANE_INLINE lane sliding_momentum(const struct tow_model *model, vec3 flow, vec3 axis)
{
    return (model->normal_mass - model->mass) * vec3_dot(flow, axis);
}

/* `force` is all that acts on the link from outside, and `first` and `second` are what turns it
 * along each normal. */
LANE_INLINE struct link_reply link_respond(const struct link_motion *link, vec3 force, lane first,
                                           lane second)
{
    return (struct link_reply){
        .pull = vec3_add_scaled(vec3_add_scaled(force, link->yield[0], -first), link->yield[1],
                                -second),
        .swing = {lane_fma(link->mobility[0], first, link->mobility[1] * second),
                  lane_fma(link->mobility[1], first, link->mobility[2] * second)},
    };
}

LANE_INLINE struct link_reply link_bear(const struct link_motion *link, struct link_load load)
{
    return link_respond(link, load.force, vec3_dot(link->normal[0], load.lever),
                        vec3_dot(link->normal[1], load.lever));
}

/* `pull` is that of the links behind, and `centripetal` the hydrophone's acceleration along the
 * axis, less the front joint's. */
LANE_INLINE struct link_reply link_transmit(const struct tow_model *model,
                                            const struct link_motion *link, struct link_load load,
                                            vec3 pull, lane centripetal)
{
    vec3 behind = vec3_add_scaled(pull, link->axial_inertia, -centripetal);
    vec3 force =
        vec3_add_scaled(vec3_add(load.force, behind), link->axis, -0.5 * model->mass * centripetal);
    return link_bear(link, (struct link_load){force, vec3_add(load.lever, behind)});
}

struct auv_reply {
    spatial acceleration;
    vec3 tow_acceleration, tension; /* in world axes */
};

/* `load` is all that acts on the AUV but the streamer, and `carried` what the tow point's
 * acceleration has besides the AUV's own, both in body axes. */
LANE_INLINE struct auv_reply auv_respond(const struct tow_model *model,
                                         const struct tow_motion *motion, spatial load,
                                         vec3 carried, vec3 pull)
{
    spatial alone = {vec3_multiply(load.linear, motion->mobility.linear),
                     vec3_multiply(load.angular, motion->mobility.angular)};
    vec3 drive = vec3_multiply(vec3_add(at_tow_point(model, alone), carried), motion->tow_mass);
    struct auv_reply reply;
    reply.tow_acceleration =
        symmetric_apply(motion->compliance, vec3_add(frame_to_world(motion->axes, drive), pull));
    reply.tension = vec3_sub(pull, symmetric_apply(motion->inertia, reply.tow_acceleration));
    vec3 tension = frame_to_body(motion->axes, reply.tension);
    vec3 moment = cross_tow_point(model, tension);
    reply.acceleration.linear =
        vec3_add(alone.linear, vec3_multiply(tension, motion->mobility.linear));
    reply.acceleration.angular =
        vec3_sub(alone.angular, vec3_multiply(moment, motion->mobility.angular));
    return reply;
}

LANE_INLINE vec3 vec3_abs(vec3 a)
{
    return (vec3){lane_abs(a.x), lane_abs(a.y), lane_abs(a.z)};
}

/* The AUV's momentum and spin, as they enter Kirchhoff's equations. */
LANE_INLINE spatial auv_momenta(const struct tow_model *model, spatial velocity)
{
    if (model->guided)
        return (spatial){0};
    return (spatial){vec3_multiply(model->inertia.linear, velocity.linear),
                     vec3_multiply(model->inertia.angular, velocity.angular)};
}

/* The buoyancy's moment on the AUV, given the downward direction in body axes. */
LANE_INLINE vec3 righting_moment(const struct tow_model *model, vec3 down)
{
    return (vec3){-down.y * model->righting, down.x * model->righting};
}

#define tow_accelerate LANE_NAME(tow_accelerate)
#define tow_step LANE_NAME(tow_step)

void tow_accelerate(const struct tow_model *model, const struct tow_state *state,
                    const struct tow_loads *loads, struct tow_motion *motion);

/* Hears of each stage's motion in turn. */
struct stage_listener {
    void (*hear)(void *context, const struct tow_motion *motion);
    void *context;
};

/* Advances a state by STEP_TIME, with the current and shear held. The listener may be
 * NULL. */
void tow_step(const struct tow_model *model, struct tow_state *state, const struct tow_loads *loads,
              const struct stage_listener *listener);
