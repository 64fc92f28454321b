/* Smooths a recording's legs.
 *
 * The smoother's tape would not fit in memory, so the filter goes through them twice. The first
 * time it leaves a bookmark at the start of every piece. Then each piece, from the last, is
 * followed again with the tape running, and rewound. Memory grows with the root of the length. */
#include "kernels/streamer/follow.h"
#include "kernels/streamer/geometry.h"

enum { SHORTEST_PIECE = 600 }; /* steps */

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

int first_shot_from(const struct location *location, double time)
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
        /* A shot on the step's very edge is recorded again, if it belongs to the one before. */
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

bool smooth_legs(const struct follower *follower, int count, enum isa isa,
                 struct location *location, struct tow_state *first)
{
    memset(location->log_fit, 0, sizeof location->log_fit);
    location->range_fit = (struct fit){0};
    location->misfit = location->fix_lead = 0;
    location->restarts = 0;
    location->overflow = NAN;
    int steps = 0;
    for (int i = 0; i < count; i++)
        steps += follower->legs[i].steps;
    int piece = (int)fmax(SHORTEST_PIECE, sqrt(steps));
    struct pass pass = {*follower, .pieces.room = steps / piece + 1, .shots.room = piece,
                        .location = location};
    pass.pieces.list = (struct bookmark **)calloc(pass.pieces.room, sizeof(struct bookmark *));
    pass.shots.list = (struct bookmark **)calloc(pass.shots.room, sizeof(struct bookmark *));
    if (pass.pieces.list && pass.shots.list && follower_start(&pass.follower))
        pass.smoother = smoother_create(pass.follower.filter->covariance, isa);
    bool done = pass.smoother && run_pass(&pass, steps, piece);
    if (done && isnan(location->overflow) && location->restarts == 0)
        *first = pass.first;
    smoother_free(pass.smoother);
    filter_free(pass.follower.filter);
    free_bookmarks(&pass.pieces);
    free_bookmarks(&pass.shots);
    return done;
}
