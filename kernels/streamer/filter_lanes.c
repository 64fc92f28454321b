/* The filter's prediction, and each sensor's row of H (the paper's equations 4 to 9). */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/filter.h"

_Static_assert((int)LEAD == ERROR_POSITION && (int)TILE == ERRORS_PER_LINK &&
                   (ERROR_LINKS - LEAD) % TILE == 0,
               "the errors must fall into the covariance's tiles");
_Static_assert((int)ROUND_LIMIT >= LINK_LIMIT && SLOPE_LIMIT >= 10 + 2 * LINK_LIMIT,
               "a shot must fit in a round, and a range's slope in a row");

#define LEAST_RANGE 1e-6 /* m: a hydrophone right on the sparker has no direction from it */

struct filter *filter_create(const struct filter_design *design, const struct tow_state *guess)
{
    int links = design->model.links;
    struct filter *filter = allocate_lanes(sizeof *filter);
    if (!filter)
        return NULL;
    filter->covariance = covariance_create(LINK_ERRORS(links), design->biases, LINK_LOADS(links));
    filter->workspace = jacobian_workspace_create(&design->model);
    if (!filter->covariance || !filter->workspace) {
        filter_free(filter);
        return NULL;
    }
    filter->design = *design;
    tow_copy(links, &filter->estimate, guess);
    for (int i = 0; i < SPARKER_LIMIT; i++)
        filter->sight[i] = vec3_unit(0); /* any will do: it cannot move before it is heard */

    /* The current is constant, and the shear keeps its variance as it forgets. */
    for (int i = 0; i < LEAD; i++) {
        lane decay = i < ERROR_SHEAR ? lane_of(1.0) : design->shear_decay;
        lane sigma = design->initial_sigma[i];
        filter->covariance->decay[i] = decay;
        filter->covariance->lead_noise[i] = sigma * sigma * (1 - decay * decay);
    }
    lane sigma[FILTER_ERROR_LIMIT] = {0};
    memcpy(sigma, design->initial_sigma, LINK_ERRORS(links) * sizeof(lane));
    memcpy(sigma + LINK_ERRORS(links), design->bias_sigma, design->biases * sizeof(lane));
    covariance_start(filter->covariance, sigma);
    return filter;
}

void filter_free(struct filter *filter)
{
    if (!filter)
        return;
    free(filter->covariance);
    free(filter->workspace);
    free(filter);
}

void filter_predict(struct filter *filter, spatial thrust)
{
    const struct filter_design *design = &filter->design;
    struct covariance *covariance = filter->covariance;
    lane_mask refresh = falls_due(design->jacobian_frequency, filter->steps++);
    filter->loads.auv = thrust;
    if (mask_any(refresh)) {
        tow_step_with_jacobians(&design->model, &filter->estimate, &filter->loads,
                                &design->disturbance, filter->workspace, refresh,
                                (struct jacobians){covariance->transition, covariance->noise_gain});
        covariance_form_noise(covariance);
    } else {
        tow_step(&design->model, &filter->estimate, &filter->loads, NULL);
    }
    filter->estimate.shear = vec3_scale(filter->estimate.shear, design->shear_decay);
    covariance_predict(covariance);
}

void filter_accept(struct filter *filter, const struct slope *slope, struct innovation innovation,
                   lane_mask accepted)
{
    lane normalised = innovation.value * innovation.value / innovation.variance;
    covariance_absorb(filter->covariance, innovation, accepted);
    filter->innovations.accepted += lane_select(accepted, 1.0, 0.0);
    filter->innovations.normalised_squares += lane_select(accepted, normalised, 0.0);
    if (filter->listener)
        filter->listener->measured(filter->listener->context, slope, innovation, accepted);
}

static struct innovation weigh(struct filter *filter, enum sensor sensor, const struct slope *slope,
                               lane residual)
{
    lane noise = filter->design.noise[sensor];
    return covariance_weigh(filter->covariance, slope, residual, noise * noise);
}

/* Ranges fix a sparker's distance far better than its bearing, which leaves it on a thin, curved
 * shell. So its errors are polar, around the streamer's middle: `change` is bent along that shell,
 * and the covariance turns with the line of sight. Left unturned, it would take each new line of
 * sight for a second view, and grow sure of a bearing that nothing has shown. It turns about the
 * tow's own error, since no range shows a shift of both together. */
static void move_sparker(struct filter *filter, int sparker, lane *change, lane_mask corrected)
{
    vec3 sight = filter->sight[sparker];
    lane distance = lane_max(vec3_norm(sight), LEAST_RANGE);
    vec3 from = vec3_scale(sight, 1 / distance);
    lane outward = vec3_dot(vec3_load(change), from);
    vec3 to = vec3_add_scaled(vec3_load(change), from, distance - outward);
    to = vec3_scale(to, 1 / vec3_norm(to));
    vec3 moved = vec3_scale(to, distance + outward);
    vec3_store(change, vec3_sub(moved, sight));
    filter->sight[sparker] = vec3_select(corrected, moved, sight);

    vec3 axes[3];
    for (int axis = 0; axis < 3; axis++) {
        lane along = vec3_dot(vec3_unit(axis), from);
        vec3 across = carry_normal(vec3_add_scaled(vec3_unit(axis), from, -along), from, to);
        axes[axis] = vec3_add_scaled(vec3_scale(to, along), across, 1 + outward / distance);
    }
    int first = filter->covariance->moving + SPARKER_BIAS(sparker);
    frame turn = {axes[0], axes[1], axes[2]};
    covariance_transform(filter->covariance, first, ERROR_POSITION, turn, corrected);
    if (filter->listener)
        filter->listener->transformed(filter->listener->context, first, ERROR_POSITION, turn,
                                      corrected);
}

void filter_end_round(struct filter *filter, lane_mask corrected)
{
    lane correction[FILTER_ERROR_LIMIT];
    covariance_commit(filter->covariance, correction);
    tow_displace(filter->design.model.links, &filter->estimate, correction, corrected);
    lane *change = correction + filter->covariance->moving;
    for (int i = 0; SPARKER_BIAS(i) < filter->design.biases && !filter->design.pinned; i++)
        move_sparker(filter, i, change + SPARKER_BIAS(i), corrected);
    for (int i = 0; i < filter->design.biases; i++)
        filter->bias[i] = lane_select(corrected, filter->bias[i] + change[i], filter->bias[i]);
}

/* How a reading varies with a bias, if the filter estimates that one. */
LANE_INLINE void slope_add_bias(const struct filter *filter, struct slope *slope, int bias,
                                lane value)
{
    if (bias < filter->design.biases)
        slope_add(slope, filter->covariance->moving + bias, value);
}

LANE_INLINE void slope_add_three(struct slope *slope, int first, vec3 values)
{
    slope_add(slope, first, values.x);
    slope_add(slope, first + 1, values.y);
    slope_add(slope, first + 2, values.z);
}

/* A sensor that reads `count` of the errors directly, from `first` on. Only the USBL does so
 * with a bias. */
static void measure_directly(struct filter *filter, enum sensor sensor, lane_mask fresh, int first,
                             int count, vec3 residual)
{
    lane residuals[3];
    vec3_store(residuals, residual);
    for (int i = 0; i < count && mask_any(fresh); i++) {
        struct slope slope;
        slope.count = 0;
        slope_add(&slope, first + i, lane_of(1.0));
        if (sensor == SENSOR_USBL)
            slope_add_bias(filter, &slope, BIAS_USBL + i, lane_of(1.0));
        filter_accept(filter, &slope, weigh(filter, sensor, &slope, residuals[i]), fresh);
    }
}

static void measure_angle(struct filter *filter, enum sensor sensor, lane_mask fresh, vec3 per_turn,
                          bool is_heading, lane residual)
{
    if (!mask_any(fresh))
        return;
    struct slope slope;
    slope.count = 0;
    slope_add_three(&slope, ERROR_ATTITUDE, per_turn);
    if (is_heading)
        slope_add_bias(filter, &slope, BIAS_COMPASS, lane_of(1.0));
    filter_accept(filter, &slope, weigh(filter, sensor, &slope, lane_wrap_angle(residual)), fresh);
}

/* Euler angles change with a small turn as their rates do with the body's turn rate. */
LANE_INLINE void angles_per_turn(frame axes, vec3 per_turn[3])
{
    vec3 down = {axes.x.z, axes.y.z, axes.z.z};
    lane secant = 1 / lane_sqrt(lane_fma(down.y, down.y, down.z * down.z));
    per_turn[2] = vec3_scale((vec3){lane_of(0.0), down.y, down.z}, secant * secant);
    per_turn[1] = vec3_scale((vec3){lane_of(0.0), down.z, -down.y}, secant);
    per_turn[0] = vec3_add_scaled(vec3_unit(0), per_turn[2], -down.x);
}

LANE_INLINE vec3 expected_angles(const struct filter *filter)
{
    vec3 angles = tow_euler_angles(&filter->estimate);
    angles.z += filter->bias[BIAS_COMPASS];
    return angles;
}

static void measure_angles(struct filter *filter, const struct navigation *readings)
{
    vec3 per_turn[3];
    angles_per_turn(quaternion_frame(filter->estimate.attitude), per_turn);
    vec3 angles = expected_angles(filter);
    vec3 residual = vec3_sub(readings->attitude, angles);
    lane_mask fresh = readings->fresh[SENSOR_ATTITUDE];
    measure_angle(filter, SENSOR_ATTITUDE, fresh, per_turn[0], false, residual.x);
    measure_angle(filter, SENSOR_ATTITUDE, fresh, per_turn[1], false, residual.y);
    measure_angle(filter, SENSOR_ATTITUDE, fresh, per_turn[2], true, residual.z);
    measure_angle(filter, SENSOR_COMPASS, readings->fresh[SENSOR_COMPASS], per_turn[2], true,
                  readings->compass - angles.z);
}

/* The DVL reads the velocity through the water plus the current, in body axes. */
LANE_INLINE void dvl_slope(frame axes, vec3 current, int axis, struct slope *slope)
{
    const vec3 directions[3] = {axes.x, axes.y, axes.z};
    slope->count = 0;
    slope_add(slope, ERROR_CURRENT, directions[axis].x);
    slope_add(slope, ERROR_CURRENT + 1, directions[axis].y);
    slope_add_three(slope, ERROR_ATTITUDE, vec3_cross(vec3_unit(axis), current));
    slope_add(slope, ERROR_VELOCITY + axis, lane_of(1.0));
}

static void measure_dvl(struct filter *filter, lane_mask fresh, vec3 reading)
{
    frame axes = quaternion_frame(filter->estimate.attitude);
    vec3 current = frame_to_body(axes, filter->estimate.current);
    lane residuals[3];
    vec3_store(residuals, vec3_sub(reading, vec3_add(filter->estimate.velocity.linear, current)));
    for (int axis = 0; axis < 3 && mask_any(fresh); axis++) {
        struct slope slope;
        dvl_slope(axes, current, axis, &slope);
        filter_accept(filter, &slope, weigh(filter, SENSOR_DVL, &slope, residuals[axis]), fresh);
    }
}

void filter_navigate(struct filter *filter, const struct navigation *readings)
{
    const struct tow_state *estimate = &filter->estimate;
    const lane_mask *fresh = readings->fresh;
    lane_mask any = fresh[0];
    for (int sensor = 1; sensor < SENSOR_RANGE; sensor++)
        any = mask_or(any, fresh[sensor]);
    if (!mask_any(any))
        return;
    vec3 fix = vec3_add(estimate->position, vec3_load(filter->bias + BIAS_USBL));
    measure_directly(filter, SENSOR_USBL, fresh[SENSOR_USBL], ERROR_POSITION, 3,
                     vec3_sub(readings->usbl, fix));
    measure_directly(filter, SENSOR_DEPTH, fresh[SENSOR_DEPTH], ERROR_POSITION + 2, 1,
                     (vec3){readings->depth - estimate->position.z});
    measure_angles(filter, readings);
    measure_dvl(filter, fresh[SENSOR_DVL], readings->dvl);
    measure_directly(filter, SENSOR_GYRO, fresh[SENSOR_GYRO], ERROR_RATE, 3,
                     vec3_sub(readings->gyro, estimate->velocity.angular));
    filter_end_round(filter, any);
}

lane filter_expect(const struct filter *filter, enum channel channel, double delay,
                   struct slope *slope)
{
    const struct tow_state *estimate = &filter->estimate;
    frame axes = quaternion_frame(estimate->attitude);
    vec3 current = frame_to_body(axes, estimate->current);
    vec3 over_ground = vec3_add(estimate->velocity.linear, current);
    int axis = (int)channel % 3;
    lane values[3];
    slope->count = 0;
    if (channel >= CHANNEL_SURGE) {
        dvl_slope(axes, current, axis, slope);
        vec3_store(values, over_ground);
    } else if (channel >= CHANNEL_ROLL) {
        vec3 per_turn[3];
        angles_per_turn(axes, per_turn);
        slope_add_three(slope, ERROR_ATTITUDE, per_turn[axis]);
        if (channel == CHANNEL_HEADING)
            slope_add_bias(filter, slope, BIAS_COMPASS, lane_of(1.0));
        vec3_store(values, expected_angles(filter));
        values[axis] += delay * vec3_dot(per_turn[axis], estimate->velocity.angular);
    } else {
        slope_add(slope, ERROR_POSITION + axis, lane_of(1.0));
        vec3_store(values, vec3_add_scaled(estimate->position, frame_to_world(axes, over_ground),
                                           lane_of(delay)));
        if (channel != CHANNEL_DEPTH) {
            slope_add_bias(filter, slope, BIAS_USBL + axis, lane_of(1.0));
            values[axis] += filter->bias[BIAS_USBL + axis];
        }
    }
    return values[axis];
}

void filter_position_slope(const struct filter *filter, int hydrophone, vec3 direction,
                           struct slope *slope)
{
    const struct tow_model *model = &filter->design.model;
    slope->count = 0;
    slope_add_three(slope, ERROR_POSITION, direction);
    if (hydrophone == 0)
        return;
    vec3 body = frame_to_body(quaternion_frame(filter->estimate.attitude), direction);
    slope_add(slope, ERROR_ATTITUDE + 1, body.z * model->tow_offset);
    slope_add(slope, ERROR_ATTITUDE + 2, -body.y * model->tow_offset);
    for (int i = 0; i < hydrophone; i++)
        for (int k = 0; k < 2; k++)
            slope_add(slope, LINK_ERRORS(i) + k,
                      model->length *
                          vec3_dot(direction, link_normal(&filter->estimate.link[i], k)));
}

LANE_INLINE vec3 sparker_estimate(const struct filter *filter, int sparker,
                                  const struct range_reading *reading)
{
    return vec3_add(reading->source, vec3_load(filter->bias + SPARKER_BIAS(sparker)));
}

/* The range that a reading should have, and how that varies with each error. */
static lane predict_range(const struct filter *filter, int sparker,
                          const struct range_reading *reading, vec3 hydrophone, struct slope *slope)
{
    if (reading->delay != 0)
        hydrophone = vec3_add_scaled(
            hydrophone,
            tow_velocity_at(&filter->design.model, &filter->estimate, reading->hydrophone),
            lane_of(reading->delay));
    vec3 offset = vec3_sub(hydrophone, sparker_estimate(filter, sparker, reading));
    lane distance = lane_max(vec3_norm(offset), LEAST_RANGE);
    lane scale = range_scale(filter->bias);
    vec3 outward = vec3_scale(offset, scale / distance);
    filter_position_slope(filter, reading->hydrophone, outward, slope);
    lane lever = reading->steady_distance > 0 ? lane_of(reading->steady_distance) : distance;
    slope_add_bias(filter, slope, BIAS_SOUND_SPEED, -lever * scale * scale / ASSUMED_SOUND_SPEED);
    slope_add_bias(filter, slope, BIAS_TRIGGER_DELAY, lane_of(ASSUMED_SOUND_SPEED));
    slope_add_bias(filter, slope, SPARKER_BIAS(sparker), -outward.x);
    slope_add_bias(filter, slope, SPARKER_BIAS(sparker) + 1, -outward.y);
    slope_add_bias(filter, slope, SPARKER_BIAS(sparker) + 2, -outward.z);
    return biased_range(filter->bias, distance);
}

/* Returns the lanes whose gate let the range through. */
static lane_mask measure_range(struct filter *filter, int sparker,
                               const struct range_reading *reading, vec3 hydrophone)
{
    struct slope slope;
    lane residual = reading->range - predict_range(filter, sparker, reading, hydrophone, &slope);
    struct innovation innovation = weigh(filter, SENSOR_RANGE, &slope, residual);
    innovation.variance += reading->extra_variance;

    lane gate = filter->design.range_gate;
    lane_mask inside = mask_or(lane_equal(gate, 0.0), lane_less(innovation.value * innovation.value,
                                                                gate * gate * innovation.variance));
    lane_mask accepted = mask_and(reading->heard, inside);
    filter_accept(filter, &slope, innovation, accepted);
    filter->innovations.ranges += lane_select(reading->heard, 1.0, 0.0);
    filter->innovations.ranges_rejected +=
        lane_select(mask_and(reading->heard, mask_not(inside)), 1.0, 0.0);
    filter->innovations.range_squares += lane_select(accepted, residual * residual, 0.0);
    return accepted;
}

void filter_range(struct filter *filter, const struct shot *shot)
{
    vec3 joints[LINK_LIMIT + 1];
    tow_joints(&filter->design.model, &filter->estimate, joints);
    lane_mask any = {0};
    for (int i = 0; i < shot->count; i++) {
        const struct range_reading *reading = &shot->reading[i];
        any = mask_or(any,
                      measure_range(filter, shot->sparker, reading, joints[reading->hydrophone]));
    }
    int links = filter->design.model.links;
    vec3 source = sparker_estimate(filter, shot->sparker, &shot->reading[0]);
    vec3 middle = vec3_scale(vec3_add(joints[1], joints[links]), lane_of(0.5));
    filter->sight[shot->sparker] =
        vec3_select(any, vec3_sub(source, middle), filter->sight[shot->sparker]);
    filter_end_round(filter, any);
}

void filter_end_step(struct filter *filter)
{
    covariance_factor(filter->covariance);
}

symmetric filter_spread(const struct filter *filter, int hydrophone)
{
    lane rows[3][FILTER_ERROR_LIMIT];
    for (int axis = 0; axis < 3; axis++) {
        struct slope slope;
        filter_position_slope(filter, hydrophone, vec3_unit(axis), &slope);
        covariance_whiten(filter->covariance, &slope, rows[axis]);
    }
    symmetric spread = {0};
    for (int i = 0; i < filter->covariance->moving; i++) {
        vec3 column = {rows[0][i], rows[1][i], rows[2][i]};
        spread = symmetric_add_outer(spread, column, column);
    }
    return spread;
}
