/* Errors, consistency and divergence; and the snapshots of a replay. */
#include "kernels/streamer/score.h"
#include "kernels/streamer/sensors.h"

/* A filter has diverged when the tail's error is this many times what the filter claims, and large
 * enough to matter. */
#define DIVERGENCE_SIGMAS 10
#define DIVERGENCE_FLOOR 0.1 /* m */

/* A state that has run away this far is as good as infinite. */
#define RUNAWAY_SPEED 1e3 /* m/s or rad/s */

LANE_INLINE void add_if(lane_mask scored, lane *sum, lane value)
{
    *sum = lane_select(scored, *sum + value, *sum);
}

static lane_mask has_run_away(int links, const struct tow_state *state)
{
    lane sum = vec3_dot(state->velocity.linear, state->velocity.linear) +
               vec3_dot(state->velocity.angular, state->velocity.angular);
    for (int i = 0; i < links; i++)
        sum += vec3_dot(state->link[i].rate, state->link[i].rate);
    return mask_not(lane_less(sum, RUNAWAY_SPEED * RUNAWAY_SPEED));
}

static lane tail_variance(const struct filter *filter)
{
    symmetric spread = filter_spread(filter, filter->design.model.links);
    return spread.xx + spread.yy + spread.zz;
}

/* The AUV, then each hydrophone. */
static void locate(const struct tow_model *model, const struct tow_state *state, vec3 *points)
{
    tow_joints(model, state, points);
    points[0] = state->position;
}

/* A filter that overflows is judged by its last word, so that its run stays in the statistics. */
static void follow_filter(struct score *score, const struct filter *filter, lane_mask running)
{
    int links = filter->design.model.links;
    lane variance = tail_variance(filter);
    lane_mask lost =
        mask_or(has_run_away(links, &filter->estimate), mask_not(lane_is_finite(variance)));
    score->filter_lost = mask_or(score->filter_lost, mask_and(running, lost));

    vec3 points[LINK_LIMIT + 1];
    locate(&filter->design.model, &filter->estimate, points);
    for (int i = 0; i <= links; i++)
        score->estimate[i] = vec3_select(score->filter_lost, score->estimate[i], points[i]);
    score->claimed_variance = lane_select(score->filter_lost, score->claimed_variance, variance);
}

void score_start(struct score *score, const struct group *group, const struct filter *filter)
{
    *score = (struct score){.estimates_current =
                                lane_greater(GATHER_WHOLE(group, estimate_current), 0.0)};
    for (int i = 0; i < LANE_WIDTH; i++) {
        LANE_AT(score->first_step, i) = steps_in(group->scenarios[i]->settle_time) + 1;
        LANE_AT(score->last_step, i) = steps_in(group->scenarios[i]->duration);
    }
    follow_filter(score, filter, EVERY_LANE);
}

/* Returns the square of the tail's error. */
static lane add_errors(struct score *score, const struct truth *truth, lane_mask scored)
{
    vec3 actual[LINK_LIMIT + 1];
    locate(&truth->model, &truth->state, actual);
    vec3 error = {0};
    for (int i = 0; i <= truth->model.links; i++) {
        error = vec3_sub(score->estimate[i], actual[i]);
        add_if(scored, &score->squares[i], vec3_dot(error, error));
    }

    lane sine;
    lane cosine;
    lane_sincos(truth_planned_heading(truth), &sine, &cosine);
    lane along = error.x * cosine + error.y * sine;
    lane across = error.y * cosine - error.x * sine;
    add_if(scored, &score->tail_squares.x, along * along);
    add_if(scored, &score->tail_squares.y, across * across);
    add_if(scored, &score->tail_squares.z, error.z * error.z);
    return vec3_dot(error, error);
}

static lane nees_of(const struct score *score, const struct truth *truth,
                    const struct filter *filter)
{
    const struct tow_state *state = &truth->state;
    lane error[ERROR_LIMIT];
    tow_difference(truth->model.links, &filter->estimate, state, error);

    /* To a filter that knows of no current, its velocity is that over the ground. */
    vec3 velocity = vec3_load(error + ERROR_VELOCITY);
    vec3 current = frame_to_body(quaternion_frame(state->attitude), state->current);
    vec3_store(error + ERROR_VELOCITY,
               vec3_select(score->estimates_current, velocity, vec3_add(velocity, current)));
    return covariance_nees(filter->covariance, error);
}

void score_step(struct score *score, const struct truth *truth, struct filter *filter,
                const struct filter *bound)
{
    struct innovation_sums sums = filter->innovations;
    filter->innovations = (struct innovation_sums){0};
    double step = truth->steps;
    lane_mask running = lane_less_equal(step, score->last_step);
    lane_mask scored = mask_and(running, lane_greater_equal(step, score->first_step));
    lane_mask lost = has_run_away(truth->model.links, &truth->state);
    score->truth_lost = mask_or(score->truth_lost, mask_and(running, lost));
    follow_filter(score, filter, running);
    if (!mask_any(scored))
        return;

    add_if(scored, &score->steps, lane_of(1.0));
    lane tail_nees = add_errors(score, truth, scored) / score->claimed_variance;
    lane nees = nees_of(score, truth, filter);
    add_if(scored, &score->nees, lane_select(score->filter_lost, tail_nees, nees));
    add_if(scored, &score->tail_variance, score->claimed_variance);
    if (bound)
        add_if(scored, &score->bound_variance, tail_variance(bound));

    scored = mask_and(scored, mask_not(score->filter_lost));
    add_if(scored, &score->innovations.accepted, sums.accepted);
    add_if(scored, &score->innovations.normalised_squares, sums.normalised_squares);
    add_if(scored, &score->innovations.ranges, sums.ranges);
    add_if(scored, &score->innovations.ranges_rejected, sums.ranges_rejected);
    add_if(scored, &score->innovations.range_squares, sums.range_squares);
}

/* Always the same NaN when there is no such mean, since a NaN's sign varies with the width. */
static double mean(lane sum, lane count, int index)
{
    double value = LANE_AT(sum, index) / LANE_AT(count, index);
    return isfinite(value) ? value : NAN;
}

static double root_mean(lane sum, lane count, int index)
{
    return sqrt(mean(sum, count, index));
}

void score_result(const struct score *score, const struct scenario *scenario, int index,
                  struct survey_result *result)
{
    const struct innovation_sums *sums = &score->innovations;
    lane steps = score->steps;
    *result = (struct survey_result){
        .finite = !mask_at(score->truth_lost, index),
        .auv_rmse = root_mean(score->squares[0], steps, index),
        .tail_rmse_along = root_mean(score->tail_squares.x, steps, index),
        .tail_rmse_across = root_mean(score->tail_squares.y, steps, index),
        .tail_rmse_depth = root_mean(score->tail_squares.z, steps, index),
        .tail_sigma = root_mean(score->tail_variance, steps, index),
        .tail_bound = scenario->bound ? root_mean(score->bound_variance, steps, index) : NAN,
        .nees = mean(score->nees, steps, index),
        .nis = mean(sums->normalised_squares, sums->accepted, index),
        .range_residual =
            root_mean(sums->range_squares, sums->ranges - sums->ranges_rejected, index),
        .ranges_rejected = mean(sums->ranges_rejected, sums->ranges, index),
    };
    int links = scenario->tow.links;
    for (int i = 0; i < links; i++)
        result->hydrophone_rmse[i] = root_mean(score->squares[i + 1], steps, index);
    double allowed = fmax(DIVERGENCE_SIGMAS * result->tail_sigma, DIVERGENCE_FLOOR);
    result->diverged =
        mask_at(score->filter_lost, index) || result->hydrophone_rmse[links - 1] > allowed;
}

static void put_first_lane(vec3 value, double *north, double *east, double *down)
{
    *north = LANE_AT(value.x, 0);
    *east = LANE_AT(value.y, 0);
    *down = LANE_AT(value.z, 0);
}

#define PUT(table, column, value) \
    put_first_lane(value, &(table)[0][column], &(table)[1][column], &(table)[2][column])

void score_snapshot(const struct truth *truth, const struct filter *filter,
                    struct snapshot *snapshot)
{
    const struct tow_state *state = &truth->state;
    const struct tow_state *estimate = &filter->estimate;
    vec3 actual[LINK_LIMIT + 1];
    vec3 estimated[LINK_LIMIT + 1];
    locate(&truth->model, state, actual);
    locate(&filter->design.model, estimate, estimated);
    for (int i = 0; i <= truth->model.links; i++) {
        symmetric spread = filter_spread(filter, i);
        vec3 sigma = {lane_sqrt(spread.xx), lane_sqrt(spread.yy), lane_sqrt(spread.zz)};
        PUT(snapshot->position, i, actual[i]);
        PUT(snapshot->estimate, i, estimated[i]);
        PUT(snapshot->sigma, i, sigma);
        snapshot->correlation[i] = mean(spread.xy, sigma.x * sigma.y, 0);
    }
    for (int i = 0; i < SPARKER_LIMIT; i++)
        PUT(snapshot->sparker, i, sensors_sparker(truth, i));

    vec3 angles = tow_euler_angles(state);
    vec3 estimated_angles = tow_euler_angles(estimate);
    snapshot->time = truth->steps / (1 / STEP_TIME);
    memcpy(snapshot->planned, truth->planned[0].position, sizeof snapshot->planned);
    snapshot->heading = LANE_AT(angles.z, 0);
    snapshot->heading_estimate = LANE_AT(estimated_angles.z, 0);
    snapshot->current[0] = LANE_AT(state->current.x, 0);
    snapshot->current[1] = LANE_AT(state->current.y, 0);
    snapshot->current_estimate[0] = LANE_AT(estimate->current.x, 0);
    snapshot->current_estimate[1] = LANE_AT(estimate->current.y, 0);
    snapshot->bias_estimate = (struct biases){LANE_AT(filter->bias[BIAS_SOUND_SPEED], 0),
                                              LANE_AT(filter->bias[BIAS_TRIGGER_DELAY], 0),
                                              LANE_AT(filter->bias[BIAS_COMPASS], 0)};
}
