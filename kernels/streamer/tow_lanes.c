/* The tow's constants and geometry. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/tow.h"

static spatial gather_six(const struct group *group, size_t offset, lane factor)
{
    return (spatial){vec3_scale(gather_three_at(group, offset), factor),
                     vec3_scale(gather_three_at(group, offset + 3 * sizeof(double)), factor)};
}

struct tow_model tow_model_of(const struct group *group, lane drag_factor, int substeps)
{
    lane auv_mass = GATHER(group, tow.auv_mass);
    lane length = GATHER(group, tow.link_length);
    lane density = GATHER(group, tow.water_density);
    lane pressure = drag_factor * density / 2 * GATHER(group, tow.link_diameter) * length / 2;
    struct tow_model model = {
        .links = group->scenarios[0]->tow.links,
        .substeps = substeps,
        .slender_body = group->scenarios[0]->tow.link_inertia == INERTIA_SLENDER_BODY,
        .inertia.linear = vec3_add((vec3){auv_mass, auv_mass, auv_mass},
                                   GATHER_THREE(group, tow.auv_added_mass[0])),
        .inertia.angular = vec3_add(GATHER_THREE(group, tow.auv_inertia),
                                    GATHER_THREE(group, tow.auv_added_mass[3])),
        .linear_drag =
            gather_six(group, offsetof(struct scenario, tow.auv_linear_drag), drag_factor),
        .quadratic_drag =
            gather_six(group, offsetof(struct scenario, tow.auv_quadratic_drag), drag_factor),
        .tow_offset = GATHER(group, tow.tow_offset),
        .righting = auv_mass * GRAVITY * GATHER(group, tow.buoyancy_offset),
        .length = length,
        .weight = GATHER(group, tow.link_weight) * length,
        .normal_drag = pressure * GATHER(group, tow.link_normal_drag),
        .skin_friction = pressure * PI * GATHER(group, tow.link_skin_friction),
    };
    for (int i = 0; i < LANE_WIDTH; i++) {
        const struct tow_design *tow = &group->scenarios[i]->tow;
        LANE_AT(model.mass, i) = cable_mass(tow) * tow->link_length;
        LANE_AT(model.normal_mass, i) = cable_normal_mass(tow) * tow->link_length;
    }
    return model;
}

vec3 shear_sigma_of(const struct group *group)
{
    lane shear = GATHER(group, sea.shear_sigma);
    return (vec3){shear, shear, VERTICAL_SHEAR_SHARE * shear};
}

lane shear_decay_of(const struct group *group)
{
    return lane_exp(-STEP_TIME / GATHER(group, sea.shear_time));
}

void tow_copy(int links, struct tow_state *to, const struct tow_state *from)
{
    memcpy(to, from, offsetof(struct tow_state, link) + links * sizeof(struct link));
}

LANE_INLINE vec3 along_normals(const struct link *link, const lane amounts[2])
{
    return vec3_add_scaled(vec3_scale(link->side, amounts[0]), link_normal(link, 1), amounts[1]);
}

/* An axis's errors are stereographic coordinates around it: angles, to second order. */
LANE_INLINE void displace_link(struct link *link, const lane *error, lane_mask chosen)
{
    vec3 turn = along_normals(link, error);
    lane quarter = vec3_dot(turn, turn) / 4;
    vec3 axis = vec3_scale(vec3_add_scaled(turn, link->axis, 1 - quarter), 1 / (1 + quarter));
    vec3 rate = vec3_add(link->rate, along_normals(link, error + 2));
    link->rate = vec3_select(chosen, carry_normal(rate, link->axis, axis), link->rate);
    link->side = vec3_select(chosen, carry_normal(link->side, link->axis, axis), link->side);
    link->axis = vec3_select(chosen, axis, link->axis);
}

LANE_INLINE void add_where(lane_mask chosen, vec3 *value, vec3 change)
{
    *value = vec3_select(chosen, vec3_add(*value, change), *value);
}

void tow_displace(int links, struct tow_state *state, const lane *error, lane_mask chosen)
{
    add_where(chosen, &state->current, (vec3){error[ERROR_CURRENT], error[ERROR_CURRENT + 1]});
    add_where(chosen, &state->shear, vec3_load(error + ERROR_SHEAR));
    add_where(chosen, &state->position, vec3_load(error + ERROR_POSITION));
    add_where(chosen, &state->velocity.linear, vec3_load(error + ERROR_VELOCITY));
    add_where(chosen, &state->velocity.angular, vec3_load(error + ERROR_RATE));

    quaternion turn = {lane_of(2.0), vec3_load(error + ERROR_ATTITUDE)};
    quaternion turned = quaternion_normalise(quaternion_multiply(state->attitude, turn));
    state->attitude.w = lane_select(chosen, turned.w, state->attitude.w);
    state->attitude.v = vec3_select(chosen, turned.v, state->attitude.v);

    for (int i = 0; i < links; i++)
        displace_link(&state->link[i], error + LINK_ERRORS(i), chosen);
}

void tow_difference(int links, const struct tow_state *from, const struct tow_state *to,
                    lane *error)
{
    error[ERROR_CURRENT] = to->current.x - from->current.x;
    error[ERROR_CURRENT + 1] = to->current.y - from->current.y;
    vec3_store(error + ERROR_SHEAR, vec3_sub(to->shear, from->shear));
    vec3_store(error + ERROR_POSITION, vec3_sub(to->position, from->position));
    vec3_store(error + ERROR_VELOCITY, vec3_sub(to->velocity.linear, from->velocity.linear));
    vec3_store(error + ERROR_RATE, vec3_sub(to->velocity.angular, from->velocity.angular));

    quaternion back = {-from->attitude.w, from->attitude.v};
    quaternion turn = quaternion_multiply(back, to->attitude);
    vec3_store(error + ERROR_ATTITUDE, vec3_scale(turn.v, 2 / turn.w));

    for (int i = 0; i < links; i++) {
        const struct link *base = &from->link[i];
        const struct link *target = &to->link[i];
        lane stretch = 2 / (1 + vec3_dot(base->axis, target->axis));
        vec3 rate = vec3_sub(carry_normal(target->rate, target->axis, base->axis), base->rate);
        for (int k = 0; k < 2; k++) {
            vec3 normal = link_normal(base, k);
            error[LINK_ERRORS(i) + k] = vec3_dot(normal, target->axis) * stretch;
            error[LINK_ERRORS(i) + 2 + k] = vec3_dot(normal, rate);
        }
    }
}

void tow_joints(const struct tow_model *model, const struct tow_state *state, vec3 *joints)
{
    vec3 forward = quaternion_frame(state->attitude).x;
    joints[0] = vec3_add_scaled(state->position, forward, -model->tow_offset);
    for (int i = 0; i < model->links; i++)
        joints[i + 1] = vec3_add_scaled(joints[i], state->link[i].axis, model->length);
}

vec3 tow_velocity_at(const struct tow_model *model, const struct tow_state *state, int joint)
{
    vec3 velocity =
        frame_to_world(quaternion_frame(state->attitude), at_tow_point(model, state->velocity));
    for (int i = 0; i < joint; i++)
        velocity = vec3_add_scaled(velocity, state->link[i].rate, model->length);
    return vec3_add(velocity, state->current);
}

vec3 tow_euler_angles(const struct tow_state *state)
{
    frame axes = quaternion_frame(state->attitude);
    return (vec3){lane_atan2(axes.y.z, axes.z.z), lane_asin(lane_clamp(-axes.x.z, -1.0, 1.0)),
                  lane_atan2(axes.x.y, axes.x.x)};
}
