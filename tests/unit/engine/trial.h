/* One point of the toy study, run in memory for seed after seed. */
#pragma once

#include "src/statistics/quantiles.h"
#include "tests/unit/engine/support.h"

struct trial {
    struct plan plan;
    struct rows rows, baseline;
    struct simulator simulator;
    struct tally tally;
};

bool trial_create(struct trial *trial, const char *sampler, const char *text);
void trial_free(struct trial *trial);

/* Runs the last point to its end or its precision, as the schedule does. A sample, if there is one,
 * gets the formula's values. */
void trial_run(struct trial *trial, uint64_t seed, const struct formula *formula,
               struct sample *sample);
