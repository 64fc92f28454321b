/* Quantiles by selection, which is faster than a sort and needs no more memory, and Wilks's bounds.
 */
#include "src/statistics/quantiles.h"

#include "src/statistics/intervals.h"
#include "src/statistics/worth.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

const double quantile_levels[QUANTILE_COUNT] = {0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};

enum { RANK_COUNT = 2 * QUANTILE_COUNT };

void sample_add(struct sample *sample, const double *values, uint64_t first, size_t count)
{
    double *kept = buffer_extend(&sample->values, count * sizeof(double));
    size_t present = 0;
    for (size_t i = 0; i < count; i++) {
        kept[present] = values[i];
        present += !isnan(values[i]);
    }
    sample->count += present;
    buffer_truncate(&sample->values, sample->count * sizeof(double));
    for (size_t i = 0; worth_is_measured(sample->plan) && i < count; i++)
        if (!isnan(values[i]))
            buffer_append(&sample->replicates, &(uint8_t){(first + i) % REPLICATES}, 1);
}

void sample_clear(struct sample *sample)
{
    sample->count = sample->below = sample->above = 0;
    buffer_truncate(&sample->values, 0);
    buffer_truncate(&sample->replicates, 0);
}

void sample_free(struct sample *sample)
{
    buffer_free(&sample->values);
    buffer_free(&sample->replicates);
}

/* Puts the values of these rising ranks in their sorted places. Quickselect leaves smaller values
 * to the left of its answer and larger ones to the right, so each half is searched alone. */
static void place_ranks(double *values, size_t from, size_t to, const uint64_t *ranks, int count)
{
    if (count == 0 || to - from < 2)
        return;
    int middle = count / 2;
    gsl_stats_select(values + from, 1, to - from, ranks[middle] - from);
    place_ranks(values, from, ranks[middle], ranks, middle);
    place_ranks(values, ranks[middle] + 1, to, ranks + middle + 1, count - middle - 1);
}

/* Keeps the ranks rising and distinct. */
static int insert_rank(uint64_t *ranks, int count, uint64_t rank)
{
    int place = 0;
    while (place < count && ranks[place] < rank)
        place++;
    if (place < count && ranks[place] == rank)
        return count;
    memmove(ranks + place + 1, ranks + place, (count - place) * sizeof *ranks);
    ranks[place] = rank;
    return count + 1;
}

/* A rank counts from 0, over the runs `below` too. One that falls on no value gives NaN. */
static void select_ranks(const struct sample *sample, double *stored, const double *ranks,
                         int count, double *values, double *errors)
{
    uint64_t own[2 * RANK_COUNT];
    uint64_t rising[2 * RANK_COUNT];
    bool exists[2 * RANK_COUNT];
    int rising_count = 0;
    for (int i = 0; i < count; i++) {
        double rank = ranks[i] - (double)sample->below;
        exists[i] = rank >= 0 && rank < (double)sample->count;
        own[i] = exists[i] ? (uint64_t)rank : 0;
        rising_count = exists[i] ? insert_rank(rising, rising_count, own[i]) : rising_count;
    }
    if (!sample->sketch)
        place_ranks(stored, 0, sample->count, rising, rising_count);
    else if (rising_count > 0)
        sketch_select(sample->sketch, own, count, values, errors);
    for (int i = 0; i < count; i++) {
        errors[i] = !exists[i] ? NAN : sample->sketch ? errors[i] : 0;
        values[i] = !exists[i] ? NAN : sample->sketch ? values[i] : stored[own[i]];
    }
}

/* What the runs are worth for the share of them that lies below a value. */
static double worth_near(const struct sample *sample, double value)
{
    double counts[REPLICATES] = {0};
    double lower[REPLICATES] = {0};
    double all_lower = 0;
    for (size_t i = 0; i < sample->count; i++) {
        bool is_lower = ((const double *)sample->values.data)[i] <= value;
        counts[(uint8_t)sample->replicates.data[i]]++;
        lower[(uint8_t)sample->replicates.data[i]] += is_lower;
        all_lower += is_lower;
    }
    double share = all_lower / (double)sample->count;
    for (int i = 0; i < REPLICATES; i++)
        lower[i] -= share * counts[i];
    return worth_by_replicates(sample->plan, (double)sample->count, all_lower * (1 - share), lower);
}

/* Without replicates to go by, Sobol's points have no bounds. */
static void measure_worths(const struct sample *sample, const double *ranks, int count,
                           double *worths)
{
    double values[RANK_COUNT];
    double errors[RANK_COUNT];
    if (sample->sketch || sample->count == 0)
        return;
    double *copy =
        memcpy(allocate(sample->count, sizeof(double)), sample->values.data, sample->values.size);
    select_ranks(sample, copy, ranks, count, values, errors);
    for (int i = 0; i < count; i++)
        worths[i] = worth_near(sample, values[i]);
    free(copy);
}

/* From 1. Runs that are worth fewer get the same share of the ranks. */
static double upper_rank(double level, double total, double worth, double confidence)
{
    return worth >= 1 ? ceil(wilks_rank(level, worth, confidence) * (total / worth)) : NAN;
}

void sample_quantiles(struct sample *sample, const double *levels, int count, double confidence,
                      double worth, struct quantile *quantiles)
{
    double total = (double)(sample->below + sample->count + sample->above);
    bool measures = isnan(worth) && worth_is_measured(sample->plan) && total > REPLICATES;
    double worths[QUANTILE_COUNT];
    double ranks[2 * RANK_COUNT] = {0}; /* by level: the two nearest, then the two bounds */
    for (int i = 0; i < count; i++) {
        ranks[i] = floor(levels[i] * (total - 1));
        ranks[count + i] = ceil(levels[i] * (total - 1));
        worths[i] = measures || !isnan(worth) ? worth : worth_at_most(sample->plan, total);
    }
    if (measures)
        measure_worths(sample, ranks, count, worths);
    for (int i = 0; i < count; i++) {
        ranks[2 * count + i] = total - upper_rank(1 - levels[i], total, worths[i], confidence);
        ranks[3 * count + i] = upper_rank(levels[i], total, worths[i], confidence) - 1;
    }
    double values[2 * RANK_COUNT];
    double errors[2 * RANK_COUNT];
    select_ranks(sample, (double *)sample->values.data, ranks, 4 * count, values, errors);
    for (int i = 0; i < count; i++) {
        double beyond = levels[i] * (total - 1) - ranks[i];
        quantiles[i] = (struct quantile){values[i] + beyond * (values[count + i] - values[i]),
                                         fmax(errors[i], errors[count + i]),
                                         values[2 * count + i] - errors[2 * count + i],
                                         values[3 * count + i] + errors[3 * count + i]};
    }
}
