/* Splits a recording into legs, finds a good start for each, and smooths them all.
 *
 * The smoother's tape would not fit in memory, so the filter goes through the recording twice. The
 * first time it leaves a bookmark at the start of every piece. Then each piece, from the last, is
 * followed again with the tape running, and rewound. Memory grows with the root of the length. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/follow.h"
#include "kernels/streamer/geometry.h"

#define MARGIN 60.0       /* s of the log that are used before the first shot, and after the last */
#define OPENING_TIME 40.0 /* s, at least, that settle a leg's start, and ... */
#define LONGEST_OPENING 300.0   /* ... at most */
#define SIGMA_PER_MEDIAN 1.4826 /* of a Gaussian's sizes */
enum { OPENING_FIXES = 5, OPENING_SHOTS = 10, SHORTEST_PIECE = 600 };

/* An opening is smoothed with ranges of at least these noises in turn, in m. Each pass starts where
 * the last would have, and leaves out the ranges that missed it. The first pass is too trusting to
 * lock out the sound ranges after it has believed an outlier. */
static const double opening_noise[] = {1, 0.3, 0};

/* All that is needed to go on from the end of a step, or to smooth there. */
struct bookmark {
    struct progress progress;
    struct filter filter;
    double time;
    size_t mark; /* on the tape */
    double factor[];
};

struct bookmarks {
    struct bookmark **list; /* each stays allocated for its next use */
    int count, room;
};

struct pass {
    struct follower follower;
    struct smoother *smoother;
    struct bookmarks pieces, shots;
    struct location *location;
    double bias[BIAS_LIMIT]; /* as they are at the end */
    struct tow_state first;  /* the smoothed tow at the first step */
};

static size_t factor_bytes(const struct follower *follower)
{
    size_t size = follower->filter->covariance->size;
    return size * size * sizeof(double);
}

static bool leave_bookmark(struct pass *pass, struct bookmarks *bookmarks, double time)
{
    const struct follower *follower = &pass->follower;
    struct bookmark **place = &bookmarks->list[bookmarks->count++];
    if (!*place)
        *place = malloc(sizeof **place + factor_bytes(follower));
    if (!*place)
        return false;
    **place = (struct bookmark){follower->progress, *follower->filter, time,
                                smoother_mark(pass->smoother)};
    memcpy((*place)->factor, follower->filter->covariance->matrix, factor_bytes(follower));
    return true;
}

static void go_back(struct follower *follower, const struct bookmark *bookmark)
{
    follower->progress = bookmark->progress;
    *follower->filter = bookmark->filter;
    memcpy(follower->filter->covariance->matrix, bookmark->factor, factor_bytes(follower));
}

static void free_bookmarks(struct bookmarks *bookmarks)
{
    for (int i = 0; bookmarks->list && i < bookmarks->room; i++)
        free(bookmarks->list[i]);
    free((void *)bookmarks->list);
}

static void place_points(const struct tow_model *model, const struct tow_state *state, double delay,
                         vec3 *points)
{
    tow_joints(model, state, points);
    points[0] = state->position;
    for (int i = 0; i <= model->links; i++)
        points[i] = vec3_add_scaled(points[i], tow_velocity_at(model, state, i), delay);
}

static void record_shot(const struct pass *pass, const struct tow_state *smoothed, double now,
                        int number)
{
    const struct filter *filter = pass->follower.filter;
    const struct tow_model *model = &filter->design.model;
    struct located_shot *shot = &pass->location->shots[number];
    *shot = (struct located_shot){shot->time,
                                  true,
                                  tow_euler_angles(smoothed).z,
                                  smoothed->velocity.linear.x,
                                  {smoothed->current.x, smoothed->current.y},
                                  smoothed->shear.z /
                                      rising_sigma(pass->follower.recording.scenario, 0)};
    vec3 positions[LINK_LIMIT + 1];
    vec3 filtered[LINK_LIMIT + 1];
    place_points(model, smoothed, shot->time - now, positions);
    place_points(model, &filter->estimate, shot->time - now, filtered);
    for (int i = 0; i <= model->links; i++) {
        struct located_point *point =
            &pass->location->points[(size_t)number * (model->links + 1) + i];
        struct slope slopes[3];
        double spread[3][3];
        for (int axis = 0; axis < 3; axis++)
            filter_position_slope(filter, i, vec3_unit(axis), &slopes[axis]);
        smoother_spread(pass->smoother, slopes, spread);
        for (int axis = 0; axis < 3; axis++)
            point->sigma[axis] = sqrt(spread[axis][axis]);
        point->correlation = spread[0][1] / (point->sigma[0] * point->sigma[1]);
        vec3_store(point->position, positions[i]);
        vec3_store(point->filtered, filtered[i]);
    }
}

static int first_shot_from(const struct location *location, double time)
{
    int low = 0;
    for (int high = location->shot_count; low < high;) {
        int middle = low + (high - low) / 2;
        if (location->shots[middle].time < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void record_residual(const struct pass *pass, int row)
{
    const struct scenario *scenario = pass->follower.recording.scenario;
    const struct picks *picks = &scenario->picks;
    struct location *location = pass->location;
    int sparker = (int)picks->sparker[row] - 1;
    size_t shot = first_shot_from(location, picks->time[row]);
    const struct located_point *point =
        &location->points[shot * (scenario->tow.links + 1) + (int)picks->hydrophone[row]];
    double stated[3];
    sparker_on_track(&scenario->geometry, sparker, picks->time[row], stated);
    vec3 source = vec3_add(vec3_load(stated), vec3_load(pass->bias + SPARKER_BIAS(sparker)));
    location->residuals[row] =
        picks->range[row] -
        biased_range(pass->bias, vec3_norm(vec3_sub(vec3_load(point->position), source)));
}

/* Smooths at each bookmark of the piece on the tape. */
static bool rewind_piece(struct pass *pass)
{
    struct follower *follower = &pass->follower;
    const struct picks *picks = &follower->recording.scenario->picks;
    while (pass->shots.count > 0) {
        const struct bookmark *bookmark = pass->shots.list[--pass->shots.count];
        if (!smoother_rewind(pass->smoother, bookmark->mark))
            return false;
        go_back(follower, bookmark);
        double correction[FILTER_ERROR_LIMIT];
        smoother_correction(pass->smoother, correction);
        pass->first = follower->filter->estimate;
        tow_displace(follower->filter->design.model.links, &pass->first, correction, true);

        int end = bookmark->progress.pick;
        int first = first_from(picks->time, end, bookmark->time - 0.6 * STEP_TIME);
        for (int row = first; row < end; row++) {
            if (row == first || picks->time[row] != picks->time[row - 1])
                record_shot(pass, &pass->first, bookmark->time,
                            first_shot_from(pass->location, picks->time[row]));
            if (pass->location->fates[row] != RANGE_UNUSED)
                record_residual(pass, row);
        }
    }
    return smoother_rewind(pass->smoother, 0);
}

/* With the tape running, a leg's first step and each with a shot get a bookmark. */
static bool follow_piece(struct pass *pass, int steps, bool taped)
{
    struct follower *follower = &pass->follower;
    follower->smoother = taped ? pass->smoother : NULL;
    for (int i = 0; i < steps && isnan(pass->location->overflow); i++) {
        struct progress before = follower->progress;
        double time = follower_step(follower);
        if (!isfinite(vec3_norm(follower->filter->estimate.position)))
            pass->location->overflow = time;
        if (taped && (before.step == 0 || follower->progress.pick > before.pick) &&
            !leave_bookmark(pass, &pass->shots, time))
            return false;
    }
    return true;
}

static void read_constants(const struct filter *filter, struct estimate *constants)
{
    const struct covariance *covariance = filter->covariance;
    for (int i = 0; i < CONSTANT_COUNT; i++) {
        int row = covariance->moving + i;
        double variance = 0;
        for (int column = 0; column <= row && i < filter->design.biases; column++) {
            double element = covariance->matrix[column * covariance->size + row];
            variance += element * element;
        }
        constants[i] = (struct estimate){filter->bias[i], sqrt(variance)};
    }
}

static bool run_pass(struct pass *pass, int steps, int piece)
{
    struct follower *follower = &pass->follower;
    struct location *location = pass->location;
    read_constants(follower->filter, location->before);
    follower->tally = location;
    for (int left = steps; left > 0; left -= piece)
        if ((left > piece && !leave_bookmark(pass, &pass->pieces, 0)) ||
            !follow_piece(pass, left > piece ? piece : left, left <= piece))
            return false;
    follower->tally = NULL;
    read_constants(follower->filter, location->after);
    memcpy(pass->bias, follower->filter->bias, sizeof pass->bias);
    memcpy(location->sparker_offset, pass->bias + BIAS_SPARKERS, sizeof location->sparker_offset);

    while (isnan(location->overflow)) {
        if (!rewind_piece(pass))
            return false;
        if (pass->pieces.count == 0)
            break;
        go_back(follower, pass->pieces.list[--pass->pieces.count]);
        if (!follow_piece(pass, piece, true))
            return false;
    }
    return true;
}

struct locator {
    struct recording recording;
    enum isa isa;
    struct location *location;
    bool *suspect; /* [picks] */
    struct leg *legs;
    int leg_count;
};

/* Smooths some legs, and puts the result at their first step in `first`. */
static bool smooth(const struct locator *locator, const struct scenario *scenario,
                   const struct leg *legs, int count, struct tow_state *first)
{
    struct location *location = locator->location;
    memset(location->log_fit, 0, sizeof location->log_fit);
    location->range_fit = (struct fit){0};
    location->misfit = location->restarts = 0;
    location->overflow = NAN;
    int steps = 0;
    for (int i = 0; i < count; i++)
        steps += legs[i].steps;
    int piece = (int)fmax(SHORTEST_PIECE, sqrt(steps));
    struct pass pass = {{{scenario, locator->recording.log}, legs, locator->suspect},
                        .pieces.room = steps / piece + 1,
                        .shots.room = piece,
                        .location = location};
    pass.pieces.list = (struct bookmark **)calloc(pass.pieces.room, sizeof(struct bookmark *));
    pass.shots.list = (struct bookmark **)calloc(pass.shots.room, sizeof(struct bookmark *));
    if (pass.pieces.list && pass.shots.list && follower_start(&pass.follower))
        pass.smoother = smoother_create(pass.follower.filter->covariance, locator->isa);
    bool done = pass.smoother && run_pass(&pass, steps, piece);
    if (done && isnan(location->overflow) && location->restarts == 0)
        *first = pass.first;
    smoother_free(pass.smoother);
    filter_free(pass.follower.filter);
    free_bookmarks(&pass.pieces);
    free_bookmarks(&pass.shots);
    return done;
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

/* The filter is linearised about its estimate, and what it learns of the biases from a poor start
 * it never unlearns. */
static bool settle_start(const struct locator *locator, struct leg *leg)
{
    const struct logbook *log = locator->recording.log;
    const struct location *location = locator->location;
    struct scenario scenario = *locator->recording.scenario;
    const struct picks *picks = &scenario.picks;
    int shot =
        (int)fmin(first_shot_from(location, leg->time) + OPENING_SHOTS, location->shot_count - 1);
    double fixed = logbook_time(log, CHANNEL_NORTH,
                                logbook_before(log, CHANNEL_NORTH, leg->time) + OPENING_FIXES);
    double span = lane_clamp(fmax(location->shots[shot].time, fixed) - leg->time, OPENING_TIME,
                             LONGEST_OPENING);
    struct leg opening = *leg;
    opening.steps = (int)fmin(leg->steps, steps_in(span));
    int first = first_from(picks->time, picks->rows, leg->time - STEP_TIME / 2);
    int end = first_from(picks->time, picks->rows, leg->time + (opening.steps - 0.5) * STEP_TIME);
    for (size_t i = 0; i < sizeof opening_noise / sizeof opening_noise[0]; i++) {
        scenario.noise[SENSOR_RANGE] =
            fmax(locator->recording.scenario->noise[SENSOR_RANGE], opening_noise[i]);
        if (!smooth(locator, &scenario, &opening, 1, &opening.start.state) ||
            !find_suspects(locator, first, end))
            return false;
    }
    leg->start = opening.start;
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
        done = settle_start(locator, leg);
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
