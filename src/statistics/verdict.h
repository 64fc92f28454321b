/* Whether a point meets a requirement. docs/requirements.md states the rules. */
#pragma once

#include "src/statistics/quantiles.h"

/* Stored in results. */
enum decision { UNDECIDED, MET, MISSED };
#define DECISION_NAMES WORDS("undecided", "met", "missed")

/* What the user should know besides. */
enum caveat {
    CAVEAT_NONE,
    CAVEAT_COUNTED_AGAINST,
    CAVEAT_MISSING,
    CAVEAT_CONSTANT,
    CAVEAT_NOT_FOUND,
    CAVEAT_COUNT
};

/* The numbers are NaN where the runs cannot give them. */
struct verdict {
    double estimate;
    double bound;       /* the one that would show it met */
    double runs_needed; /* in all, to settle an undecided one if the estimate stays as it is */
    enum decision decision;
    enum caveat caveat;
};

/* `stored` holds the values of a quantile's formula, or is NULL to use the tally's sketch. */
struct verdict verdict_of(const struct tally *tally, int requirement, struct sample *stored);
