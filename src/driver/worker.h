/* What one thread does with a bundle: the blocks that are handed out together, so that lanes stay
 * full when points have few runs. */
#pragma once

#include "src/methods/methods.h"

enum reply_state { REPLY_DONE, REPLY_STOPPED, REPLY_FAILED, REPLY_INTERIM };

/* A reply is this, then `record_bytes` of journal records, `report_bytes` of failed runs' reports,
 * and the blocks that were not done. After an interim reply, the bundle is the one run `kept`. */
struct reply {
    struct block bundle; /* its first block, by which rank 0 knows it */
    uint64_t state;
    struct block kept;
    uint64_t runs; /* that were done */
    bool has_success;
    double seconds;
    uint64_t record_bytes, report_bytes;
};

struct worker {
    const struct plan *plan;
    uint32_t campaign;
    struct simulator simulator;
    struct rows rows, baseline_rows;
    struct block *batch;   /* [rows.capacity] */
    const double **values; /* [rows.capacity] of each of those blocks' stage */
    struct tally tally;    /* with store = summary */
    struct block tallied;

    /* The bundle at hand. */
    struct block *next, *end;
    size_t row, end_row; /* of the batch's, those that are still to be kept */
    double started;
    struct reply header;
    struct buffer reply;
    void (*post)(void *team, struct buffer interim_reply);
    void *team;

    atomic_bool cancelled;
    _Atomic double divisible_since; /* when it began a batch that could be split; else infinite */
};

/* The fewest runs worth handing out at once. */
uint64_t worker_least_batch(const struct plan *plan, enum isa isa);

void worker_create(struct worker *worker, const struct plan *plan, enum isa isa, uint32_t campaign);
void worker_free(struct worker *worker);

/* Works through the bundle, and uses it up, until done or cancelled. */
struct buffer worker_do(struct worker *worker, struct buffer *bundle);
