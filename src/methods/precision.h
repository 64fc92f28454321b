/* The rule of `precision`, which the tests of coverage also apply without a journal. */
#pragma once

#include "src/statistics/tally.h"

struct precision {
    int output;
    double half_width; /* in that output's unit, or as a share of its mean */
    bool is_relative;
};

/* The tally needs sketches. */
bool precision_reached(const struct precision *precision, const struct tally *tally);

/* The first run count of at least `runs` at which precision is judged. */
uint64_t precision_checkpoint(const struct plan *plan, uint64_t runs);
