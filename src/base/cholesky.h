/* The square root of a correlation matrix. Libraries' versions round differently on each CPU. */
#pragma once

#include <stdbool.h>

/* In place, into the lower triangle of [size][size]. A correlation of 1 leaves a column of zeros.
 * False if no variables have these correlations. */
bool cholesky(double *matrix, int size);
