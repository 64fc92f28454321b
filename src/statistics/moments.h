/* A count, a sum and a sum of squares, all exact, and what follows from them. */
#pragma once

#include "kernels/sums/exact_sum.h"
#include "src/base/buffer.h"

struct moments {
    uint64_t count;
    struct exact_sum sum, squares;
};

void moments_clear(struct moments *moments);
void moments_merge(struct moments *moments, const struct moments *other);

/* NaN without values. */
double moments_mean(const struct moments *moments);

/* The sum of the values' distances from `centre`, and of their squares about the mean. Both are
 * found exactly and then rounded, so that a large mean costs no digits. Values
 * too small to square have no scatter but NaN. */
double moments_excess(const struct moments *moments, double centre);
double moments_scatter(const struct moments *moments);

void moments_pack(const struct moments *moments, struct buffer *bytes);
void moments_merge_packed(struct moments *moments, struct reader *reader);
