/* Exact quantiles of stored values. */
#pragma once

#include <stddef.h>

enum { QUANTILE_COUNT = 7 };
extern const double quantile_levels[QUANTILE_COUNT];

/* Interpolates between order statistics, as NumPy and R do by default. Reorders the values. */
void exact_quantiles(double *values, size_t count, double quantiles[QUANTILE_COUNT]);
