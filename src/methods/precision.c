/* `precision = OUTPUT HALF_WIDTH`: a point stops at the first checkpoint at which that output's
 * interval is narrow enough. docs/statistics.md states the rule. */
#include "src/methods/precision.h"

#include "src/base/text.h"
#include "src/methods/method.h"
#include "src/statistics/estimate.h"

#include <math.h>

/* A variance is not trusted until this many values differ from the commonest. */
enum { DIFFERING_VALUES = 16 };

enum { FIRST_CHECKPOINT = 128, FIRST_LONG_CHECKPOINT = 32 };

static bool parse(const struct study *study, char *text, struct pool *pool,
                  struct precision *precision, struct error *error)
{
    char *width = text + strcspn(text, " \t");
    if (!*width)
        return refuse(error, "write an output and a half-width, as in 'avoided 0.005'");
    *width++ = 0;

    const char **names = pool_allocate(pool, study->output_count + 1, sizeof(char *));
    for (int i = 0; i < study->output_count; i++)
        names[i] = study->outputs[i].name;
    precision->output = words_find(names, text);
    if (precision->output < 0) {
        error_set(error, EXIT_BAD_INPUT, "study %s has no such output", study->name);
        error_suggest(error, text, names);
        return false;
    }
    const struct output *output = &study->outputs[precision->output];
    if (output->without_statistics)
        return refuse(error, "it has no statistics beside rare; ask for rare_probability");
    if (output->dimension || output->type == FIELD_CATEGORY)
        return refuse(error, "choose an output that is one number a run");
    char *last = width + strlen(width) - (size_t)fmin((double)strlen(width), strlen("relative"));
    precision->is_relative = text_same(last, "relative");
    if (precision->is_relative)
        *last = 0;
    if (!setting_quantity(text_trim(width), precision->is_relative ? NULL : output->unit,
                          &precision->half_width, error))
        return false;
    if (precision->is_relative && precision->half_width >= 1)
        return refuse(error, "a relative half-width lies below 1; write it as 0.1 or 10 %%");
    return precision->half_width > 0 || refuse(error, "the half-width must be above 0");
}

static const char *describe(const struct precision *precision, const struct output *output,
                            struct pool *pool)
{
    double width = precision->half_width;
    if (precision->is_relative)
        return pool_print(pool, "%s to within %g%% of its value", output->name, 100 * width);
    if (output->type == FIELD_SWITCH)
        return pool_print(pool,
                          "%s to within %g percentage points (for %g%% of its value, add the word "
                          "relative)",
                          output->name, 100 * width, 100 * width);
    return pool_print(pool, "%s to within %s (absolute)", output->name,
                      QUANTITY_TEXT(width, output->unit));
}

static bool configure(struct plan *plan, char *text, const void **options, struct error *error)
{
    if (text_same(text, "none"))
        return true;
    struct precision *precision = pool_allocate(&plan->pool, 1, sizeof *precision);
    if (!parse(plan->study, text, &plan->pool, precision, error))
        return setting_locate(&plan->input, plan->settings, SETTING_PRECISION, error);
    if (plan->settings->sampler == SAMPLER_LHS) {
        error_set(
            error, EXIT_BAD_INPUT,
            "precision cannot stop a Latin hypercube early, since its strata are laid out for "
            "all the runs; use sampler = sobol or random");
        return input_locate(&plan->input, plan->settings->lines[SETTING_PRECISION], error);
    }
    struct method_needs *needs = &plan->needs;
    needs->stops_early = true;
    needs->headline = &plan->study->outputs[precision->output];
    needs->identity =
        pool_print(&plan->pool, "%sprecision = %s %s%s\n", needs->identity, needs->headline->name,
                   NUMBER_TEXT(precision->half_width), precision->is_relative ? " relative" : "");
    needs->understood = pool_print(&plan->pool, "a point stops once it knows %s",
                                   describe(precision, needs->headline, &plan->pool));
    *options = precision;
    return true;
}

bool precision_reached(const struct precision *precision, const struct tally *tally)
{
    const struct plan *plan = tally->plan;
    int variate = plan->places[precision->output].variate;
    struct location location = estimate_mean(tally, precision->output, variate, TERM_VALUE);
    if (plan->needs.doubt && plan->needs.doubt(tally))
        return false;
    double differing = location.count - (double)sketch_largest_count(&tally->sketches[variate]);
    if (plan->study->outputs[precision->output].type != FIELD_SWITCH &&
        differing < DIFFERING_VALUES)
        return false;
    return fmax(location.mean - location.low, location.high - location.mean) <=
           precision->half_width * (precision->is_relative ? fabs(location.mean) : 1);
}

/* Four to an octave; but Sobol's sequence is balanced at powers of two only. */
uint64_t precision_checkpoint(const struct plan *plan, uint64_t runs)
{
    uint64_t octave = plan->needs.long_runs ? FIRST_LONG_CHECKPOINT : FIRST_CHECKPOINT;
    while (2 * octave < runs)
        octave *= 2;
    uint64_t checkpoint = octave;
    while (checkpoint < runs)
        checkpoint += plan->settings->sampler == SAMPLER_SOBOL ? octave : octave / 4;
    return checkpoint;
}

/* Judges a point on the runs below `end`, and on nothing but those. */
static bool judge(const struct precision *precision, struct cursor *cursor, enum isa isa,
                  uint64_t end, struct stage *stage, struct error *error)
{
    struct tally tally = tally_create(cursor->journal->plan, isa, true);
    tally.only_output = tally.plan->needs.doubt ? -1 : precision->output;
    bool read = cursor_tally(cursor, stage->runs.point, end, &tally, error);
    stage->stopped_early = read && precision_reached(precision, &tally);
    tally_free(&tally);
    return read;
}

static bool next_stage(const void *options, struct cursor *cursor, enum isa isa,
                       struct stage *stage, struct error *error)
{
    const struct plan *plan = cursor->journal->plan;
    uint64_t point = stage->runs.point;
    uint64_t done = stage->runs.first + stage->runs.count;
    if (done > 0 && !judge(options, cursor, isa, done, stage, error))
        return false;

    /* A run in the journal shows that every checkpoint before it was judged not precise enough. */
    bool can_skip = done == 0 && !cursor->journal->has_retractions;
    uint64_t end =
        precision_checkpoint(plan, can_skip ? journal_point_end(cursor->journal, point) : done + 1);
    end = stage->stopped_early ? done : end < plan->settings->runs ? end : plan->settings->runs;
    stage->runs = (struct block){point, done, end - done};
    return true;
}

static void write_variables(const void *options, const struct plan *plan,
                            const struct stage *stages, struct dataset *dataset,
                            struct shape points)
{
    const struct precision *precision = options;
    dataset_text(dataset, NC_GLOBAL, "precision_output",
                 plan->study->outputs[precision->output].name);
    dataset_real(dataset, NC_GLOBAL, "precision", precision->half_width);
    if (precision->is_relative)
        dataset_text(dataset, NC_GLOBAL, "precision_relative", "yes");
    if (!stages)
        return;
    double *reached = allocate(plan->point_count, sizeof(double));
    for (uint64_t position = 0; position < plan->point_count; position++)
        reached[position] = stages[plan_point_in_file(plan, position)].stopped_early;
    int variable =
        dataset_variable(dataset, "precision_reached", NC_BYTE, points, NULL,
                         "1 where the precision was reached, 0 where the cap on runs came first");
    slab_put_all(dataset, variable, reached, plan->point_count);
    free(reached);
}

const struct method precision_method = {
    .setting = SETTING_PRECISION,
    .names = WORDS("precision_reached"),
    .configure = configure,
    .next_stage = next_stage,
    .write = write_variables,
};
