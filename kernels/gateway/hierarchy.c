/* The rows of Table 5, from the top down. */
#include "kernels/gateway/hierarchy.h"

#define OVERDUE_WEIGHT 2

struct coverage hierarchy_coverage(const struct guidance *weighted, struct vec2 at, bool converged)
{
    struct coverage coverage = {.converged = converged};
    for (int i = 0; i < weighted->count; i++) {
        bool in_range = vec2_distance(at, weighted->targets[i]) <= weighted->range;
        coverage.in_range += in_range;
        coverage.overdue |= in_range && weighted->weights[i] >= OVERDUE_WEIGHT;
    }
    coverage.all = coverage.in_range == weighted->count;
    return coverage;
}

struct verdict hierarchy_choose(struct coverage first, struct coverage second)
{
    if (first.all)
        return (struct verdict){1, .solution = 1};
    if (second.all)
        return (struct verdict){2, .solution = 2};
    if (first.in_range > second.in_range)
        return (struct verdict){3, .solution = 1};
    if (second.in_range > first.in_range)
        return (struct verdict){4, .solution = 2};
    if (first.overdue)
        return (struct verdict){5, .solution = 1};
    if (second.overdue)
        return (struct verdict){6, .solution = 2};
    if (!second.converged)
        return (struct verdict){7, .solution = 1};
    if (!first.converged)
        return (struct verdict){8, .solution = 2};
    return (struct verdict){9, .solution = 2};
}
