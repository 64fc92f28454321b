/* The guided AUV, the allowance for the streamer's depth, and a start's covariance. The figures are
 * assumed. */
#include "kernels/streamer/recorded.h"
#include "kernels/lanes/maths.h"
#include "kernels/streamer/design.h"

#define GUIDED_INERTIA 1e7  /* kg and kg m2 */
#define VELOCITY_WALK 0.05  /* m/s in a second, growing with the root of time */
#define TURN_RATE_WALK 0.05 /* rad/s likewise */
#define TILTING_TIME 2.0    /* s, in which a rate of roll or pitch dies away */
#define TURNING_TIME 10.0   /* s, likewise of yaw */

/* Standard deviations at a start. */
#define START_ATTITUDE 0.3 /* rad */
#define START_VELOCITY 0.3 /* m/s */
#define START_RATE 0.1     /* rad/s */
#define START_BEND 0.4     /* rad, sideways at the tail; it builds up from link to link */
#define START_SAG 0.03     /* rad, likewise up and down: about what the shear does */

#define LAYING_LENGTHS 3  /* of the streamer, that it is towed to be laid */
#define LAYING_TIME 300.0 /* s, at most */
#define WILDEST_SWING 3.0 /* m/s, of a hydrophone about its front joint */
#define VAGUEST_ANGLE 2.0 /* rad, the sigma of a link's direction */

static vec3 all_three(double value)
{
    return (vec3){value, value, value};
}

static void guide(struct filter_design *design)
{
    struct tow_model *model = &design->model;
    double load_per_walk = GUIDED_INERTIA / sqrt(STEP_TIME);
    model->guided = true;
    model->inertia = (spatial){all_three(GUIDED_INERTIA), all_three(GUIDED_INERTIA)};
    model->linear_drag = model->quadratic_drag = (spatial){0};
    model->linear_drag.angular =
        vec3_scale((vec3){1 / TILTING_TIME, 1 / TILTING_TIME, 1 / TURNING_TIME}, GUIDED_INERTIA);
    model->righting = 0;
    design->disturbance.auv = (spatial){all_three(VELOCITY_WALK * load_per_walk),
                                        all_three(TURN_RATE_WALK * load_per_walk)};
}

/* The speed at which a weight per metre sinks through the water that passes along the streamer. */
static double sinking_speed(const struct scenario *scenario, double weight)
{
    const struct tow_design *tow = &scenario->tow;
    double pressure = scenario->filter_drag_factor * tow->water_density * tow->link_diameter / 2;
    double square = pressure * tow->link_normal_drag;
    double linear = pressure * PI * tow->link_skin_friction * scenario->geometry.speed;
    return 2 * weight / (linear + sqrt(linear * linear + 4 * square * weight));
}

/* A streamer sags by its sinking speed over its speed through the water. The shear grows from
 * nothing at the tow point, so it takes twice the speed at the tail to do as much. */
double rising_sigma(const struct scenario *scenario, double speed_variance)
{
    double weight = fabs(scenario->tow.link_weight);
    double sinking = sinking_speed(scenario, weight);
    double by_weight =
        2 * (sinking_speed(scenario, weight + scenario->link_weight_sigma) - sinking);
    double by_speed = 2 * sinking / scenario->geometry.speed;
    double sea = scenario->estimate_current * VERTICAL_SHEAR_SHARE * scenario->sea.shear_sigma;
    return sqrt(sea * sea + by_weight * by_weight + by_speed * by_speed * speed_variance);
}

struct filter *recorded_filter_create(const struct scenario *scenario)
{
    struct filter_design design = chosen_design(&(struct group){.scenarios = {scenario}});
    guide(&design);
    if (scenario->sparker_position_error == 0 && design.biases > 0)
        design.biases = scenario->usbl_bias > 0 ? BIAS_SPARKERS : BIAS_USBL;

    struct filter *filter = filter_create(&design, &(struct tow_state){0});
    if (filter) {
        const struct biases *bias = &scenario->bias;
        vec3_store(filter->bias, (vec3){bias->sound_speed, bias->trigger_delay, bias->compass});
    }
    return filter;
}

/* The current's variance is the caller's to add. */
static void predict(struct filter *filter, double current_decay, double shear_decay, double rising)
{
    struct covariance *covariance = filter->covariance;
    for (int i = 0; i < LEAD; i++) {
        double sigma = i == ERROR_SHEAR + 2 ? rising : filter->design.initial_sigma[i];
        covariance->decay[i] = i < ERROR_SHEAR ? current_decay : shear_decay;
        covariance->lead_noise[i] =
            i < ERROR_SHEAR ? 0 : sigma * sigma * (1 - shear_decay * shear_decay);
    }
    covariance_predict(covariance);
}

/* Adds to a column of F what its error does through the AUV's acceleration, by way of G. */
static void add_acceleration(struct filter *filter, int error, vec3 acceleration)
{
    struct covariance *covariance = filter->covariance;
    int rows = covariance->moving - LEAD;
    double sigmas[3];
    vec3_store(sigmas,
               vec3_scale(acceleration, GUIDED_INERTIA / filter->design.disturbance.auv.linear.x));
    for (int axis = 0; axis < 3; axis++)
        for (int row = 0; row < rows; row++)
            covariance->transition[error * rows + row] +=
                sigmas[axis] * covariance->noise_gain[axis * rows + row];
}

/* The state's velocity is through the water. To keep that over the ground as it turns, the AUV
 * accelerates by its turn rate across the current. */
void filter_coast(struct filter *filter, double rising)
{
    const struct filter_design *design = &filter->design;
    struct covariance *covariance = filter->covariance;
    struct tow_state *estimate = &filter->estimate;
    frame axes = quaternion_frame(estimate->attitude);
    vec3 current = frame_to_body(axes, estimate->current);
    vec3 rate = estimate->velocity.angular;
    filter->loads.auv.linear = vec3_scale(vec3_cross(rate, current), GUIDED_INERTIA);
    memset(covariance->transition, 0,
           (size_t)ERROR_SHEAR * (covariance->moving - LEAD) * sizeof(double));
    tow_step_with_jacobians(&design->model, estimate, &filter->loads, &design->disturbance,
                            filter->workspace, true,
                            (struct jacobians){covariance->transition, covariance->noise_gain});
    for (int axis = 0; axis < 3; axis++) {
        vec3 unit = vec3_unit(axis);
        if (axis < 2)
            add_acceleration(filter, ERROR_CURRENT + axis,
                             vec3_cross(rate, frame_to_body(axes, unit)));
        add_acceleration(filter, ERROR_ATTITUDE + axis,
                         vec3_cross(rate, vec3_cross(current, unit)));
        add_acceleration(filter, ERROR_RATE + axis, vec3_cross(unit, current));
    }
    covariance_form_noise(covariance);
    estimate->shear = vec3_scale(estimate->shear, design->shear_decay);
    predict(filter, 1, design->shear_decay, rising);
}

void filter_doubt_current(struct filter *filter, double bearing, double variance)
{
    double direction[2];
    lane_sincos(bearing, &direction[1], &direction[0]);
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < 2; k++)
            filter->covariance
                ->matrix[(ERROR_CURRENT + i) * filter->covariance->size + ERROR_CURRENT + k] +=
                variance * (direction[i] * direction[k]);
}

/* An element of Q's lower triangle, and of its mirror image. */
static void set_noise(struct covariance *covariance, int first, int second, double value)
{
    int body = covariance->size - LEAD;
    covariance->noise[(first - LEAD) * body + second - LEAD] = value;
    covariance->noise[(second - LEAD) * body + first - LEAD] = value;
}

/* A restart is a prediction in which F is zero and Q is the start's covariance. */
void filter_restart(struct filter *filter, const struct start *start, double rising)
{
    struct covariance *covariance = filter->covariance;
    const struct tow_model *model = &filter->design.model;
    size_t body = covariance->size - LEAD;
    tow_copy(model->links, &filter->estimate, &start->state);
    memset(covariance->transition, 0,
           (size_t)covariance->moving * (covariance->moving - LEAD) * sizeof(double));
    memset(covariance->noise, 0, body * body * sizeof(double));

    double sigma[ERROR_LINKS];
    vec3_store(sigma + ERROR_POSITION,
               (vec3){start->position_sigma, start->position_sigma, start->depth_sigma});
    vec3_store(sigma + ERROR_ATTITUDE, all_three(START_ATTITUDE));
    vec3_store(sigma + ERROR_VELOCITY, all_three(START_VELOCITY));
    vec3_store(sigma + ERROR_RATE, all_three(START_RATE));
    for (int i = LEAD; i < ERROR_LINKS; i++)
        set_noise(covariance, i, i, sigma[i] * sigma[i]);

    /* A link's first normal is about level. A bend travels aft, at about the speed of the tow. */
    double passing = vec3_norm(start->state.velocity.linear) / model->length;
    for (int k = 0; k < 2; k++) {
        double bend = (k == 0 ? START_BEND * START_BEND : START_SAG * START_SAG) / model->links;
        for (int i = 0; i < model->links; i++) {
            for (int behind = i; behind < model->links; behind++)
                set_noise(covariance, LINK_ERRORS(i) + k, LINK_ERRORS(behind) + k, (i + 1) * bend);
            int rate = LINK_ERRORS(i) + 2 + k;
            set_noise(covariance, rate, rate,
                      fmin(bend * passing * passing, START_RATE * START_RATE));
        }
    }
    predict(filter, 0, 0, rising);
}

static vec3 turn_about_vertical(vec3 a, double sine, double cosine)
{
    return (vec3){a.x * cosine - a.y * sine, a.x * sine + a.y * cosine, a.z};
}

void lay_streamer(const struct tow_model *model, struct tow_state *state)
{
    frame axes = quaternion_frame(state->attitude);
    for (int i = 0; i < model->links; i++)
        state->link[i] = (struct link){.axis = vec3_scale(axes.x, -1.0), .side = axes.y};
    double length = LAYING_LENGTHS * model->links * model->length;
    int steps = steps_in(fmin(length / vec3_norm(state->velocity.linear), LAYING_TIME));

    /* The AUV keeps its attitude, and the streamer is turned back by what the AUV would have. */
    double sine;
    double cosine;
    lane_sincos(-frame_to_world(axes, state->velocity.angular).z * STEP_TIME, &sine, &cosine);
    for (int step = 0; step < steps; step++) {
        struct tow_state towed;
        tow_copy(model->links, &towed, state);
        tow_step(model, &towed, &(struct tow_loads){0}, NULL);
        for (int i = 0; i < model->links; i++) {
            const struct link *link = &towed.link[i];
            state->link[i] = (struct link){turn_about_vertical(link->axis, sine, cosine),
                                           turn_about_vertical(link->rate, sine, cosine),
                                           turn_about_vertical(link->side, sine, cosine)};
        }
    }
}

bool filter_is_adrift(const struct filter *filter)
{
    const struct tow_model *model = &filter->design.model;
    const struct covariance *covariance = filter->covariance;
    for (int i = 0; i < model->links; i++) {
        double variance = 0;
        for (int row = LINK_ERRORS(i); row < LINK_ERRORS(i) + 2; row++)
            for (int column = 0; column <= row; column++) {
                double element = covariance->matrix[column * covariance->size + row];
                variance += element * element;
            }
        double swing = vec3_norm(filter->estimate.link[i].rate) * model->length;
        if (!(swing < WILDEST_SWING && variance < VAGUEST_ANGLE * VAGUEST_ANGLE))
            return true;
    }
    return false;
}
