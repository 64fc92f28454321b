/* Splits a recording into legs, finds a good start for each, and has them all smoothed. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/follow.h"

#define MARGIN 60.0       /* s of the log that are used before the first shot, and after the last */
#define OPENING_TIME 40.0 /* s, at least, that settle a leg's start, and ... */
#define LONGEST_OPENING 300.0 /* ... at most */
#define SURE_START 0.1  /* of the streamer's length: a start that moves the tail less is kept */
#define OTHER_CURVE 1.2 /* rad, by which other starts bend the streamer */
#define CLEAR_GAIN 4.0  /* in misfit, by which one of those must win */
#define SIGMA_PER_MEDIAN 1.4826 /* of a Gaussian's sizes */
enum { OPENING_FIXES = 5, OPENING_SHOTS = 10 };

/* An opening is smoothed with ranges of at least these noises in turn, in m. Each pass starts where
 * the last would have, and leaves out the ranges that missed it. The first pass is too trusting to
 * lock out the sound ranges after it has believed an outlier. */
static const double opening_noise[] = {1, 0.3, 0};

struct locator {
    struct recording recording;
    enum isa isa;
    struct location *location;
    bool *suspect; /* [picks] */
    struct leg *legs;
    int leg_count;
};

static bool smooth(const struct locator *locator, const struct scenario *scenario,
                   const struct leg *legs, int count, struct tow_state *first)
{
    struct follower follower = {{scenario, locator->recording.log}, legs, locator->suspect};
    return smooth_legs(&follower, count, locator->isa, locator->location, first);
}

/* Suspects the ranges from `first` up to `end` that miss the last pass by more than the gate. */
static bool find_suspects(const struct locator *locator, int first, int end)
{
    const struct scenario *scenario = locator->recording.scenario;
    const double *residuals = locator->location->residuals;
    double *sizes = malloc((end - first + 1) * sizeof *sizes);
    if (!sizes)
        return false;
    int count = 0;
    for (int row = first; row < end; row++)
        if (!isnan(residuals[row]))
            sizes[count++] = fabs(residuals[row]);
    double noise = fmax(scenario->noise[SENSOR_RANGE], SIGMA_PER_MEDIAN * median_of(sizes, count));
    for (int row = first; row < end && scenario->range_gate > 0; row++)
        locator->suspect[row] = fabs(residuals[row]) > scenario->range_gate * noise;
    free(sizes);
    return true;
}

/* Each pass forgets where the last began, so what the ranges hardly show would wander off. That is
 * the streamer's sag, and the shear: those go back to how the streamer was laid. */
static void restore_sag(int links, const struct tow_state *laid, struct tow_state *state)
{
    state->shear = laid->shear;
    for (int i = 0; i < links; i++) {
        struct link *link = &state->link[i];
        vec3 axis = {link->axis.x, link->axis.y, laid->link[i].axis.z};
        axis = vec3_scale(axis, 1 / vec3_norm(axis));
        vec3 rate = {link->rate.x, link->rate.y};
        *link = (struct link){axis, vec3_add_scaled(rate, axis, -vec3_dot(rate, axis)),
                              carry_normal(link->side, link->axis, axis)};
    }
}

/* Improves a start into the opening's, and leaves its fit in the location. */
static bool refine(const struct locator *locator, const struct start *start, struct leg *opening)
{
    struct scenario scenario = *locator->recording.scenario;
    const struct picks *picks = &scenario.picks;
    int first = first_from(picks->time, picks->rows, opening->time - STEP_TIME / 2);
    int end =
        first_from(picks->time, picks->rows, opening->time + (opening->steps - 0.5) * STEP_TIME);
    memset(locator->suspect + first, 0, (end - first) * sizeof(bool));
    opening->start = *start;
    for (size_t i = 0; i < sizeof opening_noise / sizeof opening_noise[0]; i++) {
        scenario.noise[SENSOR_RANGE] =
            fmax(locator->recording.scenario->noise[SENSOR_RANGE], opening_noise[i]);
        if (!smooth(locator, &scenario, opening, 1, &opening->start.state) ||
            !find_suspects(locator, first, end))
            return false;
        restore_sag(scenario.tow.links, &start->state, &opening->start.state);
    }
    return true;
}

static struct leg opening_of(const struct locator *locator, const struct leg *leg)
{
    const struct logbook *log = locator->recording.log;
    const struct location *location = locator->location;
    int shot =
        (int)fmin(first_shot_from(location, leg->time) + OPENING_SHOTS, location->shot_count - 1);
    double fixed = logbook_time(log, CHANNEL_NORTH,
                                logbook_before(log, CHANNEL_NORTH, leg->time) + OPENING_FIXES);
    double span = lane_clamp(fmax(location->shots[shot].time, fixed) - leg->time, OPENING_TIME,
                             LONGEST_OPENING);
    return (struct leg){leg->time, (int)fmin(leg->steps, steps_in(span)), leg->start};
}

static vec3 tail_from_tow_point(const struct tow_model *model, const struct tow_state *state)
{
    vec3 joints[LINK_LIMIT + 1];
    tow_joints(model, state, joints);
    return vec3_sub(joints[model->links], joints[0]);
}

/* The rough start in a current, with the streamer as a turn would have bent it on top of that. */
static struct start other_start(const struct tow_model *model, struct start start, vec3 current,
                                double curve)
{
    struct tow_state *state = &start.state;
    vec3 rate = state->velocity.angular;
    state->current = current;
    state->velocity.linear =
        vec3_sub(state->velocity.linear, frame_to_body(quaternion_frame(state->attitude), current));
    state->velocity.angular.z +=
        curve * vec3_norm(state->velocity.linear) / (model->links * model->length);
    lay_streamer(model, state);
    state->velocity.angular = rate;
    return start;
}

/* The filter is linearised about its estimate, and what it learns of the biases from a poor start
 * it never unlearns. Ranges may also draw a streamer that was laid far off to its mirror image
 * about the line to the sparker, so then other starts compete. */
static bool settle_start(const struct locator *locator, const struct tow_model *model,
                         struct leg *leg)
{
    const struct location *location = locator->location;
    const struct start rough = leg->start;
    struct leg best = opening_of(locator, leg);
    if (!refine(locator, &rough, &best))
        return false;
    vec3 moved = vec3_sub(tail_from_tow_point(model, &best.start.state),
                          tail_from_tow_point(model, &rough.state));
    if (vec3_norm(moved) > SURE_START * model->links * model->length || location->restarts > 0) {
        double least = location->misfit - CLEAR_GAIN;
        vec3 current = best.start.state.current;
        struct start chosen = rough;
        for (int side = -1; side <= 1; side++) {
            struct start other = other_start(model, rough, current, side * OTHER_CURVE);
            if (!refine(locator, &other, &best))
                return false;
            chosen = location->misfit < least ? other : chosen;
            least = fmin(least, location->misfit);
        }
        if (!refine(locator, &chosen, &best))
            return false;
    }
    leg->start = best.start;
    return true;
}

/* Adds a leg for the shots that the log's rows from `first` to `last` cover, if any. It goes back
 * to a fix, and on to one, where there is one. */
static void add_leg(struct locator *locator, double first, double last)
{
    const struct logbook *log = locator->recording.log;
    const struct location *location = locator->location;
    int first_shot = first_shot_from(location, first - LONGEST_OVERHANG);
    int end_shot = first_shot_from(location, last + LONGEST_OVERHANG);
    if (first_shot == end_shot)
        return;
    double from = location->shots[first_shot].time;
    double to = location->shots[end_shot - 1].time;
    double fix_before =
        logbook_time(log, CHANNEL_NORTH, logbook_before(log, CHANNEL_NORTH, from) - 1);
    double fix_after = logbook_time(log, CHANNEL_NORTH, logbook_before(log, CHANNEL_NORTH, to));
    from = fmin(from, fmax(first, fmin(from - MARGIN, fix_before >= first ? fix_before : from)));
    to = fmax(to, fmin(last, fmax(to + MARGIN, fix_after <= last ? fix_after : to)));
    locator->legs[locator->leg_count++] = (struct leg){from, steps_in(to - from) + 2};
}

static bool find_legs(struct locator *locator)
{
    const struct logbook *log = locator->recording.log;
    int stretches = 1;
    for (int row = 1; row < log->rows; row++)
        stretches += log->time[row] - log->time[row - 1] > LONGEST_OUTAGE;
    locator->legs = calloc(stretches, sizeof *locator->legs);
    struct filter *filter = recorded_filter_create(locator->recording.scenario);
    bool done = locator->legs && filter;
    for (int first = 0, row = 1; done && row <= log->rows; row++) {
        if (row < log->rows && log->time[row] - log->time[row - 1] <= LONGEST_OUTAGE)
            continue;
        add_leg(locator, log->time[first], log->time[row - 1]);
        first = row;
    }
    for (int i = 0; done && i < locator->leg_count; i++) {
        struct leg *leg = &locator->legs[i];
        leg->start =
            rough_start(locator->recording, &filter->design.model, leg->time,
                        leg->time + leg->steps * STEP_TIME, &locator->location->from_ranges);
        locator->location->unplaced |= leg->start.position_sigma == 0;
        done = settle_start(locator, &filter->design.model, leg);
    }
    filter_free(filter);
    return done;
}

static bool find_shots(const struct scenario *scenario, struct location *location)
{
    const struct picks *picks = &scenario->picks;
    size_t count = 1;
    for (int row = 1; row < picks->rows; row++)
        count += picks->time[row] != picks->time[row - 1];
    *location = (struct location){
        .shots = calloc(count, sizeof *location->shots),
        .points = calloc(count * (scenario->tow.links + 1), sizeof *location->points),
        .fates = calloc(picks->rows, 1),
        .residuals = calloc(picks->rows, sizeof(double))};
    if (!location->shots || !location->points || !location->fates || !location->residuals)
        return false;
    for (int row = 0; row < picks->rows; row++) {
        location->residuals[row] = NAN;
        if (row == 0 || picks->time[row] != picks->time[row - 1])
            location->shots[location->shot_count++].time = picks->time[row];
    }
    return true;
}

bool recording_locate(struct recording recording, enum isa isa, struct location *location)
{
    struct locator locator = {recording, isa, location,
                              calloc(recording.scenario->picks.rows, sizeof(bool))};
    bool done = find_shots(recording.scenario, location) && locator.suspect &&
                find_legs(&locator) &&
                smooth(&locator, recording.scenario, locator.legs, locator.leg_count,
                       &(struct tow_state){0});
    free(locator.suspect);
    free(locator.legs);
    return done;
}

void location_free(struct location *location)
{
    free(location->shots);
    free(location->points);
    free(location->fates);
    free(location->residuals);
}
