/* Adds rows to a point's sums and sketches. */
#include "src/statistics/tally.h"

#include "src/study/status.h"

#include <math.h>

static size_t moments_count(const struct plan *plan)
{
    return (size_t)plan->variate_count * plan->term_count * plan->replicate_count;
}

struct tally tally_create(const struct plan *plan, enum isa isa, bool with_sketches)
{
    return (struct tally){.plan = plan,
                          .isa = isa,
                          .only_output = -1,
                          .moments = allocate(moments_count(plan), sizeof(struct moments)),
                          .sketches = allocate(plan->variate_count, sizeof(struct sketch)),
                          .first_sketched = with_sketches ? 0 : plan->required_variate};
}

void tally_clear(struct tally *tally)
{
    memset(tally->status_counts, 0, sizeof tally->status_counts);
    for (size_t i = 0, count = moments_count(tally->plan); i < count; i++)
        moments_clear(&tally->moments[i]);
    for (int i = tally->first_sketched; i < tally->plan->variate_count; i++)
        sketch_free(&tally->sketches[i]);
}

void tally_free(struct tally *tally)
{
    tally_clear(tally);
    free(tally->moments);
    free(tally->sketches);
}

static bool any_missing(const double *values, int count)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += values[i];
    return isnan(sum);
}

void tally_add_term(const struct chunk *chunk, int term, const double *values, bool with_squares)
{
    struct tally *tally = chunk->tally;
    int replicates = tally->plan->replicate_count;
    for (int start = 0; start < replicates && start < chunk->count; start++) {
        double gathered[TALLY_CHUNK];
        const double *present = values;
        int count = chunk->count;
        if (replicates > 1 || any_missing(values, count)) {
            present = gathered;
            count = 0;
            for (int i = start; i < chunk->count; i += replicates) {
                gathered[count] = values[i];
                count += !isnan(values[i]);
            }
        }
        struct moments *sums =
            tally_term(tally, chunk->variate, term) + (chunk->first + start) % replicates;
        sums->count += count;
        LANE_VARIANT(exact_sum_add_many, tally->isa)
        (&sums->sum, with_squares ? &sums->squares : NULL, present, count);
        if (term == TERM_VALUE && chunk->variate >= tally->first_sketched)
            sketch_add(&tally->sketches[chunk->variate], present, count);
    }
}

/* A variate's values: the column itself, or for a category 1 where the column holds it and else 0.
 */
static const double *variate_values(const double *column, int count, int category, double *scratch)
{
    if (category < 0)
        return column;
    for (int i = 0; i < count; i++)
        scratch[i] = isnan(column[i]) ? NAN : (double)(column[i] == category);
    return scratch;
}

static void add_variate(const struct chunk *chunk, int element, int category,
                        const struct rows *rows, const struct rows *baseline)
{
    const struct plan *plan = chunk->tally->plan;
    int column = plan_column(plan, 0, element);
    double scratch[TALLY_CHUNK];
    scratch[0] = 0; /* a chunk is never empty, which the compiler cannot know */
    const double *values =
        variate_values(rows_column(rows, column), chunk->count, category, scratch);
    tally_add_term(chunk, TERM_VALUE, values, true);
    if (baseline) {
        double differences[TALLY_CHUNK];
        const double *base =
            variate_values(rows_column(baseline, column), chunk->count, category, differences);
        for (int i = 0; i < chunk->count; i++)
            differences[i] = values[i] - base[i];
        tally_add_term(chunk, TERM_DIFFERENCE, differences, true);
    }
}

static void add_requirement(struct chunk chunk, int index, const struct rows *rows)
{
    const struct tally *tally = chunk.tally;
    const struct requirement *requirement = &tally->plan->experiment.requirements[index];
    double values[TALLY_CHUNK];
    rows_evaluate(tally->plan, tally->point, rows, chunk.count, tally->isa,
                  &requirement->measure.formula, values);
    chunk.variate = plan_required_variate(tally->plan, index, REQUIRED_VALUE);
    tally_add_term(&chunk, TERM_VALUE, values, true);
    for (int i = 0; i < chunk.count; i++)
        values[i] = status_was_run(rows->status[i])
                        ? (double)requirement_is_good(requirement, values[i])
                        : NAN;
    chunk.variate = plan_required_variate(tally->plan, index, REQUIRED_GOOD);
    tally_add_term(&chunk, TERM_VALUE, values, true);
}

static void count_statuses(struct tally *tally, const uint8_t *status, size_t count)
{
    for (size_t i = 0; i < count;) {
        size_t same = memcmp(status + i, status + i + 1, count - i - 1) == 0 ? count - i : 1;
        tally->status_counts[status[i] < RUN_STATUS_COUNT ? status[i] : RUN_MODEL_ERROR] += same;
        i += same;
    }
}

void tally_add(struct tally *tally, uint64_t first, size_t count, const struct rows *rows,
               const struct rows *baseline)
{
    const struct plan *plan = tally->plan;
    for (size_t done = 0; done < count; done += TALLY_CHUNK) {
        struct chunk chunk = tally_chunk(tally, first + done, count - done);
        struct rows own = rows_from(rows, done);
        struct rows base = rows_from(baseline ? baseline : rows, done);
        count_statuses(tally, own.status, chunk.count);
        for (int output = 0; output < plan->study->output_count; output++) {
            const struct output_place *place = &plan->places[output];
            bool is_category = plan->study->outputs[output].type == FIELD_CATEGORY;
            bool wanted = !plan->study->outputs[output].without_statistics &&
                          (tally->only_output < 0 || tally->only_output == output);
            for (int i = 0; wanted && i < place->length * place->category_count; i++) {
                chunk.variate = place->variate + i;
                add_variate(&chunk, place->element + i / place->category_count,
                            is_category ? i % place->category_count : -1, &own,
                            baseline ? &base : NULL);
            }
        }
        for (int i = 0; tally->only_output < 0 && i < plan->experiment.requirement_count; i++)
            add_requirement(chunk, i, &own);
    }
}

struct moments tally_total(const struct tally *tally, int variate, int term)
{
    const struct moments *replicates = tally_term(tally, variate, term);
    struct moments all = replicates[0];
    for (int i = 1; i < tally->plan->replicate_count; i++)
        moments_merge(&all, &replicates[i]);
    return all;
}

uint64_t tally_runs(const struct tally *tally)
{
    uint64_t runs = 0;
    for (int i = 0; i < RUN_STATUS_COUNT; i++)
        runs += tally->status_counts[i];
    return runs;
}

void tally_pack(const struct tally *tally, struct buffer *bytes)
{
    int statuses = status_count_of(tally->plan->study);
    buffer_put_number(bytes, statuses);
    for (int i = 0; i < statuses; i++)
        buffer_put_number(bytes, tally->status_counts[i]);
    for (size_t i = 0, count = moments_count(tally->plan); i < count; i++)
        moments_pack(&tally->moments[i], bytes);
    for (int i = 0; i < tally->plan->variate_count; i++)
        sketch_pack(&tally->sketches[i], bytes);
}

bool tally_merge_packed(struct tally *tally, const void *bytes, size_t size)
{
    struct reader reader = {bytes, size};
    uint64_t statuses = reader_number(&reader);
    if (statuses > RUN_STATUS_COUNT)
        return false;
    for (uint64_t i = 0; i < statuses; i++)
        tally->status_counts[i] += reader_number(&reader);
    for (size_t i = 0, count = moments_count(tally->plan); i < count; i++)
        moments_merge_packed(&tally->moments[i], &reader);
    for (int i = 0; i < tally->plan->variate_count; i++)
        sketch_merge_packed(&tally->sketches[i], &reader);
    return !reader.broken && reader.left == 0;
}
