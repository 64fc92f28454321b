/* Quantiles and their bounds, from a variate's stored values or from its sketch. */
#pragma once

#include "src/statistics/tally.h"

enum { QUANTILE_COUNT = 7 };
extern const double quantile_levels[QUANTILE_COUNT];

/* One variate's values at a point. Starts as {plan}, or as {plan, sketch}. */
struct sample {
    const struct plan *plan;
    const struct sketch *sketch;
    uint64_t count;
    struct buffer values;     /* doubles, without a sketch */
    struct buffer replicates; /* a byte for each of those, under sobol */

    /* Besides those, runs that count as beyond them all, on either side. */
    uint64_t below, above;
};

/* Adds the values of the runs numbered from `first`, but for the missing ones. */
void sample_add(struct sample *sample, const double *values, uint64_t first, size_t count);
void sample_clear(struct sample *sample);
void sample_free(struct sample *sample);

/* Members are NaN where the runs cannot give them. */
struct quantile {
    double value; /* between order statistics, as in NumPy and R */
    double error; /* a bound on what a sketch adds to that */
    double low, high;
};

/* For up to QUANTILE_COUNT levels. Each bound holds at this one-sided confidence. `worth` is
 * as in worth.h, or NaN to have it found. It reorders the values.
 */
void sample_quantiles(struct sample *sample, const double *levels, int count, double confidence,
                      double worth, struct quantile *quantiles);
