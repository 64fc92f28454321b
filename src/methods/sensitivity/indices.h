/* Sobol indices from a tally. docs/statistics.md states the estimators. */
#pragma once

#include "src/base/limits.h"
#include "src/statistics/estimate.h"

/* Saltelli's matrices, as a run's simulations: A is its own, B has everything redrawn, and each C
 * is A with one thing from B: each factor in turn, and last the noise if the study has any. */
enum matrix { MATRIX_A, MATRIX_B, MATRIX_C };

/* The sums: A and B pooled, and then for each C a step, C - A, and a product, B (C - A). */
enum { TERM_POOLED = TERM_METHOD, TERM_STEP, TERM_PRODUCT, TERMS_PER_C = 2 };

struct indices {
    double value[FACTOR_LIMIT], low[FACTOR_LIMIT], high[FACTOR_LIMIT];
};

/* Members are doubles, NaN where the runs cannot give them. */
struct sobol {
    double count;
    struct indices first, total;
    struct location noise; /* its share of the variance, as `mean` */
};

void sobol_add_terms(const struct chunk *chunk, const struct rows *rows, int element);

/* Fills in a struct sobol. The tally must have sketches. */
void sobol_estimate(const struct tally *tally, int variate, void *sobol);
