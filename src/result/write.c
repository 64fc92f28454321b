/* Streams the journal into the file a point at a time, working out the statistics on the way. */
#include "src/result/write.h"

#include "src/base/stop.h"
#include "src/journal/cursor.h"
#include "src/result/define.h"
#include "src/result/findings.h"
#include "src/statistics/estimate.h"

#include <math.h>

/* Quantiles need all of a sample's values at once. As many samples as fit here share a pass. They
 * are the elements of the outputs, and then the requirements' formulas. */
#define QUANTILE_BYTES 16e6

struct writer {
    const struct result_source *source;
    const struct plan *plan;
    struct error *error;
    struct dataset dataset;
    struct result_variables variables;
    struct cursor cursor, baseline;
    struct tally tally;
    struct findings findings;
    char *estimates; /* [variate] see methods_estimate */
    size_t estimate_size;
    int sample_count, samples_per_pass;
    struct sample *samples; /* [samples_per_pass] */
    struct buffer scratch;
    size_t tally_bytes;
    struct quantile objective; /* at the point at hand */
};

static enum run_status absent_status(const struct writer *writer, uint64_t point)
{
    return writer->source->stages && writer->source->stages[point].stopped_early ? RUN_NOT_NEEDED
                                                                                 : RUN_NOT_RUN;
}

/* After a retry a point may stop sooner than it did, and the journal then has runs to spare. */
static void start_reading(const struct writer *writer, struct cursor *cursor, uint64_t point)
{
    cursor_start(cursor, point);
    if (absent_status(writer, point) == RUN_NOT_NEEDED)
        cursor->end = writer->source->stages[point].runs.first;
}

static void *estimate_of(const struct writer *writer, int variate)
{
    return writer->estimates + variate * writer->estimate_size;
}

static bool may_go_on(struct writer *writer)
{
    if (stop_requested())
        error_set(writer->error, EXIT_STOPPED, "stopped");
    return !stop_requested() && !writer->dataset.status;
}

static void write_rows(struct writer *writer, const struct rows *rows, size_t count)
{
    buffer_truncate(&writer->scratch, 0);
    double *values =
        buffer_extend(&writer->scratch, count * writer->plan->column_count * sizeof(double));
    for (size_t i = 0; i < count; i++)
        values[i] = rows->status[i];
    slab_write(&writer->variables.status, values, count);

    for (struct run_variable *variable = writer->variables.runs; variable->name; variable++) {
        int width = variable->simulations * variable->length;
        for (int k = 0; width > 1 && k < width; k++) {
            const double *column =
                rows_column(rows, run_variable_column(writer->plan, variable, k));
            for (size_t i = 0; i < count; i++)
                values[i * width + k] = column[i];
        }
        slab_write(&variable->slab, width > 1 ? values : rows_column(rows, variable->column),
                   count * width);
    }
}

/* The requirement that a sample is of, or NULL for an element's. */
static const struct requirement *requirement_of(const struct plan *plan, int sample)
{
    return sample < plan->element_count
               ? NULL
               : &plan->experiment.requirements[sample - plan->element_count];
}

static void gather(struct writer *writer, int first_sample, struct block block)
{
    const struct plan *plan = writer->plan;
    const struct rows *rows = &writer->cursor.rows;
    for (int k = 0; k < writer->samples_per_pass && first_sample + k < writer->sample_count; k++) {
        const struct requirement *requirement = requirement_of(plan, first_sample + k);
        if (!requirement) {
            sample_add(&writer->samples[k],
                       rows_column(rows, plan_column(plan, 0, first_sample + k)), block.first,
                       block.count);
        } else if (requirement->measure.kind == MEASURE_QUANTILE) {
            buffer_truncate(&writer->scratch, 0);
            double *values = buffer_extend(&writer->scratch, block.count * sizeof(double));
            rows_evaluate(plan, block.point, rows, block.count, writer->source->isa,
                          &requirement->measure.formula, values);
            sample_add(&writer->samples[k], values, block.first, block.count);
        }
    }
}

static bool any_negative(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (values[i] < 0)
            return true;
    return false;
}

static void find_quantiles(struct writer *writer, int element, struct sample *sample)
{
    const struct plan *plan = writer->plan;
    int output = 0;
    while (element >= plan->places[output].element + plan->places[output].length)
        output++;
    const struct output_place *place = &plan->places[output];
    bool *was_negative = &writer->findings.was_negative[output];
    *was_negative = *was_negative || any_negative((double *)sample->values.data, sample->count);
    if (plan->experiment.objective && plan->experiment.objective->output == output)
        writer->objective = estimate_objective(&writer->tally, sample);
    if (plan->study->outputs[output].type != FIELD_CATEGORY)
        estimate_quantiles(sample, estimate_of(writer, place->variate + element - place->element));
}

static void judge(struct writer *writer, int requirement, struct sample *stored)
{
    verdicts_write(&writer->variables.verdicts, writer->tally.point, requirement,
                   verdict_of(&writer->tally, requirement, stored));
}

static void use_samples(struct writer *writer, int first_sample)
{
    for (int k = 0; k < writer->samples_per_pass && first_sample + k < writer->sample_count; k++) {
        int requirement = first_sample + k - writer->plan->element_count;
        if (requirement >= 0)
            judge(writer, requirement, &writer->samples[k]);
        else
            find_quantiles(writer, first_sample + k, &writer->samples[k]);
        sample_clear(&writer->samples[k]);
    }
}

/* Reads a point's runs for some samples. The first pass also writes and tallies them. */
static bool pass_over_runs(struct writer *writer, uint64_t point, int first_sample)
{
    const struct plan *plan = writer->plan;
    bool paired = plan->settings->baseline >= 0 && first_sample == 0;
    const struct rows *rows = &writer->cursor.rows;
    start_reading(writer, &writer->cursor, point);
    if (paired)
        start_reading(writer, &writer->baseline, plan_baseline_point(plan, point));
    for (uint64_t first = 0; first < plan->settings->runs; first += rows->capacity) {
        size_t count = plan->settings->runs - first < rows->capacity ? plan->settings->runs - first
                                                                     : rows->capacity;
        if (!may_go_on(writer) ||
            !cursor_read(&writer->cursor, first, count, absent_status(writer, point),
                         writer->error) ||
            (paired && !cursor_read(&writer->baseline, first, count, RUN_NOT_RUN, writer->error)))
            return false;
        gather(writer, first_sample, (struct block){point, first, count});
        if (first_sample > 0)
            continue;
        methods_tally(&writer->tally, first, count, rows, paired ? &writer->baseline.rows : NULL);
        if (writer->variables.runs)
            write_rows(writer, rows, count);
    }
    use_samples(writer, first_sample);
    return true;
}

static bool take_runs(struct writer *writer, uint64_t point)
{
    tally_clear(&writer->tally);
    writer->tally.point = point;
    for (int sample = 0; sample < writer->sample_count; sample += writer->samples_per_pass)
        if (!pass_over_runs(writer, point, sample))
            return false;
    return true;
}

static bool take_tallies(struct writer *writer, uint64_t point)
{
    struct tally *tally = &writer->tally;
    uint64_t runs = writer->plan->settings->runs;
    if (!may_go_on(writer) || !cursor_tally(&writer->cursor, point, runs, tally, writer->error))
        return false;
    struct buffer *bytes = &writer->scratch;
    buffer_truncate(bytes, 0);
    tally_pack(tally, bytes);
    slab_write(&writer->variables.tally_size, &(double){(double)bytes->size}, 1);
    dataset_check(&writer->dataset, nc_put_vara(writer->dataset.id, writer->variables.tally,
                                                &writer->tally_bytes, &bytes->size, bytes->data));
    writer->tally_bytes += bytes->size;
    tally->status_counts[absent_status(writer, point)] += runs - tally_runs(tally);
    for (int i = 0; i < writer->plan->experiment.requirement_count; i++)
        judge(writer, i, NULL);
    if (writer->plan->experiment.objective)
        writer->objective = estimate_objective(tally, NULL);
    return true;
}

/* Whether a method doubts the point at hand or its baseline, whose difference then has no interval.
 */
static bool pair_is_doubted(struct writer *writer)
{
    const struct plan *plan = writer->plan;
    if (!plan->needs.doubt || plan->settings->baseline < 0)
        return false;
    struct tally base = tally_create(plan, writer->source->isa, true);
    bool is_doubted =
        plan->needs.doubt(&writer->tally) ||
        !cursor_tally(&writer->baseline, plan_baseline_point(plan, writer->tally.point),
                      plan->settings->runs, &base, writer->error) ||
        plan->needs.doubt(&base);
    tally_free(&base);
    return is_doubted;
}

static void write_statistics(struct writer *writer)
{
    const struct plan *plan = writer->plan;
    bool is_doubted = pair_is_doubted(writer);
    for (int output = 0; output < plan->study->output_count; output++) {
        const struct output_place *place = &plan->places[output];
        for (int variate = place->variate;
             variate < place->variate + place->length * place->category_count; variate++) {
            struct estimate *estimate = estimate_of(writer, variate);
            methods_estimate(&writer->tally, output, variate, estimate);
            if (is_doubted)
                estimate->difference.low = estimate->difference.high = NAN;
            if (plan->settings->store == STORE_SUMMARY && writer->tally.sketches[variate].least < 0)
                writer->findings.was_negative[output] = true;
        }
    }
    for (struct statistic_variable *variable = writer->variables.statistics; variable->statistic;
         variable++) {
        const struct statistic *statistic = variable->statistic;
        const struct output_place *place = &plan->places[variable->output];
        int step = statistic->unit == AS_COUNT ? place->category_count : 1; /* they share it */
        for (int level = 0; level < statistic_depth(statistic, plan); level++) {
            for (int i = 0; i < place->length * place->category_count; i += step) {
                const char *estimate = estimate_of(writer, place->variate + i);
                double value = ((const double *)(estimate + statistic->offset))[level];
                slab_write_one(&variable->slab, value);
            }
        }
    }
    for (int i = 0; i < status_count_of(plan->study); i++)
        slab_write(&writer->variables.status_count,
                   &(double){(double)writer->tally.status_counts[i]}, 1);
}

static void write_conclusions(struct writer *writer, uint64_t point)
{
    const struct plan *plan = writer->plan;
    const char *doubt = plan->needs.doubt ? plan->needs.doubt(&writer->tally) : NULL;
    findings_add_point(&writer->findings, point, &writer->tally, doubt);
    if (plan->needs.doubt)
        slab_write(&writer->variables.trusted, &(double){!doubt}, 1);
    double objective[] = {writer->objective.value, writer->objective.low, writer->objective.high};
    for (int i = 0; plan->experiment.objective && i < COUNT_OF(objective); i++)
        slab_write_one(&writer->variables.objective[i], objective[i]);
}

static void write_findings(struct writer *writer)
{
    struct buffer warnings = {0};
    methods_warn(writer->plan, writer->source->stages, &warnings);
    verdicts_warn(&writer->variables.verdicts, &warnings);
    if (findings_write(&writer->findings, buffer_text(&warnings), &writer->dataset) &&
        writer->source->has_warnings)
        *writer->source->has_warnings = true;
    buffer_free(&warnings);
}

static bool write_points(struct writer *writer)
{
    const struct plan *plan = writer->plan;
    bool of_summary = plan->settings->store == STORE_SUMMARY;
    double fitting = QUANTILE_BYTES / sizeof(double) / (double)plan->settings->runs;
    writer->sample_count = plan->element_count + plan->experiment.requirement_count;
    writer->samples_per_pass = (int)fmax(1, fmin(fitting, writer->sample_count));
    writer->samples = allocate(writer->samples_per_pass, sizeof(struct sample));
    for (int i = 0; i < writer->samples_per_pass; i++)
        writer->samples[i].plan = plan;
    writer->estimate_size = methods_estimate_size(plan);
    writer->estimates = allocate(plan->variate_count, writer->estimate_size);
    writer->cursor = cursor_create(writer->source->journal);
    writer->baseline = cursor_create(writer->source->journal);
    writer->tally = tally_create(plan, writer->source->isa,
                                 of_summary || plan->needs.terms > 0 || plan->needs.doubt);
    writer->findings = findings_create(plan, &writer->dataset.pool);

    bool going = true;
    for (uint64_t position = 0; position < plan->point_count && going; position++) {
        uint64_t point = plan_point_in_file(plan, position);
        going = of_summary ? take_tallies(writer, point) : take_runs(writer, point);
        if (going) {
            write_statistics(writer);
            write_conclusions(writer, point);
        }
    }
    if (going)
        write_findings(writer);

    for (int i = 0; i < writer->samples_per_pass; i++)
        sample_free(&writer->samples[i]);
    free(writer->samples);
    free(writer->estimates);
    cursor_free(&writer->cursor);
    cursor_free(&writer->baseline);
    tally_free(&writer->tally);
    buffer_free(&writer->scratch);
    return going;
}

bool result_write(const char *path, const struct result_source *source, struct error *error)
{
    const struct plan *plan = source->journal->plan;
    struct writer writer = {source, plan, error};
    bool with_runs = plan->settings->store == STORE_RUNS && !source->statistics_only;
    if (!dataset_create(&writer.dataset, path, error))
        return false;
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1)
            dataset_end_definitions(&writer.dataset);
        writer.variables = result_define(&writer.dataset, plan, source->stages, with_runs);
        layout_roles(&writer.dataset, plan, false);
        layout_provenance(&writer.dataset, plan, "result", source->provenance);
    }
    bool whole = write_points(&writer);
    if (source->journal->failures.size > 0)
        dataset_late_text(&writer.dataset, "failures", source->journal->failures.data);
    if (source->journal->was_retried)
        dataset_late_text(&writer.dataset, "retried", "yes");
    result_variables_close(&writer.variables);
    return dataset_publish(&writer.dataset, whole, error);
}

/* A sketch's bucket packs into a few bytes, and a sum into a few doubles. */
static double tally_size(const struct plan *plan)
{
    double runs = (double)plan->settings->runs;
    return plan->variate_count * (40 * fmin(plan->term_count * plan->replicate_count, runs) +
                                  4 * fmin(runs, SKETCH_BUCKETS));
}

double result_size(const struct plan *plan)
{
    enum { DEFINITION_BYTES = 700 };
    double per_point = RUN_STATUS_COUNT * sizeof(double);
    double per_run = 1;
    int variables = plan->study->parameter_count;
    struct pool pool = {0};
    const struct statistic *wanted = methods_statistics(plan, &pool);
    for (int output = 0; output < plan->study->output_count; output++) {
        const struct output_place *place = &plan->places[output];
        for (const struct statistic *statistic = wanted; statistic->suffix; statistic++) {
            bool held = statistic_suits(statistic, plan->study->outputs[output].type) &&
                        !plan->study->outputs[output].without_statistics;
            per_point += held * 8.0 * statistic_depth(statistic, plan) * place->length *
                         place->category_count;
            variables += held;
        }
    }
    for (struct run_variable *variable = layout_run_variables(plan, &pool); variable->name;
         variable++)
        per_run += variable->simulations * variable->length *
                   (variable->type == FIELD_REAL      ? 8
                    : variable->type == FIELD_INTEGER ? 4
                                                      : 1);
    pool_free(&pool);

    double runs = (double)plan->settings->runs;
    double points = (double)plan->point_count;
    double fixed = (20 + variables) * DEFINITION_BYTES + points * per_point;
    if (plan->settings->store == STORE_SUMMARY)
        return fixed + points * tally_size(plan);
    return fixed + runs * (sizeof(int) + points * per_run / plan->shard.count);
}

double journal_size(const struct plan *plan)
{
    double payload =
        plan->settings->store == STORE_SUMMARY
            ? tally_size(plan)
            : (double)plan->settings->runs * (double)record_row_size(plan) / plan->shard.count;
    payload +=
        (double)plan->needs.preliminary_runs * (double)record_row_size(plan) / plan->shard.count;
    return (double)plan->point_count * (sizeof(struct record) + payload);
}
