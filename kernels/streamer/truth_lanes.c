/* The sea, the sensors' biases, the autopilot and the true motion. */
#include "kernels/streamer/truth.h"

/* The autopilot's gains are assumed: the paper says only that it is a PI controller. */
#define POSITION_GAIN 0.3  /* 1/s */
#define SURGE_GAIN 40.0    /* N s/m */
#define CROSS_GAIN 80.0    /* N s/m, in sway and heave */
#define INTEGRAL_GAIN 20.0 /* N/m */
#define ANGLE_GAIN 100.0   /* N m/rad, in pitch and yaw */
#define RATE_GAIN 60.0     /* N m s/rad */

/* The lanes' waypoints. */
struct goal {
    vec3 position, velocity;
    lane heading, turn_rate;
};

static struct goal goal_of(const struct truth *truth)
{
    struct goal goal = {0};
    for (int i = 0; i < LANE_WIDTH; i++) {
        const struct waypoint *point = &truth->planned[i];
        vec3_set_lane(&goal.position, i, point->position);
        vec3_set_lane(&goal.velocity, i, point->velocity);
        LANE_AT(goal.heading, i) = point->heading;
        LANE_AT(goal.turn_rate, i) = point->turn_rate;
    }
    return goal;
}

lane truth_planned_heading(const struct truth *truth)
{
    return goal_of(truth).heading;
}

static void start_sea(struct truth *truth, const struct group *group)
{
    stream current_noise = noise_stream(group, "current");
    lane current[2];
    draw_normals(&current_noise, 2, current);
    truth->state.current =
        vec3_scale((vec3){current[0], current[1]}, GATHER(group, sea.current_sigma));

    truth->shear_sigma = shear_sigma_of(group);
    truth->shear_decay = shear_decay_of(group);
    truth->shear_noise = noise_stream(group, "shear");
    truth->state.shear = vec3_multiply(draw_three(&truth->shear_noise), truth->shear_sigma);

    truth->disturbance = disturbance_of(group);
    truth->auv_noise = noise_stream(group, "auv_disturbance");
    truth->link_noise = noise_stream(group, "link_disturbance");
}

static void start_biases(struct truth *truth, const struct group *group)
{
    lane *bias = truth->bias;
    vec3_store(bias, GATHER_THREE(group, bias));
    stream usbl = noise_stream(group, "usbl_bias");
    vec3_store(bias + BIAS_USBL, vec3_scale(draw_three(&usbl), GATHER(group, usbl_bias)));
    stream sparkers = noise_stream(group, "sparker_position_error");
    lane sigma = GATHER(group, sparker_position_error);
    for (int i = 0; i < SPARKER_LIMIT; i++)
        vec3_store(bias + SPARKER_BIAS(i), vec3_scale(draw_three(&sparkers), sigma));
}

void truth_start(struct truth *truth, const struct group *group)
{
    memset(truth, 0, sizeof *truth);
    truth->group = group;
    truth->model = tow_model_of(group, lane_of(1.0), truth_substeps(group->scenarios[0]));
    for (int i = 0; i < LANE_WIDTH; i++)
        truth->start[i] = truth->planned[i] = path_start(&group->scenarios[i]->geometry);
    start_sea(truth, group);
    start_biases(truth, group);

    struct goal goal = goal_of(truth);
    struct tow_state *state = &truth->state;
    lane_sincos(goal.heading / 2, &state->attitude.v.z, &state->attitude.w);
    frame axes = quaternion_frame(state->attitude);
    state->position = goal.position;
    state->velocity.linear = frame_to_body(axes, vec3_sub(goal.velocity, state->current));
    for (int i = 0; i < truth->model.links; i++)
        state->link[i] = (struct link){.axis = vec3_scale(axes.x, lane_of(-1.0)), .side = axes.y};
}

/* Holds the planned position, a level keel and the planned heading. Buoyancy rights the roll. */
static spatial steer(struct truth *truth)
{
    const struct tow_state *state = &truth->state;
    struct goal goal = goal_of(truth);
    vec3 wanted = vec3_add_scaled(vec3_sub(goal.velocity, state->current),
                                  vec3_sub(goal.position, state->position), lane_of(POSITION_GAIN));
    vec3 error =
        vec3_sub(frame_to_body(quaternion_frame(state->attitude), wanted), state->velocity.linear);
    truth->velocity_error_sum =
        vec3_add_scaled(truth->velocity_error_sum, error, lane_of(STEP_TIME));
    vec3 force = {SURGE_GAIN * error.x, CROSS_GAIN * error.y, CROSS_GAIN * error.z};

    vec3 angles = tow_euler_angles(state);
    vec3 rate = state->velocity.angular;
    lane pitching = -ANGLE_GAIN * angles.y - RATE_GAIN * rate.y;
    lane yawing = ANGLE_GAIN * lane_wrap_angle(goal.heading - angles.z) +
                  RATE_GAIN * (goal.turn_rate - rate.z);
    return (spatial){vec3_add_scaled(force, truth->velocity_error_sum, lane_of(INTEGRAL_GAIN)),
                     {lane_of(0.0), pitching, yawing}};
}

static void disturb(struct truth *truth, spatial thrust, struct tow_loads *loads)
{
    const struct disturbance *sigma = &truth->disturbance;
    lane draws[LOAD_LIMIT];
    draw_normals(&truth->auv_noise, LOAD_LINKS, draws);
    draw_normals(&truth->link_noise, LOADS_PER_LINK * truth->model.links, draws + LOAD_LINKS);
    loads->auv.linear = vec3_add(thrust.linear, vec3_multiply(vec3_load(draws), sigma->auv.linear));
    loads->auv.angular =
        vec3_add(thrust.angular, vec3_multiply(vec3_load(draws + 3), sigma->auv.angular));
    for (int i = 0; i < truth->model.links; i++)
        loads->link[i] = vec3_scale(vec3_load(draws + LINK_LOADS(i)), sigma->link);
}

spatial truth_step(struct truth *truth)
{
    spatial thrust = steer(truth);
    struct tow_loads loads;
    disturb(truth, thrust, &loads);
    tow_step(&truth->model, &truth->state, &loads, NULL);

    lane decay = truth->shear_decay;
    vec3 fresh = vec3_multiply(draw_three(&truth->shear_noise), truth->shear_sigma);
    truth->state.shear =
        vec3_add_scaled(vec3_scale(truth->state.shear, decay), fresh, lane_sqrt(1 - decay * decay));
    truth->steps++;
    for (int i = 0; i < LANE_WIDTH; i++)
        path_advance(&truth->group->scenarios[i]->geometry, truth->steps * STEP_TIME,
                     &truth->planned[i]);
    return thrust;
}
