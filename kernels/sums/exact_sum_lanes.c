/* Exact sums of many values at once, by error-free extraction (Rump, Ogita and Oishi, "Accurate
 * floating-point summation", 2008). */
#include "kernels/lanes/lane.h"
#include "kernels/sums/exact_sum.h"

enum { CHUNK_LANES = EXACT_SUM_CHUNK / LANE_WIDTH, HEADROOM = 4 * EXACT_SUM_CHUNK };

static double largest_of(lane magnitudes)
{
    double largest = 0;
    for (int i = 0; i < LANE_WIDTH; i++)
        largest = LANE_AT(magnitudes, i) > largest ? LANE_AT(magnitudes, i) : largest;
    return largest;
}

static double total_of(lane totals)
{
    double total = 0;
    for (int i = 0; i < LANE_WIDTH; i++)
        total += LANE_AT(totals, i);
    return total;
}

/* Adding and subtracting a large power of two leaves a term's leading bits on a grid so coarse that
 * a chunk of them adds up without rounding, in any order. At most 2^-53 of that pivot is left. */
LANE_INLINE lane take_leading(lane *term, double pivot)
{
    lane leading = (*term + pivot) - pivot;
    *term -= leading;
    return leading;
}

/* A round takes leading bits twice, which is nearly always all of them. */
static void drain(struct exact_sum *sum, lane *terms, int count, lane magnitudes)
{
    while (largest_of(magnitudes) > 0) {
        int exponent;
        frexp(largest_of(magnitudes), &exponent);
        double pivot = ldexp(HEADROOM, exponent);
        double second_pivot = pivot * (0x1p-53 * HEADROOM);
        lane firsts = {0};
        lane seconds = {0};
        magnitudes = firsts;
        for (int i = 0; i < count; i++) {
            firsts += take_leading(&terms[i], pivot);
            seconds += take_leading(&terms[i], second_pivot);
            magnitudes = lane_max(magnitudes, lane_abs(terms[i]));
        }
        exact_sum_add(sum, total_of(firsts));
        exact_sum_add(sum, total_of(seconds));
    }
}

void LANE_NAME(exact_sum_add_many)(struct exact_sum *sum, struct exact_sum *squares,
                                   const double *values, int count)
{
    int lanes = count / LANE_WIDTH;
    lane terms[CHUNK_LANES];
    lane magnitudes = {0};
    for (int i = 0; i < lanes; i++) {
        terms[i] = lane_load(values + i * LANE_WIDTH);
        magnitudes = lane_max(magnitudes, lane_abs(terms[i]));
    }
    drain(sum, terms, lanes, magnitudes);
    for (int i = lanes * LANE_WIDTH; i < count; i++)
        exact_sum_add(sum, values[i]);
    if (!squares)
        return;

    lane errors[CHUNK_LANES];
    lane error_magnitudes = {0};
    for (int i = 0; i < lanes; i++) {
        lane value = lane_load(values + i * LANE_WIDTH);
        terms[i] = value * value;
        errors[i] = lane_fma(value, value, -terms[i]);
        error_magnitudes = lane_max(error_magnitudes, lane_abs(errors[i]));
    }
    drain(squares, terms, lanes, magnitudes * magnitudes);
    drain(squares, errors, lanes, error_magnitudes);
    for (int i = lanes * LANE_WIDTH; i < count; i++)
        exact_sum_add_product(squares, values[i], values[i]);
}
