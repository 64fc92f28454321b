/* What a result says of all its points together: its warnings, and which outputs were never
 * negative. They are gathered while the points are written. */
#pragma once

#include "src/netcdf/dataset.h"
#include "src/statistics/tally.h"

/* The points at which some figure passed its limit, and the worst of them. */
struct excess {
    uint64_t points, worst_point;
    double worst;
};

/* The points at which a method has one doubt. */
struct doubt {
    const char *text;
    uint64_t points, first_point;
};
enum { DOUBT_LIMIT = 8 };

struct findings {
    const struct plan *plan;
    uint64_t status_counts[RUN_STATUS_COUNT];
    struct excess failures; /* as a share of a point's runs */
    struct excess unscored; /* likewise, those without a value of the objective */
    struct excess *means;   /* [output] */
    struct doubt doubts[DOUBT_LIMIT];
    bool *was_negative; /* [output] for the caller to set */
};

struct findings findings_create(const struct plan *plan, struct pool *pool);
void findings_add_point(struct findings *findings, uint64_t point, const struct tally *tally,
                        const char *doubt);

/* Adds the global attributes `warnings`, a line for each with the `others` last, and
 * `never_negative_outputs`. True if there are warnings. */
bool findings_write(const struct findings *findings, const char *others, struct dataset *dataset);
