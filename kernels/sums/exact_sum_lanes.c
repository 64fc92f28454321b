/* Exact sums of many values at once, by error-free extraction (Rump, Ogita and Oishi, "Accurate
 * floating-point summation", 2008). */
#include "kernels/lanes/lane.h"
#include "kernels/sums/exact_sum.h"

enum { CHUNK_LANES = EXACT_SUM_CHUNK / LANE_WIDTH };

static double largest_of(lane magnitudes)
{
    double largest = 0;
    for (int i = 0; i < LANE_WIDTH; i++)
        largest = LANE_AT(magnitudes, i) > largest ? LANE_AT(magnitudes, i) : largest;
    return largest;
}

/* Adding and subtracting a large power of two leaves a term's leading bits on a grid so coarse that
 * a chunk of them adds up without rounding, in any order. The rest goes round again. */
static void drain(struct exact_sum *sum, lane *terms, int count)
{
    lane magnitudes = {0};
    for (int i = 0; i < count; i++)
        magnitudes = lane_max(magnitudes, lane_abs(terms[i]));
    while (largest_of(magnitudes) > 0) {
        int exponent;
        frexp(largest_of(magnitudes), &exponent);
        double pivot = ldexp(4 * EXACT_SUM_CHUNK, exponent);
        lane totals = {0};
        magnitudes = totals;
        for (int i = 0; i < count; i++) {
            lane leading = (terms[i] + pivot) - pivot;
            totals += leading;
            terms[i] -= leading;
            magnitudes = lane_max(magnitudes, lane_abs(terms[i]));
        }
        double total = 0;
        for (int i = 0; i < LANE_WIDTH; i++)
            total += LANE_AT(totals, i);
        exact_sum_add(sum, total);
    }
}

void LANE_NAME(exact_sum_add_many)(struct exact_sum *sum, struct exact_sum *squares,
                                   const double *values, int count)
{
    int lanes = count / LANE_WIDTH;
    lane terms[CHUNK_LANES];
    for (int i = 0; i < lanes; i++)
        terms[i] = lane_load(values + i * LANE_WIDTH);
    drain(sum, terms, lanes);
    for (int i = lanes * LANE_WIDTH; i < count; i++)
        exact_sum_add(sum, values[i]);
    if (!squares)
        return;

    lane errors[CHUNK_LANES];
    for (int i = 0; i < lanes; i++) {
        lane value = lane_load(values + i * LANE_WIDTH);
        terms[i] = value * value;
        errors[i] = lane_fma(value, value, -terms[i]);
    }
    drain(squares, terms, lanes);
    drain(squares, errors, lanes);
    for (int i = lanes * LANE_WIDTH; i < count; i++)
        exact_sum_add_product(squares, values[i], values[i]);
}
