/* Accelerations of the AUV and its links, and their integration. */
#include "kernels/streamer/dynamics.h"

/* Morison's drag across the link and skin friction along the flow, at two Gauss points. `flow` is
 * the front joint's velocity through the water that the link meets. */
LANE_INLINE void load_link(const struct tow_model *model, struct link_motion *link, vec3 flow,
                           vec3 applied)
{
    applied.z += model->weight;
    if (model->slender_body)
        applied = vec3_add_scaled(applied, link->rate, sliding_momentum(model, flow, link->axis));
    struct link_load load = {applied, vec3_scale(applied, lane_of(0.5))};
#pragma GCC unroll 2
    for (int point = 0; point < GAUSS_POINTS; point++) {
        vec3 u = vec3_add_scaled(flow, link->rate, GAUSS_PLACE[point] * model->length);
        vec3 across = vec3_add_scaled(u, link->axis, -vec3_dot(u, link->axis));
        lane speed = vec3_norm(u);
        lane cross_speed = vec3_norm(across);
        vec3 drag = vec3_add_scaled(vec3_scale(u, -model->skin_friction * speed), across,
                                    -model->normal_drag * cross_speed);
        load.force = vec3_add(load.force, drag);
        load.lever = vec3_add_scaled(load.lever, drag, lane_of(GAUSS_PLACE[point]));
        link->flow[point] = u;
        link->speed[point] = speed;
        link->cross_speed[point] = cross_speed;
    }
    link->load = load;
}

/* From the inertia behind a link to that at its front joint. */
LANE_INLINE symmetric articulate(const struct tow_model *model, struct link_motion *link,
                                 symmetric behind)
{
    vec3 first = symmetric_apply(behind, link->normal[0]);
    vec3 second = symmetric_apply(behind, link->normal[1]);
    lane own = model->normal_mass * (1.0 / 3);
    lane a = vec3_dot(link->normal[0], first) + own;
    lane b = vec3_dot(link->normal[0], second);
    lane c = vec3_dot(link->normal[1], second) + own;
    lane scale = 1 / lane_fma(a, c, -(b * b));
    link->mobility[0] = c * scale;
    link->mobility[1] = -b * scale;
    link->mobility[2] = a * scale;
    link->axial_inertia = symmetric_apply(behind, link->axis);

    first = vec3_add_scaled(first, link->normal[0], 0.5 * model->normal_mass);
    second = vec3_add_scaled(second, link->normal[1], 0.5 * model->normal_mass);
    symmetric front = symmetric_add_square(symmetric_add_diagonal(behind, model->normal_mass),
                                           link->axis, model->mass - model->normal_mass);
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        link->yield[k] =
            vec3_add_scaled(vec3_scale(first, link->mobility[k]), second, link->mobility[k + 1]);
        front = symmetric_add_outer(front, vec3_sub((vec3){0}, link->yield[k]), k ? second : first);
    }
    return front;
}

LANE_INLINE vec3 drag_of(vec3 linear, vec3 quadratic, vec3 velocity)
{
    return vec3_multiply(vec3_add(linear, vec3_multiply(quadratic, vec3_abs(velocity))), velocity);
}

/* Thrust, drag, buoyancy, and the terms of Kirchhoff's equations that come from turning. */
LANE_INLINE spatial load_auv(const struct tow_model *model, const struct tow_motion *motion,
                             spatial applied)
{
    vec3 v = motion->velocity.linear;
    vec3 omega = motion->velocity.angular;
    spatial momenta = auv_momenta(model, motion->velocity);
    vec3 momentum = momenta.linear;
    vec3 spin = momenta.angular;
    vec3 down = {motion->axes.x.z, motion->axes.y.z, motion->axes.z.z};

    vec3 force = vec3_add(applied.linear, vec3_cross(momentum, omega));
    vec3 moment = vec3_add(applied.angular, righting_moment(model, down));
    moment = vec3_add(moment, vec3_add(vec3_cross(spin, omega), vec3_cross(momentum, v)));
    return (spatial){
        vec3_sub(force, drag_of(model->linear_drag.linear, model->quadratic_drag.linear, v)),
        vec3_sub(moment,
                 drag_of(model->linear_drag.angular, model->quadratic_drag.angular, omega))};
}

LANE_INLINE vec3 reciprocal(vec3 a)
{
    return (vec3){1 / a.x, 1 / a.y, 1 / a.z};
}

LANE_INLINE void couple_auv(const struct tow_model *model, struct tow_motion *motion)
{
    spatial mobility = {reciprocal(model->inertia.linear), reciprocal(model->inertia.angular)};
    lane arm_squared = model->tow_offset * model->tow_offset;
    vec3 swivel = {lane_of(0.0), mobility.angular.z, mobility.angular.y};
    vec3 mass = reciprocal(vec3_add_scaled(mobility.linear, swivel, arm_squared));
    symmetric total = symmetric_add_square(motion->inertia, motion->axes.x, mass.x);
    total = symmetric_add_square(total, motion->axes.y, mass.y);
    total = symmetric_add_square(total, motion->axes.z, mass.z);
    motion->mobility = mobility;
    motion->tow_mass = mass;
    motion->compliance = symmetric_inverse(total);
}

/* gcc assigns a whole struct 16 bytes at a time, and a lane that is read soon after then stalls. */
LANE_INLINE vec3 vec3_copy(vec3 a)
{
    return (vec3){a.x, a.y, a.z};
}

void tow_accelerate(const struct tow_model *model, const struct tow_state *state,
                    const struct tow_loads *loads, struct tow_motion *motion)
{
    motion->axes = quaternion_frame(state->attitude);
    motion->velocity =
        (spatial){vec3_copy(state->velocity.linear), vec3_copy(state->velocity.angular)};
    vec3 tow_velocity = at_tow_point(model, state->velocity);

    /* To the tail: velocities and loads. Each link meets the shear that is at its centre. */
    vec3 shear_per_link = vec3_scale(state->shear, lane_of(1.0 / model->links));
    vec3 flow =
        vec3_add_scaled(frame_to_world(motion->axes, tow_velocity), shear_per_link, lane_of(-0.5));
    for (int i = 0; i < model->links; i++) {
        struct link_motion *link = &motion->link[i];
        link->axis = vec3_copy(state->link[i].axis);
        link->rate = vec3_copy(state->link[i].rate);
        link->normal[0] = link_normal(&state->link[i], 0);
        link->normal[1] = link_normal(&state->link[i], 1);
        link->centripetal = -model->length * vec3_dot(link->rate, link->rate);
        load_link(model, link, flow, loads->link[i]);
        flow = vec3_add_scaled(vec3_sub(flow, shear_per_link), link->rate, model->length);
    }

    /* To the head: pulls and inertias. */
    symmetric inertia = {0};
    vec3 pull = {0};
    for (int i = model->links - 1; i >= 0; i--) {
        struct link_motion *link = &motion->link[i];
        inertia = articulate(model, link, inertia);
        link->reply = link_transmit(model, link, link->load, pull, link->centripetal);
        pull = link->reply.pull;
    }
    motion->inertia = inertia;
    couple_auv(model, motion);
    struct auv_reply auv = auv_respond(model, motion, load_auv(model, motion, loads->auv),
                                       vec3_cross(state->velocity.angular, tow_velocity), pull);
    motion->acceleration = auv.acceleration;
    motion->tension = auv.tension;

    /* To the tail: accelerations. */
    vec3 acceleration = auv.tow_acceleration;
    for (int i = 0; i < model->links; i++) {
        struct link_motion *link = &motion->link[i];
        link->front_acceleration = acceleration;
        acceleration = vec3_add_scaled(acceleration, link->axis, link->centripetal);
#pragma GCC unroll 2
        for (int k = 0; k < 2; k++) {
            link->swing[k] =
                link->reply.swing[k] - vec3_dot(link->yield[k], link->front_acceleration);
            acceleration = vec3_add_scaled(acceleration, link->normal[k], link->swing[k]);
        }
    }
}

/* to = from + span * (the rate of change of a state with this motion and the attitude `at`). Unit
 * vectors drift off their length: `settle` mends that. `to` may be `from`. */
static void add_rates(const struct tow_model *model, struct tow_state *to,
                      const struct tow_state *from, const quaternion *at,
                      const struct tow_motion *motion, lane span)
{
    vec3 drift = vec3_add(frame_to_world(motion->axes, motion->velocity.linear), from->current);
    quaternion turn =
        quaternion_multiply(*at, (quaternion){lane_of(0.0), motion->velocity.angular});
    to->position = vec3_add_scaled(from->position, drift, span);
    to->attitude.w = lane_fma(turn.w, 0.5 * span, from->attitude.w);
    to->attitude.v = vec3_add_scaled(from->attitude.v, turn.v, 0.5 * span);
    to->velocity.linear = vec3_add_scaled(from->velocity.linear, motion->acceleration.linear, span);
    to->velocity.angular =
        vec3_add_scaled(from->velocity.angular, motion->acceleration.angular, span);

    lane span_per_length = span / model->length;
    for (int i = 0; i < model->links; i++) {
        const struct link_motion *link = &motion->link[i];
        vec3 change = vec3_scale(link->axis, link->centripetal);
        change = vec3_add_scaled(change, link->normal[0], link->swing[0]);
        change = vec3_add_scaled(change, link->normal[1], link->swing[1]);
        to->link[i].axis = vec3_add_scaled(from->link[i].axis, link->rate, span);
        to->link[i].rate = vec3_add_scaled(from->link[i].rate, change, span_per_length);
    }
}

/* Restores unit lengths and right angles, and brings the normals along from `start`. */
static void settle(int links, struct tow_state *state, const struct tow_state *start)
{
    state->attitude = quaternion_normalise(state->attitude);
    for (int i = 0; i < links; i++) {
        struct link *link = &state->link[i];
        link->axis = vec3_scale(link->axis, 1 / vec3_norm(link->axis));
        link->rate = vec3_add_scaled(link->rate, link->axis, -vec3_dot(link->rate, link->axis));
        link->side = carry_normal(start->link[i].side, start->link[i].axis, link->axis);
    }
}

static void substep(const struct tow_model *model, struct tow_state *state,
                    const struct tow_loads *loads, const struct stage_listener *listener)
{
    lane span = lane_of(STEP_TIME / model->substeps);
    struct tow_state start;
    struct tow_state trial;
    struct tow_motion motion;
    tow_copy(model->links, &start, state);
    trial.current = vec3_copy(start.current);
    trial.shear = vec3_copy(start.shear);
    for (int stage = 0; stage < STAGES; stage++) {
        const struct tow_state *at = stage == 0 ? &start : &trial;
        tow_accelerate(model, at, loads, &motion);
        if (listener)
            listener->hear(listener->context, &motion);
        add_rates(model, state, state, &at->attitude, &motion, span * STAGE_WEIGHT[stage]);
        if (stage + 1 < STAGES) {
            add_rates(model, &trial, &start, &at->attitude, &motion, span * STAGE_PLACE[stage + 1]);
            settle(model->links, &trial, &start);
        }
    }
    settle(model->links, state, &start);
}

void tow_step(const struct tow_model *model, struct tow_state *state, const struct tow_loads *loads,
              const struct stage_listener *listener)
{
    for (int i = 0; i < model->substeps; i++)
        substep(model, state, loads, listener);
}
