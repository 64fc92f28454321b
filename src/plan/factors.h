/* Groups the draws into independent factors, and correlates those of a group. */
#pragma once

#include "src/plan/inputs.h"

bool factors_find(struct plan *plan, struct error *error);

/* Turns independent probabilities in the draws' columns into correlated ones. */
void factors_correlate(const struct run_columns *runs);
