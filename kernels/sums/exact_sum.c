/* Floating-point expansions (Shewchuk, "Adaptive precision floating-point arithmetic", 1997). */
#include "kernels/sums/exact_sum.h"

#include "kernels/lanes/lane.h"

/* Carries a term up through the parts, keeping each rounding error as a part. */
static void grow(struct exact_sum *sum, double term)
{
    int kept = 0;
    for (int i = 0; i < sum->count; i++) {
        double total = term + sum->parts[i];
        double from_part = total - term;
        double lost = (term - (total - from_part)) + (sum->parts[i] - from_part);
        sum->parts[kept] = lost;
        kept += lost != 0;
        term = total;
    }
    sum->parts[kept] = term;
    sum->count = kept + (term != 0);
}

void exact_sum_add(struct exact_sum *sum, double term)
{
    if (sum->count >= EXACT_SUM_PARTS - 2)
        *sum = exact_sum_canonical(sum); /* 53 bits a part: 35 span all that a sum may hold */
    grow(sum, term);
}

void exact_sum_add_product(struct exact_sum *sum, double a, double b)
{
    exact_sum_add(sum, a * b);
    exact_sum_add(sum, lane_fma(a, b, -(a * b)));
}

void exact_sum_merge(struct exact_sum *sum, const struct exact_sum *other)
{
    for (int i = 0; i < other->count; i++)
        exact_sum_add(sum, other->parts[i]);
}

double exact_sum_value(const struct exact_sum *sum)
{
    double total = 0;
    for (int i = sum->count - 1; i >= 0; i--) {
        double rounded = total + sum->parts[i];
        double lost = sum->parts[i] - (rounded - total);
        total = rounded;
        if (lost == 0)
            continue;
        /* If that was a tie, the parts further down break it. */
        bool beyond = i > 0 && (lost < 0) == (sum->parts[i - 1] < 0);
        return beyond && (total + 2 * lost) - total == 2 * lost ? total + 2 * lost : total;
    }
    return total;
}

struct exact_sum exact_sum_canonical(const struct exact_sum *sum)
{
    struct exact_sum rest = *sum;
    double digits[EXACT_SUM_PARTS];
    int count = 0;
    while (rest.count > 0 && rest.count < EXACT_SUM_PARTS && count < EXACT_SUM_PARTS - 3) {
        digits[count] = exact_sum_value(&rest);
        grow(&rest, -digits[count++]);
    }
    for (int i = 0; i < count; i++)
        rest.parts[i] = digits[count - 1 - i];
    rest.count = count;
    return rest;
}
