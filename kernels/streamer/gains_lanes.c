/* Differentiates the loads of dynamics_lanes.c, and passes each variation through the same
 * articulated bodies. */
#include "kernels/streamer/gains.h"

/* Drag is smooth at rest, where only this formula's 0 / 0 needs help. */
#define LEAST_SPEED 1e-12 /* m/s */

struct disturbance disturbance_of(const struct group *group)
{
    lane force = GATHER(group, sea.force_disturbance);
    lane moment = GATHER(group, sea.moment_disturbance);
    return (struct disturbance){
        .auv = {{force, force, force}, {GATHER(group, sea.roll_disturbance), moment, moment}},
        .link = GATHER(group, sea.link_disturbance),
    };
}

LANE_INLINE void narrow_three(lane_single *to, vec3 a)
{
    to[0] = lane_narrow(a.x);
    to[1] = lane_narrow(a.y);
    to[2] = lane_narrow(a.z);
}

LANE_INLINE lane component(vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

/* How the load at one Gauss point varies. */
struct point_slopes {
    symmetric flow; /* with the velocity through the water */
    vec3 turn[2];   /* with the link's axis, along each normal */
};

LANE_INLINE struct point_slopes slopes_at(const struct tow_model *model,
                                          const struct link_motion *link, int point)
{
    vec3 u = link->flow[point];
    lane axial_speed = vec3_dot(u, link->axis);
    vec3 across = vec3_add_scaled(u, link->axis, -axial_speed);
    lane friction = model->skin_friction * link->speed[point];
    lane drag = model->normal_drag * link->cross_speed[point];
    lane friction_slope = model->skin_friction / lane_max(link->speed[point], LEAST_SPEED);
    lane drag_slope = model->normal_drag / lane_max(link->cross_speed[point], LEAST_SPEED);

    struct point_slopes slopes;
    symmetric flow = symmetric_add_diagonal((symmetric){0}, -(friction + drag));
    flow = symmetric_add_square(flow, link->axis, drag);
    flow = symmetric_add_square(flow, u, -friction_slope);
    slopes.flow = symmetric_add_square(flow, across, -drag_slope);

    /* Turning the axis changes which parts of the flow and the acceleration lie across it. */
    lane added_mass = (model->normal_mass - model->mass) / GAUSS_POINTS;
    lane axial_acceleration = lane_fma(GAUSS_PLACE[point], link->centripetal,
                                       vec3_dot(link->front_acceleration, link->axis));
    lane sideways = lane_fma(drag, axial_speed, added_mass * axial_acceleration);
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        lane speed = vec3_dot(u, link->normal[k]);
        lane acceleration = lane_fma(GAUSS_PLACE[point], link->swing[k],
                                     vec3_dot(link->front_acceleration, link->normal[k]));
        vec3 turn = vec3_scale(link->axis, lane_fma(drag, speed, added_mass * acceleration));
        turn = vec3_add_scaled(turn, link->normal[k], sideways);
        slopes.turn[k] = vec3_add_scaled(turn, across, drag_slope * axial_speed * speed);
    }
    return slopes;
}

LANE_INLINE struct link_load sum_points(const vec3 force[GAUSS_POINTS])
{
    return (struct link_load){vec3_add(force[0], force[1]),
                              vec3_add_scaled(vec3_scale(force[0], lane_of(GAUSS_PLACE[0])),
                                              force[1], lane_of(GAUSS_PLACE[1]))};
}

/* The load from a change in the hydrophone's velocity alone, on top of `extra`. */
LANE_INLINE struct link_load swing_load(const struct point_slopes slopes[GAUSS_POINTS],
                                        vec3 velocity, vec3 first_extra, vec3 second_extra)
{
    return sum_points(
        (vec3[]){vec3_add_scaled(first_extra, symmetric_apply(slopes[0].flow, velocity),
                                 lane_of(GAUSS_PLACE[0])),
                 vec3_add_scaled(second_extra, symmetric_apply(slopes[1].flow, velocity),
                                 lane_of(GAUSS_PLACE[1]))});
}

LANE_INLINE struct link_load add_evenly(struct link_load load, vec3 force)
{
    return (struct link_load){vec3_add(load.force, force),
                              vec3_add_scaled(load.lever, force, lane_of(0.5))};
}

/* Adds how the slender-body force varies as the axis turns along a normal, and as its rate grows
 * along it. A turn takes the rate with it, and changes which part of the flow is axial. */
LANE_INLINE void vary_sliding(const struct tow_model *model, const struct link_motion *link,
                              vec3 normal, struct link_load *turned, struct link_load *swung)
{
    vec3 flow = vec3_add_scaled(link->flow[0], link->rate, -GAUSS_PLACE[0] * model->length);
    lane momentum = sliding_momentum(model, flow, link->axis);
    vec3 force = vec3_scale(link->rate, sliding_momentum(model, flow, normal));
    force = vec3_add_scaled(force, link->axis, -momentum * vec3_dot(link->rate, normal));
    *turned = add_evenly(*turned, force);
    *swung = add_evenly(*swung, vec3_scale(normal, momentum));
}

LANE_INLINE void narrow_reply(lane_single to[5], struct link_reply reply, lane per_length)
{
    narrow_three(to, reply.pull);
    to[3] = lane_narrow(reply.swing[0] * per_length);
    to[4] = lane_narrow(reply.swing[1] * per_length);
}

/* `behind` is the true force of the links behind on this one. Returns that of this link on the one
 * in front. */
LANE_INLINE vec3 linearise_link(const struct tow_model *model, const struct link_motion *link,
                                vec3 behind, lane sigma, struct link_gains *gains)
{
    const vec3 none = {0};
    lane per_length = 1 / model->length;
    struct point_slopes slopes[GAUSS_POINTS] = {slopes_at(model, link, 0),
                                                slopes_at(model, link, 1)};
    lane front = vec3_dot(link->front_acceleration, link->axis);
    lane tension = vec3_dot(vec3_add(link->load.lever, behind), link->axis) -
                   model->mass * (0.5 * front + (1.0 / 3) * link->centripetal);

#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        lane rate = vec3_dot(link->rate, link->normal[k]);
        lane speed = rate * model->length;
        vec3 across = vec3_scale(link->normal[k], model->length);
        struct link_load turned = swing_load(slopes, vec3_scale(link->axis, -speed),
                                             slopes[0].turn[k], slopes[1].turn[k]);
        turned.lever = vec3_add_scaled(turned.lever, link->normal[k], -tension);
        struct link_load swung = swing_load(slopes, across, none, none);
        if (model->slender_body)
            vary_sliding(model, link, link->normal[k], &turned, &swung);
        narrow_reply(gains->own[k], link_transmit(model, link, turned, none, -link->swing[k]),
                     per_length);
        narrow_reply(gains->own[2 + k], link_transmit(model, link, swung, none, -2 * speed),
                     per_length);
        narrow_three(gains->across[k], across);
        gains->rate[k][0] = lane_narrow(rate);
        gains->inward[k][0] = lane_narrow(link->swing[k] * per_length);
        gains->inward[2 + k][0] = lane_narrow(2 * rate);
        gains->yield[0][k] = lane_narrow(-link->yield[k].x * per_length);
        gains->yield[1][k] = lane_narrow(-link->yield[k].y * per_length);
        gains->yield[2][k] = lane_narrow(-link->yield[k].z * per_length);
    }
    narrow_three(gains->along[0], vec3_scale(link->axis, -model->length));

#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        vec3 unit = vec3_unit(axis);
        struct link_load dragged = sum_points((vec3[]){symmetric_column(slopes[0].flow, axis),
                                                       symmetric_column(slopes[1].flow, axis)});
        if (model->slender_body)
            dragged = add_evenly(dragged,
                                 vec3_scale(link->rate, sliding_momentum(model, unit, link->axis)));
        lane first = component(link->normal[0], axis);
        lane second = component(link->normal[1], axis);
        struct link_reply pushed = link_respond(link, vec3_scale(unit, sigma),
                                                first * (0.5 * sigma), second * (0.5 * sigma));
        narrow_reply(gains->flow[axis], link_bear(link, dragged), per_length);
        narrow_reply(gains->load[axis], pushed, per_length);
        narrow_reply(gains->pull[axis], link_respond(link, unit, first, second), per_length);
    }

    vec3 centre = vec3_add_scaled(link->front_acceleration, link->normal[0], 0.5 * link->swing[0]);
    centre = vec3_add_scaled(centre, link->normal[1], 0.5 * link->swing[1]);
    lane axial = (model->normal_mass - model->mass) * front - 0.5 * model->mass * link->centripetal;
    vec3 force = vec3_add_scaled(vec3_add(link->load.force, behind), centre, -model->normal_mass);
    return vec3_add_scaled(force, link->axis, axial);
}

LANE_INLINE void narrow_auv_reply(lane_single to[9], struct auv_reply reply)
{
    narrow_three(to, reply.acceleration.linear);
    narrow_three(to + 3, reply.acceleration.angular);
    narrow_three(to + 6, reply.tow_acceleration);
}

/* A small turn of the AUV, seen from its own axes, turns gravity and the tension the other way. */
LANE_INLINE struct auv_reply vary_attitude(const struct tow_model *model,
                                           const struct tow_motion *motion, vec3 turn)
{
    vec3 down = {motion->axes.x.z, motion->axes.y.z, motion->axes.z.z};
    vec3 tension = vec3_cross(frame_to_body(motion->axes, motion->tension), turn);
    vec3 acceleration = frame_to_body(motion->axes, motion->link[0].front_acceleration);
    spatial load = {tension, vec3_sub(righting_moment(model, vec3_cross(down, turn)),
                                      cross_tow_point(model, tension))};
    return auv_respond(model, motion, load, vec3_cross(turn, acceleration), (vec3){0});
}

LANE_INLINE vec3 drag_change(vec3 linear, vec3 quadratic, vec3 velocity, vec3 change)
{
    vec3 slope =
        vec3_add_scaled(linear, vec3_multiply(quadratic, vec3_abs(velocity)), lane_of(2.0));
    return vec3_multiply(slope, change);
}

LANE_INLINE struct auv_reply vary_velocity(const struct tow_model *model,
                                           const struct tow_motion *motion, spatial change)
{
    vec3 v = motion->velocity.linear;
    vec3 omega = motion->velocity.angular;
    spatial momenta = auv_momenta(model, motion->velocity);
    spatial gain = auv_momenta(model, change);

    vec3 force =
        vec3_add(vec3_cross(gain.linear, omega), vec3_cross(momenta.linear, change.angular));
    vec3 moment =
        vec3_add(vec3_cross(gain.angular, omega), vec3_cross(momenta.angular, change.angular));
    moment = vec3_add(
        moment, vec3_add(vec3_cross(gain.linear, v), vec3_cross(momenta.linear, change.linear)));
    spatial load = {
        vec3_sub(force, drag_change(model->linear_drag.linear, model->quadratic_drag.linear, v,
                                    change.linear)),
        vec3_sub(moment, drag_change(model->linear_drag.angular, model->quadratic_drag.angular,
                                     omega, change.angular))};
    vec3 carried = vec3_add(vec3_cross(change.angular, at_tow_point(model, motion->velocity)),
                            vec3_cross(omega, at_tow_point(model, change)));
    return auv_respond(model, motion, load, carried, (vec3){0});
}

static void linearise_auv(const struct tow_model *model, const struct tow_motion *motion,
                          spatial sigma, struct auv_gains *gains)
{
    const vec3 none = {0};
    frame axes = motion->axes;
    vec3 tow_velocity = at_tow_point(model, motion->velocity);
    for (int axis = 0; axis < 3; axis++) {
        vec3 unit = vec3_unit(axis);
        spatial pushed = {vec3_multiply(unit, sigma.linear), none};
        spatial twisted = {none, vec3_multiply(unit, sigma.angular)};
        narrow_auv_reply(gains->own[axis], vary_attitude(model, motion, unit));
        narrow_auv_reply(gains->own[3 + axis], vary_velocity(model, motion, (spatial){unit, none}));
        narrow_auv_reply(gains->own[6 + axis], vary_velocity(model, motion, (spatial){none, unit}));
        narrow_auv_reply(gains->pull[axis], auv_respond(model, motion, (spatial){0}, none, unit));
        narrow_auv_reply(gains->load[axis], auv_respond(model, motion, pushed, none, none));
        narrow_auv_reply(gains->load[3 + axis], auv_respond(model, motion, twisted, none, none));

        narrow_three(gains->flow[axis], frame_to_world(axes, vec3_cross(unit, tow_velocity)));
        narrow_three(gains->flow[3 + axis], frame_to_world(axes, unit));
        narrow_three(gains->flow[6 + axis], frame_to_world(axes, cross_tow_point(model, unit)));
        narrow_three(gains->drift[axis],
                     frame_to_world(axes, vec3_cross(unit, motion->velocity.linear)));
        narrow_three(gains->drift[3 + axis], frame_to_world(axes, unit));
        narrow_three(gains->turning[axis], vec3_cross(unit, motion->velocity.angular));
    }
}

void tow_linearise(const struct tow_model *model, const struct tow_motion *motion,
                   const struct disturbance *sigma, struct tow_gains *gains)
{
    vec3 behind = {0};
    for (int i = model->links - 1; i >= 0; i--)
        behind = linearise_link(model, &motion->link[i], behind, sigma->link, &gains->link[i]);
    linearise_auv(model, motion, sigma->auv, &gains->auv);
}
