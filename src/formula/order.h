/* The order in which to work out formulas that name one another. */
#pragma once

#include "src/formula/formula.h"

/* A symbol's formulas: one, or one for each item of a list, or none. */
struct definition {
    struct formula *formulas;
    int count;
};

struct order {
    int *symbols; /* those that have formulas, each after all that it names */
    int count;
};

/* Orders the first `count` symbols. A cycle is refused, and `culprit` is then a symbol in it. */
bool formula_order(const struct definition *definitions, int count, const char *const *names,
                   struct pool *pool, struct order *order, int *culprit, struct error *error);
