/* Scouts, and the generations of the evolution strategy with the draws that each gets. */
#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"
#include "src/methods/search/course.h"

enum { SCOUTING_LIMIT = 6, LAST_GENERATIONS = 4, DRAWS_AGAINST_FAULTS = 1000 };

/* Shares of a range. */
#define FIRST_SPREAD 0.2
#define WIDEST_SPREAD 0.5
#define FINEST_SPREAD 1e-7

/* The agreement between two halves of a generation's draws that the count of draws is steered to.
 */
#define AIMED_AGREEMENT 0.6

static void set_design(struct course *course, int candidate, const place at)
{
    for (int i = 0; i < course->space.size; i++) {
        const struct axis *axis = &course->space.axes[i];
        *design_value(course, candidate, i) = axis_round(axis, axis_value(axis, at[i]), 0);
    }
}

/* The stage at hand's, and the same at every point. */
static stream stream_of(const struct course *course, int candidate)
{
    return stream_open(stream_key(course->plan->settings->seed, "search/", "candidate"),
                       (uint64_t)course->state->stages * CANDIDATE_LIMIT + candidate);
}

/* The middle of the ranges, and a Latin hypercube. */
static void place_scout(const struct course *course, int scout, place at)
{
    uint64_t others = (uint64_t)course->stage->values[STAGE_CANDIDATES] - 1;
    stream keys = stream_of(course, 0);
    stream jitter = stream_of(course, scout);
    for (int i = 0; i < course->space.size; i++)
        at[i] = scout == 0 ? 0.5
                           : ((double)permuted_index(scout - 1, others, stream_next(&keys)) +
                              stream_uniform(&jitter)) /
                                 (double)others;
}

static void begin_scouting(struct course *course)
{
    int count =
        (int)within(SCOUT_SHARE * (double)course->search->runs / (course->state->is_random ? 4 : 1),
                    course->state->population, CANDIDATE_LIMIT);
    begin_stage(course, SCOUTING, count, draws_from(course, SCOUT_SHARE, count));
    for (int i = 0; i < count; i++) {
        place at;
        place_scout(course, i, at);
        set_design(course, i, at);
    }
}

void begin_search(struct course *course)
{
    const struct plan *plan = course->plan;
    const struct experiment *experiment = &plan->experiment;
    struct state *state = course->state;
    uint64_t point = course->stage->runs.point;
    state->is_random =
        inputs_is_random(plan, point, plan->study->parameter_count + experiment->objective->output);
    for (int i = 0; i < experiment->requirement_count; i++)
        state->is_random |=
            !inputs_is_certain(plan, point, &experiment->requirements[i].measure.formula);
    double runs = (double)course->search->runs;
    double usual = fmax(4 + 3 * log(course->space.size), 6);
    double draws = within(trials_fewest_draws(plan, trials_caution(course->search, plan)), 16, 24);
    state->population =
        (int)(state->is_random
                  ? within(runs / course_fewest_generations(course->space.size) / draws, usual,
                           16 + 0.7 * course->space.size)
                  : within(runs / course->search->generation_limit, usual, CANDIDATE_LIMIT));
    state->draws = runs / state->population / course_fewest_generations(course->space.size) / 2;
    begin_scouting(course);
}

static void draw_scores(const struct course *course, place *scores)
{
    for (int i = 0; i < course->state->population; i++) {
        stream source = stream_of(course, i);
        for (int k = 0; k < course->space.size; k++)
            scores[i][k] = stream_normal(&source);
    }
}

/* For each candidate of the next generation; 0 once the runs are used up. */
static double choose_draws(struct course *course)
{
    struct state *state = course->state;
    int probes = 1 + 2 * course->space.size;
    int generation = state->cma.generation;
    double left = floor(((double)course->search->runs - state->spent -
                         FINALISTS * draws_from(course, RUN_OFF_SHARE, FINALISTS) -
                         probes * draws_from(course, PROBE_SHARE, probes)) /
                        state->population);
    if (left < 1 + state->is_random || generation == course->search->generation_limit)
        return 0;
    if (!state->is_random)
        return 1;
    double least = fmax(left / (course->search->generation_limit - generation) / 2,
                        trials_fewest_draws(course->plan, course->trials->caution));
    least = state->has_faults ? fmax(least, DRAWS_AGAINST_FAULTS) : least;
    double most =
        left / fmax(course_fewest_generations(course->space.size) - generation, LAST_GENERATIONS);
    double last = generation > 0 ? (double)course->trials->draws : 0;
    most = generation + LAST_GENERATIONS > course_fewest_generations(course->space.size)
               ? fmax(most, last)
               : most;
    state->draws = fmax(fmin(fmax(state->draws, least), most), 2);
    return 1.5 * state->draws > left ? left : round(state->draws);
}

static bool has_converged(const struct course *course)
{
    bool has_reals = false;
    for (int i = 0; i < course->space.size; i++) {
        has_reals |= !course->space.axes[i].is_whole;
        if (!course->space.axes[i].is_whole && cma_spread(&course->state->cma, i) > FINEST_SPREAD)
            return false;
    }
    return has_reals;
}

static void go_on_evolving(struct course *course, int leader)
{
    struct state *state = course->state;
    double draws = has_converged(course) ? 0 : choose_draws(course);
    if (draws == 0) {
        begin_run_off(course, leader);
        return;
    }
    begin_stage(course, EVOLVING, state->population, draws);
    place scores[CANDIDATE_LIMIT];
    draw_scores(course, scores);
    for (int i = 0; i < state->population; i++) {
        place at;
        cma_place(&state->cma, scores[i], at);
        set_design(course, i, at);
    }
}

static int leader_of(const struct rank *ranks)
{
    int leader = 0;
    while (ranks[leader].first > 0)
        leader++;
    return leader;
}

/* False if they all tie. */
static bool note_differences(const struct course *course, const struct rank *ranks)
{
    bool differ = ranks[0].last - ranks[0].first < course->trials->candidates - 1;
    course->state->has_differed |= differ;
    return differ;
}

/* Scouts go out again for as long as they all tie. The generations start at the best, or
 * between those that the halves of the draws favour. */
void end_scouting(struct course *course)
{
    struct rank ranks[CANDIDATE_LIMIT];
    trials_rank(course->trials, 0, 1, ranks);
    bool all_tie = !note_differences(course, ranks);
    if (all_tie && course->state->stages < SCOUTING_LIMIT) {
        begin_scouting(course);
        return;
    }
    place start;
    place_scout(course, leader_of(ranks), start);
    for (int half = 0; half < 2 && course->trials->draws > 1; half++) {
        struct rank of_half[CANDIDATE_LIMIT];
        place leader;
        trials_rank(course->trials, half, 2, of_half);
        int first = of_half[leader_of(ranks)].first == 0 ? leader_of(ranks) : leader_of(of_half);
        place_scout(course, first, leader);
        for (int i = 0; i < course->space.size; i++)
            start[i] += (leader[i] - start[i]) / (half + 2);
    }
    cma_start(&course->state->cma, course->space.size, start, FIRST_SPREAD);
    if (all_tie && isnan(trials_score(course->trials, 0, 0, 1).objective))
        begin_run_off(course, 0);
    else
        go_on_evolving(course, leader_of(ranks));
}

/* The objective is that of the middle candidate, which luck does not flatter. */
static void note_generation(struct course *course, const struct rank *ranks)
{
    const struct cma *cma = &course->state->cma;
    int generation = cma->generation - 1;
    int middle = (course->state->population - 1) / 2;
    part_of(course, PART_SPENT, 0)[generation] = course->state->spent;
    for (int i = 0; i < course->state->population; i++)
        if (ranks[i].first <= middle && ranks[i].last >= middle)
            part_of(course, PART_PROGRESS, 0)[generation] =
                course->plan->experiment.objective->sign *
                trials_score(course->trials, i, 0, 1).objective;
    for (int i = 0; i < course->space.size; i++) {
        const struct axis *axis = &course->space.axes[i];
        part_of(course, PART_COURSE, i)[generation] =
            within(axis_value(axis, cma->mean[i]), axis->low, axis->high);
        part_of(course, PART_SPREAD, i)[generation] = cma_spread(cma, i) * axis_width(axis);
    }
}

/* Ranking by a noisy requirement holds the candidates back from its limit, the more so the fewer
 * the draws. This feedback brings their average to the margin and no further inside. */
static void adapt_leniencies(struct course *course)
{
    for (int i = 0; i < course->plan->experiment.requirement_count; i++) {
        double shortfall = trials_shortfall(course->trials, i);
        float *leniency = &course->state->leniencies[i];
        if (course->state->is_random && isfinite(shortfall))
            *leniency = (float)within(*leniency - 0.3 * within(shortfall, -2, 2), -1, 2);
    }
}

/* A whole number keeps spread enough to try its neighbours. */
void end_generation(struct course *course)
{
    struct state *state = course->state;
    struct rank ranks[CANDIDATE_LIMIT];
    place scores[CANDIDATE_LIMIT];
    place least;
    for (int i = 0; i < course->space.size; i++) {
        const struct axis *axis = &course->space.axes[i];
        least[i] = axis->is_whole ? 0.5 / normal_quantile(1 - 0.25 / (1 + course->space.size)) /
                                        axis_width(axis)
                                  : FINEST_SPREAD / 10;
    }
    trials_rank(course->trials, 0, 1, ranks);
    note_differences(course, ranks);
    draw_scores(course, scores);
    cma_update(&state->cma, scores, ranks, state->population, least, WIDEST_SPREAD);
    note_generation(course, ranks);
    if (state->is_random)
        state->draws *= exp(AIMED_AGREEMENT - fmax(trials_agreement(course->trials), 0));
    adapt_leniencies(course);
    state->has_faults |= trials_differ_in_faults(course->trials);
    go_on_evolving(course, leader_of(ranks));
}
