/* Quantiles by selection, which is faster than a sort and needs no more memory. */
#include "src/statistics/quantiles.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

const double quantile_levels[QUANTILE_COUNT] = {0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};

/* Puts the values of these rising ranks in their sorted places. Quickselect leaves smaller values
 * to the left of its answer and larger ones to the right, so each half is searched alone. */
static void place_ranks(double *values, size_t from, size_t to, const size_t *ranks, int count)
{
    if (count == 0 || to - from < 2)
        return;
    int middle = count / 2;
    gsl_stats_select(values + from, 1, to - from, ranks[middle] - from);
    place_ranks(values, from, ranks[middle], ranks, middle);
    place_ranks(values, ranks[middle] + 1, to, ranks + middle + 1, count - middle - 1);
}

void exact_quantiles(double *values, size_t count, double quantiles[QUANTILE_COUNT])
{
    for (int i = 0; i < QUANTILE_COUNT; i++)
        quantiles[i] = NAN;
    if (count == 0)
        return;
    size_t ranks[2 * QUANTILE_COUNT];
    int rank_count = 0;
    for (int i = 0; i < 2 * QUANTILE_COUNT; i++) {
        double position = quantile_levels[i / 2] * (double)(count - 1);
        size_t rank = (size_t)(i % 2 ? ceil(position) : position);
        if (rank_count == 0 || rank > ranks[rank_count - 1])
            ranks[rank_count++] = rank;
    }
    place_ranks(values, 0, count, ranks, rank_count);
    for (int i = 0; i < QUANTILE_COUNT; i++) {
        double position = quantile_levels[i] * (double)(count - 1);
        double below = values[(size_t)position];
        quantiles[i] =
            below + (position - floor(position)) * (values[(size_t)ceil(position)] - below);
    }
}
