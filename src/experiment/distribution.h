/* The distributions that a parameter can be drawn from, each through its inverse CDF. */
#pragma once

#include "src/experiment/units.h"

#include <stddef.h>

enum family { UNIFORM, LOGUNIFORM, NORMAL, LOGNORMAL, TRIANGULAR, INTEGER, CHOICE, FAMILY_COUNT };

extern const char *const family_names[FAMILY_COUNT + 1];

struct distribution {
    enum family family;
    int count;
    const double *arguments;      /* as written; for a choice, already in the field's unit */
    struct conversion conversion; /* applied to each draw */
};

bool distribution_check(const struct distribution *distribution, struct error *error);

/* Turns probabilities strictly between 0 and 1 into draws, in place. */
void distribution_invert(const struct distribution *distribution, double *values, size_t count);
double distribution_quantile(const struct distribution *distribution, double probability);

/* The least and greatest draw that there can be. */
void distribution_extent(const struct distribution *distribution, double *low, double *high);
bool distribution_is_bounded(const struct distribution *distribution);
