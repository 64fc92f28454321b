/* All that a point's statistics are made from. It depends on which runs went in, and not on their
 * order or on how they were split, since its sums are exact. */
#pragma once

#include "src/runs/rows.h"
#include "src/statistics/moments.h"
#include "src/statistics/sketch.h"

/* What is summed for each variate. With A a run's value, B its value with everything redrawn and
 * C its value with one thing redrawn, each factor and then the noise have a step and a product. */
enum term {
    TERM_VALUE,
    TERM_DIFFERENCE, /* from the baseline */
    TERM_POOLED,     /* A and B together */
    TERM_STEP,       /* C - A; the next factor's is two further */
    TERM_PRODUCT,    /* B (C - A), without its squares */
};

struct tally {
    const struct plan *plan;
    enum isa isa;
    int only_output; /* the one that tally_add looks at, or -1 for all */
    int term_count;
    int replicate_count; /* by run number: the replicates, or 1 where none are needed */
    uint64_t status_counts[RUN_STATUS_COUNT];
    struct moments *moments; /* [variate][term][replicate] */
    struct sketch *sketches; /* [variate], or NULL */
};

int tally_sums_per_variate(const struct plan *plan);

struct tally tally_create(const struct plan *plan, enum isa isa, bool with_sketches);
void tally_clear(struct tally *tally);
void tally_free(struct tally *tally);

/* Adds runs numbered from `first`. `baseline` holds the same runs of the baseline, or is NULL. */
void tally_add(struct tally *tally, uint64_t first, size_t count, const struct rows *rows,
               const struct rows *baseline);

/* The replicates of one term. */
static inline struct moments *tally_term(const struct tally *tally, int variate, int term)
{
    return tally->moments + ((size_t)variate * tally->term_count + term) * tally->replicate_count;
}

uint64_t tally_runs(const struct tally *tally);

/* Both need sketches. Merging is false for bytes that are not a tally of this plan. */
void tally_pack(const struct tally *tally, struct buffer *bytes);
bool tally_merge_packed(struct tally *tally, const void *bytes, size_t size);
