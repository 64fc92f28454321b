/* Sums without rounding, whose value therefore does not depend on the order of their terms.
 * Terms stay below 1e230 in magnitude. */
#pragma once

#include "kernels/lanes/isa.h"

enum { EXACT_SUM_PARTS = 40, EXACT_SUM_CHUNK = 1024 };

/* Shewchuk's expansion: doubles whose bits do not overlap, smallest first. Starts as {0}. */
struct exact_sum {
    int count;
    double parts[EXACT_SUM_PARTS];
};

void exact_sum_add(struct exact_sum *sum, double term);
void exact_sum_add_product(struct exact_sum *sum, double a, double b);
void exact_sum_merge(struct exact_sum *sum, const struct exact_sum *other);

/* The nearest double. */
double exact_sum_value(const struct exact_sum *sum);

/* The same sum in the one form that depends on its value alone. */
struct exact_sum exact_sum_canonical(const struct exact_sum *sum);

/* Adds up to EXACT_SUM_CHUNK values to `sum`, and their squares to `squares` unless it is NULL.
 * The result is that of exact_sum_add and exact_sum_add_product, many times sooner. */
LANE_DECLARE(void, exact_sum_add_many,
             (struct exact_sum * sum, struct exact_sum *squares, const double *values, int count));
