/* All that a point's statistics are made from. It depends on which runs went in, and not on their
 * order or on how they were split, since its sums are exact. */
#pragma once

#include "src/runs/rows.h"
#include "src/statistics/moments.h"
#include "src/statistics/sketch.h"

struct tally {
    const struct plan *plan;
    enum isa isa;
    uint64_t point;  /* for the caller to set: requirements may name its values */
    int only_output; /* the one that tally_add looks at, or -1 for all */
    uint64_t status_counts[RUN_STATUS_COUNT];
    struct moments *moments; /* [variate][term][replicate] */
    struct sketch *sketches; /* [variate] */
    int first_sketched;      /* the requirements' variates always are */
};

struct tally tally_create(const struct plan *plan, enum isa isa, bool with_sketches);
void tally_clear(struct tally *tally);
void tally_free(struct tally *tally);

/* Adds runs numbered from `first`. `baseline` holds the same runs of the baseline, or is NULL. */
void tally_add(struct tally *tally, uint64_t first, size_t count, const struct rows *rows,
               const struct rows *baseline);

/* Consecutive runs of one variate, few enough to be summed at once. */
enum { TALLY_CHUNK = EXACT_SUM_CHUNK };
struct chunk {
    struct tally *tally;
    int variate;
    uint64_t first;
    int count;
};

/* The first chunk of `count` runs. */
static inline struct chunk tally_chunk(struct tally *tally, uint64_t first, size_t count)
{
    return (struct chunk){tally, 0, first, count < TALLY_CHUNK ? (int)count : TALLY_CHUNK};
}

/* Adds a value for each run to one term, leaving out the missing ones. */
void tally_add_term(const struct chunk *chunk, int term, const double *values, bool with_squares);

/* The replicates of one term. */
static inline struct moments *tally_term(const struct tally *tally, int variate, int term)
{
    return tally->moments +
           ((size_t)variate * tally->plan->term_count + term) * tally->plan->replicate_count;
}

/* All of them together. */
struct moments tally_total(const struct tally *tally, int variate, int term);

uint64_t tally_runs(const struct tally *tally);

/* Both need sketches. Merging is false for bytes that are not a tally of this plan. */
void tally_pack(const struct tally *tally, struct buffer *bytes);
bool tally_merge_packed(struct tally *tally, const void *bytes, size_t size);
