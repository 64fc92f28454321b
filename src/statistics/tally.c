/* Adds rows to a point's sums and sketches. */
#include "src/statistics/tally.h"

#include <math.h>

enum { CHUNK = EXACT_SUM_CHUNK };

static int term_count_of(const struct plan *plan)
{
    if (plan->design_count > 1)
        return TERM_STEP + 2 * (plan->design_count - DESIGN_FIRST_FACTOR);
    return plan->settings->baseline >= 0 ? TERM_DIFFERENCE + 1 : 1;
}

static int replicate_count_of(const struct plan *plan)
{
    return plan->settings->sampler != SAMPLER_RANDOM || plan->design_count > 1 ? REPLICATES : 1;
}

int tally_sums_per_variate(const struct plan *plan)
{
    return term_count_of(plan) * replicate_count_of(plan);
}

static size_t moments_count(const struct plan *plan)
{
    return (size_t)plan->variate_count * tally_sums_per_variate(plan);
}

struct tally tally_create(const struct plan *plan, enum isa isa, bool with_sketches)
{
    return (struct tally){
        .plan = plan,
        .isa = isa,
        .only_output = -1,
        .term_count = term_count_of(plan),
        .replicate_count = replicate_count_of(plan),
        .moments = allocate(moments_count(plan), sizeof(struct moments)),
        .sketches = with_sketches ? allocate(plan->variate_count, sizeof(struct sketch)) : NULL};
}

void tally_clear(struct tally *tally)
{
    memset(tally->status_counts, 0, sizeof tally->status_counts);
    for (size_t i = 0, count = moments_count(tally->plan); i < count; i++)
        moments_clear(&tally->moments[i]);
    for (int i = 0; tally->sketches && i < tally->plan->variate_count; i++)
        sketch_free(&tally->sketches[i]);
}

void tally_free(struct tally *tally)
{
    tally_clear(tally);
    free(tally->moments);
    free(tally->sketches);
}

/* One variate of up to CHUNK consecutive runs. */
struct chunk {
    struct tally *tally;
    int variate;
    uint64_t first;
    int count;
};

static bool any_missing(const double *values, int count)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += values[i];
    return isnan(sum);
}

/* Adds a value a run, leaving out the missing ones. */
static void add_term(const struct chunk *chunk, int term, const double *values)
{
    struct tally *tally = chunk->tally;
    int replicates = tally->replicate_count;
    bool is_product = term >= TERM_STEP && (term - TERM_STEP) % 2 == 1;
    for (int start = 0; start < replicates && start < chunk->count; start++) {
        double gathered[CHUNK];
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
        (&sums->sum, is_product ? NULL : &sums->squares, present, count);
        if (term == TERM_VALUE && tally->sketches)
            sketch_add(&tally->sketches[chunk->variate], present, count);
    }
}

/* Only runs that have a value in every design count. */
static void add_sensitivity(const struct chunk *chunk, const struct rows *rows, int element)
{
    const struct plan *plan = chunk->tally->plan;
    double a[CHUNK];
    double b[CHUNK];
    for (int i = 0; i < chunk->count; i++) {
        bool whole = true;
        for (int design = 0; design < plan->design_count; design++)
            whole &= !isnan(rows_column(rows, plan_column(plan, design, element))[i]);
        a[i] = whole ? rows_column(rows, plan_column(plan, DESIGN_RUN, element))[i] : NAN;
        b[i] = whole ? rows_column(rows, plan_column(plan, DESIGN_ALL_REDRAWN, element))[i] : NAN;
    }
    add_term(chunk, TERM_POOLED, a);
    add_term(chunk, TERM_POOLED, b);

    for (int k = 0; k < plan->design_count - DESIGN_FIRST_FACTOR; k++) {
        const double *c = rows_column(rows, plan_column(plan, DESIGN_FIRST_FACTOR + k, element));
        double steps[CHUNK];
        double products[CHUNK];
        for (int i = 0; i < chunk->count; i++) {
            steps[i] = c[i] - a[i];
            products[i] = b[i] * steps[i];
        }
        add_term(chunk, TERM_STEP + 2 * k, steps);
        add_term(chunk, TERM_PRODUCT + 2 * k, products);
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
    int column = plan_column(plan, DESIGN_RUN, element);
    double scratch[CHUNK];
    scratch[0] = 0; /* a chunk is never empty, which the compiler cannot know */
    const double *values =
        variate_values(rows_column(rows, column), chunk->count, category, scratch);
    add_term(chunk, TERM_VALUE, values);
    if (baseline) {
        double differences[CHUNK];
        const double *base =
            variate_values(rows_column(baseline, column), chunk->count, category, differences);
        for (int i = 0; i < chunk->count; i++)
            differences[i] = values[i] - base[i];
        add_term(chunk, TERM_DIFFERENCE, differences);
    }
    if (plan->design_count > 1 && category < 0)
        add_sensitivity(chunk, rows, element);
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
    for (size_t done = 0; done < count; done += CHUNK) {
        struct chunk chunk = {tally, 0, first + done,
                              (int)(count - done < CHUNK ? count - done : CHUNK)};
        struct rows own = rows_from(rows, done);
        struct rows base = rows_from(baseline ? baseline : rows, done);
        count_statuses(tally, own.status, chunk.count);
        for (int output = 0; output < plan->study->output_count; output++) {
            const struct output_place *place = &plan->places[output];
            bool is_category = plan->study->outputs[output].type == FIELD_CATEGORY;
            bool wanted = tally->only_output < 0 || tally->only_output == output;
            for (int i = 0; wanted && i < place->length * place->category_count; i++) {
                chunk.variate = place->variate + i;
                add_variate(&chunk, place->element + i / place->category_count,
                            is_category ? i % place->category_count : -1, &own,
                            baseline ? &base : NULL);
            }
        }
    }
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
    buffer_put_number(bytes, RUN_STATUS_COUNT);
    for (int i = 0; i < RUN_STATUS_COUNT; i++)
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
