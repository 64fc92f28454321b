/* Defines and fills NAME_estimate, NAME_bound, NAME_verdict and NAME_runs_needed. */
#include "src/result/verdicts.h"

#include <inttypes.h>

static struct slab_buffer define_number(struct dataset *dataset, const char *name,
                                        const char *suffix, const char *unit, const char *help,
                                        struct shape points)
{
    int variable =
        dataset_variable(dataset, pool_print(&dataset->pool, "%s_%s", name, suffix), NC_DOUBLE,
                         points, unit, pool_print(&dataset->pool, "%s requirement %s", help, name));
    dataset_allow_missing(dataset, variable);
    return slab_open(dataset, variable);
}

static struct verdict_variables
define_one(struct dataset *dataset, const struct requirement *requirement, struct shape points)
{
    const char *name = requirement->name;
    const char *unit = measure_unit(&requirement->measure);
    struct verdict_variables own = {0};
    own.estimate = define_number(dataset, name, "estimate", unit, "the statistic of", points);
    own.bound =
        define_number(dataset, name, "bound", unit, "one-sided confidence bound for", points);
    int verdict =
        dataset_variable(dataset, pool_print(&dataset->pool, "%s_verdict", name), NC_BYTE, points,
                         NULL, pool_print(&dataset->pool, "verdict on requirement %s", name));
    dataset_flags(dataset, verdict, DECISION_NAMES);
    dataset_text(dataset, verdict, "requirement", requirement->text);
    dataset_text(dataset, verdict, "comparison", comparison_names[requirement->comparison]);
    dataset_real(dataset, verdict, "limit", requirement->limit);
    dataset_text(dataset, verdict, "statistic",
                 measure_is_share(&requirement->measure)         ? "share"
                 : requirement->measure.kind == MEASURE_QUANTILE ? "quantile"
                                                                 : "mean");
    own.verdict = slab_open(dataset, verdict);
    own.runs_needed = define_number(dataset, name, "runs_needed", NULL,
                                    "about how many runs in all would settle", points);
    return own;
}

struct verdicts verdicts_define(struct dataset *dataset, const struct plan *plan,
                                struct shape points)
{
    int count = plan->experiment.requirement_count;
    struct verdicts verdicts = {plan, pool_allocate(&dataset->pool, count, sizeof *verdicts.each)};
    struct buffer names = {0};
    for (int i = 0; i < count; i++) {
        verdicts.each[i] = define_one(dataset, &plan->experiment.requirements[i], points);
        buffer_print(&names, "%s%s", i ? " " : "", plan->experiment.requirements[i].name);
    }
    if (count > 0)
        dataset_text(dataset, NC_GLOBAL, "requirements", names.data);
    buffer_free(&names);
    return verdicts;
}

void verdicts_write(const struct verdicts *verdicts, uint64_t point, int requirement,
                    struct verdict verdict)
{
    struct verdict_variables *own = &verdicts->each[requirement];
    slab_write_one(&own->estimate, verdict.estimate);
    slab_write_one(&own->bound, verdict.bound);
    slab_write_one(&own->verdict, verdict.decision);
    slab_write_one(&own->runs_needed, verdict.runs_needed);
    own->caveats[verdict.caveat]++;
    own->caveats[CAVEAT_NOT_FOUND] +=
        verdict.decision == MISSED && inputs_are_searched(verdicts->plan, point);
}

void verdicts_close(struct verdicts *verdicts)
{
    for (int i = 0; i < verdicts->plan->experiment.requirement_count; i++) {
        slab_close(&verdicts->each[i].estimate);
        slab_close(&verdicts->each[i].bound);
        slab_close(&verdicts->each[i].verdict);
        slab_close(&verdicts->each[i].runs_needed);
    }
}

void verdicts_warn(const struct verdicts *verdicts, struct buffer *warnings)
{
    static const char *const texts[CAVEAT_COUNT] = {
        [CAVEAT_COUNTED_AGAINST] = "some runs failed or have no value, and count against it",
        [CAVEAT_MISSING] = "some runs failed or have no value, which leaves a mean undecided. Ask "
                           "for a share, or give those runs a value with if(missing(X), ...)",
        [CAVEAT_CONSTANT] = "every run gave the same value, which leaves a mean undecided, as a "
                            "rare run could differ by any amount. Ask for a share or a quantile",
        [CAVEAT_NOT_FOUND] = "the search found no design that meets it. Widen the ranges, relax "
                             "the requirements, or raise search_runs",
    };
    const struct plan *plan = verdicts->plan;
    for (int i = 0; i < plan->experiment.requirement_count; i++) {
        for (int caveat = CAVEAT_NONE + 1; caveat < CAVEAT_COUNT; caveat++) {
            uint64_t points = verdicts->each[i].caveats[caveat];
            if (points == 0)
                continue;
            buffer_print(warnings, "Requirement %s", plan->experiment.requirements[i].name);
            if (plan->point_count > 1)
                buffer_print(warnings, ", at %" PRIu64 " of %" PRIu64 " points", points,
                             plan->point_count);
            buffer_print(warnings, ": %s.\n", texts[caveat]);
        }
    }
}
