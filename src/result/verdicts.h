/* The variables of the requirements, written point by point. */
#pragma once

#include "src/netcdf/slab.h"
#include "src/statistics/verdict.h"

struct verdict_variables {
    struct slab_buffer estimate, bound, verdict, runs_needed;
    uint64_t caveats[CAVEAT_COUNT]; /* the points with each */
};

struct verdicts {
    const struct plan *plan;
    struct verdict_variables *each; /* [requirement], in the dataset's pool */
};

struct verdicts verdicts_define(struct dataset *dataset, const struct plan *plan,
                                struct shape points);
void verdicts_write(const struct verdicts *verdicts, uint64_t point, int requirement,
                    struct verdict verdict);
void verdicts_close(struct verdicts *verdicts);

/* Appends a line for each caveat. */
void verdicts_warn(const struct verdicts *verdicts, struct buffer *warnings);
