/* The statistics of one variate at one point, from its tally. docs/statistics.md states them. */
#pragma once

#include "src/base/limits.h"
#include "src/statistics/quantiles.h"
#include "src/statistics/tally.h"

struct location {
    double count, mean, std, low, high;
};

struct sobol_indices {
    double value[FACTOR_LIMIT], low[FACTOR_LIMIT], high[FACTOR_LIMIT];
};

/* Members are doubles, NaN where the runs cannot give them. */
struct estimate {
    struct location value, difference;
    double quantiles[QUANTILE_COUNT], quantile_errors[QUANTILE_COUNT];
    double sobol_count;
    struct sobol_indices first, total;
    struct location noise; /* its share of the variance, as `mean` */
};

/* Fills in what the plan asks for; the quantiles only if the tally has sketches. */
void estimate_variate(const struct tally *tally, int output, int variate,
                      struct estimate *estimate);

void estimate_sobol(const struct tally *tally, int variate, struct estimate *estimate);

/* Whether the experiment's `precision` is reached. Needs sketches. */
bool precision_reached(const struct tally *tally);

/* The first run count of at least `runs` at which precision is judged. */
uint64_t precision_checkpoint(const struct plan *plan, uint64_t runs);
