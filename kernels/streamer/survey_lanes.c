/* Steps a group of runs from start to end. This is the one place where truth and filter meet.
 *
 * The Cramer-Rao bound obeys the filter's own covariance recursion, with every Jacobian taken at
 * the true state. So a second filter gives it, whose estimate is put back on the truth before each
 * use. Nothing flows from it to the first. */
#include "kernels/streamer/design.h"
#include "kernels/streamer/score.h"
#include "kernels/streamer/sensors.h"

struct survey {
    struct group group;
    struct truth truth;
    struct sensors sensors;
    struct filter *filter, *bound;
    struct score score;
    struct shot shot;
    struct snapshot snapshot;
};

/* A noisy fix of the tow, in still water. */
static void guess_start(const struct truth *truth, const lane *sigma, struct tow_state *guess)
{
    int links = truth->model.links;
    stream source = noise_stream(truth->group, "initial_error");
    lane error[ERROR_LIMIT] = {0};
    draw_normals(&source, LINK_ERRORS(links) - ERROR_POSITION, error + ERROR_POSITION);
    for (int i = ERROR_POSITION; i < LINK_ERRORS(links); i++)
        error[i] *= sigma[i];
    tow_copy(links, guess, &truth->state);
    tow_displace(links, guess, error, EVERY_LANE);
    guess->current = guess->shear = (vec3){0};
}

static bool start(struct survey *survey)
{
    truth_start(&survey->truth, &survey->group);
    sensors_start(&survey->sensors, &survey->group);

    struct filter_design design = chosen_design(&survey->group);
    struct tow_state guess;
    guess_start(&survey->truth, design.initial_sigma, &guess);
    survey->filter = filter_create(&design, &guess);
    if (!survey->filter)
        return false;
    score_start(&survey->score, &survey->group, survey->filter);
    if (!survey->group.scenarios[0]->bound)
        return true;
    design = ideal_design(&survey->group);
    design.pinned = true;
    survey->bound = filter_create(&design, &survey->truth.state);
    return survey->bound != NULL;
}

static struct filter *bound_on_truth(struct survey *survey)
{
    tow_copy(survey->truth.model.links, &survey->bound->estimate, &survey->truth.state);
    memcpy(survey->bound->bias, survey->truth.bias, sizeof survey->truth.bias);
    return survey->bound;
}

static void hear_shot(struct survey *survey)
{
    struct shot *shot = &survey->shot;
    filter_range(survey->filter, shot);
    for (int i = 0; i < shot->count; i++) {
        struct range_reading *reading = &shot->reading[i];
        if (mask_at(reading->heard, 0))
            survey->snapshot.range[shot->sparker][reading->hydrophone - 1] =
                LANE_AT(reading->range, 0);
        /* The bound is told which ranges are outliers, and weighs them as such. */
        reading->extra_variance = survey->sensors.outlier_variance[i];
    }
    if (survey->bound)
        filter_range(bound_on_truth(survey), shot);
}

static void step(struct survey *survey)
{
    spatial thrust = truth_step(&survey->truth);
    struct navigation readings;
    sensors_navigate(&survey->sensors, &survey->truth, &readings);

    filter_predict(survey->filter, thrust);
    filter_navigate(survey->filter, &readings);
    if (survey->bound) {
        filter_predict(survey->bound, thrust);
        filter_navigate(bound_on_truth(survey), &readings);
    }
    while (sensors_next_shot(&survey->sensors, &survey->truth, &survey->shot))
        hear_shot(survey);
    filter_end_step(survey->filter);
    if (survey->bound)
        filter_end_step(bound_on_truth(survey));
    score_step(&survey->score, &survey->truth, survey->filter, survey->bound);
}

static void forget_ranges(struct snapshot *snapshot)
{
    for (int sparker = 0; sparker < SPARKER_LIMIT; sparker++)
        for (int i = 0; i < LINK_LIMIT; i++)
            snapshot->range[sparker][i] = NAN;
}

static void record(struct survey *survey, const struct survey_watcher *watcher)
{
    if (!watcher->record)
        return;
    score_snapshot(&survey->truth, survey->filter, &survey->snapshot);
    watcher->record(watcher->context, &survey->snapshot);
    forget_ranges(&survey->snapshot);
}

static bool is_cancelled(const struct survey_watcher *watcher)
{
    return watcher->cancelled && watcher->cancelled(watcher->context);
}

static bool simulate_group(const struct survey_run *runs, int count, struct noise noise,
                           const struct survey_watcher *watcher)
{
    struct survey *survey = allocate_lanes(sizeof *survey);
    if (!survey)
        return false;
    double duration = 0;
    survey->group.noise = noise;
    for (int i = 0; i < LANE_WIDTH; i++) {
        const struct survey_run *run = &runs[i < count ? i : count - 1];
        survey->group.scenarios[i] = run->scenario;
        LANE_AT(survey->group.numbers, i) = run->number;
        duration = fmax(duration, run->scenario->duration);
    }
    bool started = start(survey);
    if (started) {
        forget_ranges(&survey->snapshot);
        record(survey, watcher);
        for (int i = steps_in(duration); i > 0 && !is_cancelled(watcher); i--) {
            step(survey);
            record(survey, watcher);
        }
        for (int i = 0; i < count; i++)
            score_result(&survey->score, runs[i].scenario, i, runs[i].result);
    }
    filter_free(survey->filter);
    filter_free(survey->bound);
    free(survey);
    return started;
}

bool LANE_NAME(survey_simulate_alike)(const struct survey_run *runs, int count, struct noise noise,
                                      const struct survey_watcher *watcher)
{
    for (int first = 0; first < count && !is_cancelled(watcher); first += LANE_WIDTH) {
        int size = count - first < LANE_WIDTH ? count - first : LANE_WIDTH;
        if (!simulate_group(runs + first, size, noise, watcher))
            return false;
    }
    return true;
}
