/* The statistics of one variate at one point, from its tally. docs/statistics.md states them. */
#pragma once

#include "src/statistics/quantiles.h"
#include "src/statistics/tally.h"

struct location {
    double count, mean, std, low, high;
};

/* Members are doubles, NaN where the runs cannot give them. */
struct estimate {
    struct location value, difference;
    double quantiles[QUANTILE_COUNT], quantile_errors[QUANTILE_COUNT];
    double quantile_lows[QUANTILE_COUNT], quantile_highs[QUANTILE_COUNT];
};

/* Fills in what the plan asks for; the quantiles only with `store = summary`. */
void estimate_variate(const struct tally *tally, int output, int variate,
                      struct estimate *estimate);

void estimate_quantiles(struct sample *sample, struct estimate *estimate);

/* `stored` holds the objective's values, or is NULL to use the tally's sketch. */
struct quantile estimate_objective(const struct tally *tally, struct sample *stored);

/* The mean of one of a variate's terms, with its interval. */
struct location estimate_mean(const struct tally *tally, int output, int variate, enum term term);
