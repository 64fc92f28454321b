/* Works out a result's warnings, and stores them with the outputs that were never negative. */
#include "src/result/findings.h"

#include "src/statistics/estimate.h"
#include "src/study/status.h"

#include <inttypes.h>

/* More failures than this share of any point's runs are many. */
#define FAILURE_LIMIT 0.01

struct findings findings_create(const struct plan *plan, struct pool *pool)
{
    int outputs = plan->study->output_count;
    return (struct findings){plan, .means = pool_allocate(pool, outputs, sizeof(struct excess)),
                             .was_negative = pool_allocate(pool, outputs, sizeof(bool))};
}

static void judge(struct excess *excess, uint64_t point, double figure, double limit)
{
    if (figure > limit && (excess->points++ == 0 || figure > excess->worst)) {
        excess->worst = figure;
        excess->worst_point = point;
    }
}

static uint64_t count_failed(const uint64_t *status_counts)
{
    uint64_t failed = 0;
    for (int status = 0; status < RUN_STATUS_COUNT; status++)
        failed += status_is_failure(status) ? status_counts[status] : 0;
    return failed;
}

static void add_doubt(struct findings *findings, uint64_t point, const char *text)
{
    struct doubt *doubt = findings->doubts;
    while (doubt < findings->doubts + DOUBT_LIMIT - 1 && doubt->text && doubt->text != text)
        doubt++;
    if (doubt->points++ == 0)
        *doubt = (struct doubt){text, 1, point};
}

void findings_add_point(struct findings *findings, uint64_t point, const struct tally *tally,
                        const char *doubt)
{
    const struct plan *plan = findings->plan;
    for (int status = 0; status < RUN_STATUS_COUNT; status++)
        findings->status_counts[status] += tally->status_counts[status];
    if (doubt && tally->status_counts[RUN_OK] > 0)
        add_doubt(findings, point, doubt);
    double failed = (double)count_failed(tally->status_counts);
    judge(&findings->failures, point, failed / (failed + (double)tally->status_counts[RUN_OK]),
          FAILURE_LIMIT);
    if (plan->experiment.objective) {
        struct moments scored = tally_total(
            tally, plan->places[plan->experiment.objective->output].variate, TERM_VALUE);
        judge(&findings->unscored, point,
              1 - (double)scored.count / (failed + (double)tally->status_counts[RUN_OK]), 0);
    }
    for (int i = 0; i < plan->study->output_count; i++)
        if (plan->study->outputs[i].warning)
            judge(&findings->means[i], point,
                  estimate_mean(tally, i, plan->places[i].variate, TERM_VALUE).mean,
                  plan->study->outputs[i].warn_above);
}

static void tell_of_failures(const struct findings *findings, struct buffer *text)
{
    const uint64_t *counts = findings->status_counts;
    uint64_t failed = count_failed(counts);
    buffer_print(text, "%" PRIu64 " of %" PRIu64 " runs failed with a simulation error", failed,
                 failed + counts[RUN_OK]);
    for (int status = 0, named = 0; status < RUN_STATUS_COUNT; status++)
        if (status_is_failure(status) && counts[status] > 0)
            buffer_print(text, "%s%s: %" PRIu64, named++ ? ", " : " (", status_names[status],
                         counts[status]);
    buffer_print(text, ")");
    if (findings->plan->point_count > 1) {
        buffer_print(text, ", and as many as %.3g%% at ", 100 * findings->failures.worst);
        plan_describe_point(findings->plan, findings->failures.worst_point, text);
    }
    buffer_print(text, ". The statistics leave them out, and so may be biased.\n");
}

static void tell_of_mean(const struct plan *plan, const struct output *output, struct excess excess,
                         struct buffer *text)
{
    buffer_print(text, "The mean of %s is ", output->name);
    if (plan->point_count > 1) {
        buffer_print(text, "above %g at %" PRIu64 " of %" PRIu64 " points, and reaches %.3g at ",
                     output->warn_above, excess.points, plan->point_count, excess.worst);
        plan_describe_point(plan, excess.worst_point, text);
    } else {
        buffer_print(text, "%.3g", excess.worst);
    }
    buffer_print(text, ". %s\n", output->warning);
}

static void tell_of_unscored(const struct plan *plan, struct excess excess, struct buffer *text)
{
    buffer_print(text, "The objective has no value in %s%.3g%% of the fresh runs",
                 excess.points > 1 ? "up to " : "", 100 * excess.worst);
    plan_describe_points(plan, excess.worst_point, excess.points, text);
    buffer_print(
        text, ", and its confirmed value and gain leave them out. To hold that share down, add a "
              "requirement such as share(missing(search_objective)) <= 1 %%.\n");
}

static void tell_of_doubt(const struct plan *plan, const struct doubt *doubt, struct buffer *text)
{
    buffer_print(text, "The interval cannot be relied on");
    plan_describe_points(plan, doubt->first_point, doubt->points, text);
    buffer_print(text, ": %s\n", doubt->text);
}

/* Without the separator that ends the last item. */
static void put_list(struct dataset *dataset, const char *name, struct buffer *list)
{
    if (list->size > 0) {
        buffer_truncate(list, list->size - 1);
        dataset_late_text(dataset, name, list->data);
    }
    buffer_free(list);
}

bool findings_write(const struct findings *findings, const char *others, struct dataset *dataset)
{
    const struct study *study = findings->plan->study;
    struct buffer warnings = {0};
    struct buffer names = {0};
    if (findings->failures.points > 0)
        tell_of_failures(findings, &warnings);
    for (int i = 0; i < study->output_count; i++) {
        const struct output *output = &study->outputs[i];
        if (findings->means[i].points > 0)
            tell_of_mean(findings->plan, output, findings->means[i], &warnings);
        if (!findings->was_negative[i] && output->type != FIELD_CATEGORY &&
            !output->without_statistics)
            buffer_print(&names, "%s ", output->name);
    }
    if (findings->unscored.points > 0)
        tell_of_unscored(findings->plan, findings->unscored, &warnings);
    for (int i = 0; i < DOUBT_LIMIT && findings->doubts[i].text; i++)
        tell_of_doubt(findings->plan, &findings->doubts[i], &warnings);
    buffer_print(&warnings, "%s", others);
    bool has_warnings = warnings.size > 0;
    put_list(dataset, "warnings", &warnings);
    put_list(dataset, "never_negative_outputs", &names);
    return has_warnings;
}
