/* Table 5: whether the gateway takes solution 1, with equal weights, or the weighted solution 2. */
#pragma once

#include "kernels/gateway/guidance.h"

/* What the table asks of a solution. */
struct coverage {
    int in_range;
    bool all;     /* in range */
    bool overdue; /* a vehicle of weight 2 or more is in range */
    bool converged;
};

struct verdict {
    int row;      /* 1 to 9 */
    int solution; /* 1 or 2 */
};

struct coverage hierarchy_coverage(const struct guidance *weighted, struct vec2 at, bool converged);
struct verdict hierarchy_choose(struct coverage first, struct coverage second);
