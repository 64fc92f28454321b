/* The probabilities behind a sampled parameter's draws. docs/random-numbers.md defines them. */
#pragma once

#include "src/plan/plan.h"

/* Set in a run's number, this gives the independent second draws of the same run. */
#define RUN_REDRAWN (UINT64_C(1) << 63)

/* Each lies strictly between 0 and 1. All the numbers have RUN_REDRAWN, or none has. */
void sampler_probabilities(const struct plan *plan, enum isa isa, int draw, const uint64_t *numbers,
                           int count, double *probabilities);

/* A uniform draw, moved into one of so many equal strata. */
double sampler_inside_stratum(uint64_t stratum, double strata, double uniform);
