/* The distributions that an input can be drawn from, each through its inverse CDF. */
#pragma once

#include "src/units/units.h"

#include <stddef.h>

struct family {
    const char *name;
    const char *usage; /* after "write " */
    int counts[2];     /* of arguments that it takes; none given, any */
    bool (*is_valid)(const double *arguments, int count);
    double (*quantile)(const double *arguments, int count, double probability);
    bool is_open_below, is_open_above;
};

/* Those that the parser treats apart come first. A NULL name ends the list. */
enum { UNIFORM, NORMAL, LOGNORMAL, INTEGER, CHOICE, SEARCH };
extern const struct family families[];

struct distribution {
    const struct family *family;
    int count;
    const double *arguments;      /* as written; for a choice, already in the field's unit */
    struct conversion conversion; /* applied to each draw */
    const double *shares;         /* [count] a weighted choice's, summed up to each; or NULL */
};

static inline bool distribution_is(const struct distribution *distribution, int family)
{
    return distribution->family == &families[family];
}

bool distribution_check(const struct distribution *distribution, struct error *error);

/* Turns probabilities strictly between 0 and 1 into draws, in place. */
void distribution_invert(const struct distribution *distribution, double *values, size_t count);

/* The same from their normal scores. */
void distribution_invert_scores(const struct distribution *distribution, double *values,
                                size_t count);

double distribution_quantile(const struct distribution *distribution, double probability);

/* The least and greatest draw that there can be; but at an end that has no bound, the draw that
 * only the share `tail` lies beyond. */
void distribution_range(const struct distribution *distribution, double tail, double *low,
                        double *high);

static inline void distribution_extent(const struct distribution *distribution, double *low,
                                       double *high)
{
    distribution_range(distribution, 0x1p-53, low, high);
}

bool distribution_is_bounded(const struct distribution *distribution);
