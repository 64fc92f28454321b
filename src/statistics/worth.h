/* How many independent runs a point's runs are surely worth. Exact bounds assume independence, so
 * under lhs and sobol they get this count, which claims no gain from the sampler. */
#pragma once

#include "src/statistics/tally.h"

/* A Latin hypercube of m runs is never worse than m - 1 independent ones (Owen, 1997). */
double worth_at_most(const struct plan *plan, double count);

/* Sobol's points can be much worse for some outputs, which only their replicates show. */
bool worth_is_measured(const struct plan *plan);

/* From the values' sum of squares about their mean, and each replicate's sum about it. */
double worth_by_replicates(const struct plan *plan, double count, double scatter,
                           const double excesses[REPLICATES]);

double worth_of_variate(const struct tally *tally, int variate);
