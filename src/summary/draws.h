/* What the sampled parameters' distributions come to, in the parameters' own units. */
#pragma once

#include "src/plan/plan.h"

/* Prints a line for each distribution, after `indent`. */
void draws_print(const struct plan *plan, const char *indent);
