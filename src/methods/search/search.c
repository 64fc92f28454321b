/* `minimise` and `maximise`: reads the settings, and runs the candidates of a stage. */
#include "src/methods/search/search.h"

#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"
#include "src/base/text.h"
#include "src/methods/search/ranking.h"
#include "src/runs/sampler.h"

#include <inttypes.h>

enum { USUAL_RUNS_PER_VALUE = 4000 };

static bool find_inputs(const struct plan *plan, struct search *search, struct error *error)
{
    for (const struct draw *draw = plan->draws; draw < plan->draws + plan->draw_count; draw++) {
        bool is_searched = false;
        for (int of_case = 0; of_case < plan->experiment.case_count; of_case++)
            is_searched |=
                value_is_searched(experiment_value(&plan->experiment, of_case, draw->input));
        if (is_searched && search->input_count == SEARCH_LIMIT)
            return refuse(error, "at most %d values can be searched", SEARCH_LIMIT);
        if (is_searched)
            search->inputs[search->input_count++] = draw->input;
    }
    const struct settings *settings = plan->settings;
    if (plan->point_count > SEARCH_POINT_LIMIT)
        return refuse(error, "each point has a search of its own, and there can be at most %d",
                      SEARCH_POINT_LIMIT);
    return settings->store == STORE_RUNS || settings->baseline < 0 ||
           !inputs_are_searched(plan, plan_baseline_point(plan, 0)) ||
           refuse(error, "a baseline that is searched too needs store = runs");
}

/* The runs with which each candidate meets the rarest share that matters a few times; in thousands.
 */
static double runs_to_see(const struct plan *plan, const struct search *search)
{
    enum { CANDIDATES = 8, MOST = 1000000 };
    double runs =
        trials_fewest_draws(plan, 0) * CANDIDATES * course_fewest_generations(search->input_count);
    return runs < MOST ? 1000 * round(runs / 1000) : MOST;
}

static bool read_runs(struct plan *plan, struct search *search, struct error *error)
{
    const char *text = setting_text(plan->settings, SETTING_SEARCH_RUNS, &plan->pool);
    uint64_t fewest = course_fewest_runs(search->input_count);
    search->runs =
        (uint64_t)fmax(USUAL_RUNS_PER_VALUE * search->input_count, runs_to_see(plan, search));
    return !text ||
           (text_whole_number(text, &search->runs) && search->runs >= fewest &&
            (double)search->runs <= SEARCH_RUN_LIMIT) ||
           refuse(error, "for %d value%s, write a whole number from %" PRIu64 " to %g",
                  search->input_count, search->input_count == 1 ? "" : "s", fewest,
                  SEARCH_RUN_LIMIT);
}

static const char *identity_lines(struct plan *plan, const struct search *search)
{
    const struct experiment *experiment = &plan->experiment;
    const struct objective *objective = experiment->objective;
    struct buffer text = {0};
    buffer_print(&text, "%sobjective = %s %s\nsearch_runs = %" PRIu64 "\n", plan->needs.identity,
                 objective->sign > 0 ? "minimise" : "maximise",
                 measure_name(objective->kind, plan->study->outputs[objective->output].name,
                              objective->level, &plan->pool),
                 search->runs);
    for (int i = 0; i < experiment->requirement_count; i++)
        buffer_print(&text, "the search's requirement %s = %s\n", experiment->requirements[i].name,
                     experiment->requirements[i].canonical);
    return pool_take(&plan->pool, &text);
}

static bool configure(struct plan *plan, char *text, const void **options, struct error *error)
{
    if (text_same(text, "none"))
        return true;
    struct search *search = pool_allocate(&plan->pool, 1, sizeof *search);
    if (!find_inputs(plan, search, error))
        return setting_locate(&plan->input, plan->settings, SETTING_OBJECTIVE, error);
    if (!read_runs(plan, search, error))
        return setting_locate(&plan->input, plan->settings, SETTING_SEARCH_RUNS, error);
    search->generation_limit = 60 + 15 * search->input_count;

    struct method_needs *needs = &plan->needs;
    needs->stage_values = STAGE_DESIGNS + CANDIDATE_LIMIT * search->input_count;
    needs->outcome_values = outcome_offset(search, PART_COUNT, 0);
    needs->state_size = course_state_size();
    needs->preliminary_runs = search->runs;
    needs->names = outcome_names(search, plan);
    needs->identity = identity_lines(plan, search);
    needs->understood = pool_print(&plan->pool,
                                   "the search takes up to %" PRIu64 " runs a point, and %" PRIu64
                                   " fresh ones confirm its answer",
                                   search->runs, plan->settings->runs);
    if (2 * (double)search->runs < runs_to_see(plan, search) && trials_fewest_draws(plan, 0) > 100)
        needs->understood = pool_print(
            &plan->pool, "%s; that is too few to see so rare a share, which takes some %.0f",
            needs->understood, runs_to_see(plan, search));
    *options = search;
    return true;
}

/* A stage's candidates share their draws and their noise. The draws are a Latin hypercube, and the
 * noise is that of runs that no confirmation has. */
static void draw_for_search(const struct simulator *simulator, struct block block,
                            const double *values, uint64_t *noise, double *inputs)
{
    const struct plan *plan = simulator->plan;
    uint64_t first = (uint64_t)values[STAGE_FIRST_RUN];
    for (uint64_t i = 0; i < block.count; i++)
        noise[i] = RUN_REDRAWN | (first + (block.first + i - PRELIMINARY_RUN - first) /
                                              (uint64_t)values[STAGE_CANDIDATES]);
    for (const struct draw *draw = plan->draws; draw < plan->draws + plan->draw_count; draw++) {
        uint64_t key = stream_key(plan->settings->seed, "search/parameter/",
                                  plan->study->parameters[draw->input].name);
        double *column = inputs + plan->inputs[draw->input].column * simulator->capacity;
        LANE_VARIANT(first_uniforms, simulator->isa)(key, noise, (int)block.count, column);
        for (uint64_t i = 0; i < block.count; i++) {
            uint64_t stratum = permuted_index((noise[i] & ~RUN_REDRAWN) - first,
                                              (uint64_t)values[STAGE_DRAWS], hash_mix(key + first));
            column[i] = sampler_inside_stratum(stratum, values[STAGE_DRAWS], column[i]);
        }
    }
}

/* Without candidates, as when `check` times it, the searched values stay as they were drawn. */
static void set_designs(const struct search *search, const struct simulator *simulator,
                        struct block block, const double *values, double *inputs)
{
    uint64_t candidates = (uint64_t)values[STAGE_CANDIDATES];
    uint64_t first =
        candidates > 1 ? block.first - PRELIMINARY_RUN - (uint64_t)values[STAGE_FIRST_RUN] : 0;
    for (int slot = 0; candidates > 0 && slot < search->input_count; slot++) {
        double *column =
            inputs + simulator->plan->inputs[search->inputs[slot]].column * simulator->capacity;
        for (uint64_t i = 0; !isnan(values[STAGE_DESIGNS + slot]) && i < block.count; i++)
            column[i] =
                values[STAGE_DESIGNS + (first + i) % candidates * search->input_count + slot];
    }
}

static bool evaluate(const void *options, struct simulator *simulator,
                     const struct assignment *assignment, const struct rows *rows)
{
    const struct block *blocks = assignment->blocks;
    simulator_begin(simulator, blocks, assignment->block_count);
    uint64_t *noise = memcpy(allocate(simulator->count, sizeof(uint64_t)), simulator->numbers,
                             simulator->count * sizeof(uint64_t));
    if (block_is_preliminary(*blocks)) {
        for (size_t i = 0, row = 0; i < (size_t)assignment->block_count; row += blocks[i++].count)
            draw_for_search(simulator, blocks[i], assignment->values[i], noise + row,
                            rows->values + row);
        simulator_invert(simulator, rows->values, false);
    } else {
        simulator_draw(simulator, noise, rows->values);
    }
    for (size_t i = 0, row = 0; i < (size_t)assignment->block_count; row += blocks[i++].count)
        set_designs(options, simulator, blocks[i], assignment->values[i], rows->values + row);
    bool done = simulator_run(simulator, rows->values, noise, rows->status,
                              rows_column(rows, plan_column(simulator->plan, 0, 0)));
    free(noise);
    return done;
}

const struct method search_method = {
    .setting = SETTING_OBJECTIVE,
    .configure = configure,
    .next_stage = course_next_stage,
    .evaluate = evaluate,
    .replays = true,
    .write = outcome_write,
    .read_outcomes = outcome_read,
    .warn = outcome_warn,
};
