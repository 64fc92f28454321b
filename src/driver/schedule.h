/* Which runs are still to do: what the plan asks for, less what the journal holds. A method may
 * release a point's runs one stage at a time. */
#pragma once

#include "src/methods/methods.h"

enum { TRIAL_RUNS = 20 };

struct schedule {
    const struct plan *plan;
    const struct journal *journal;
    struct buffer queue; /* of blocks, from `head` on */
    size_t head;
    struct buffer returned; /* blocks that came back undone, each with the most to take at once */
    uint64_t waiting;       /* runs in those two */
    uint64_t done, total;   /* runs; with stages the total grows */
    uint64_t foreseen;      /* the most that searches will add to it */

    /* A user's own simulator starts with runs from all over the campaign, until one succeeds. */
    struct block trial[TRIAL_RUNS];
    int trial_runs;

    const struct active_method *stager; /* or NULL; the rest is for it */
    struct stage *stages;               /* by point */
    uint64_t *lacking;                  /* by point: runs of its stage */
    struct cursor cursor;
    enum isa isa;
    struct pool pool;
};

bool schedule_create(struct schedule *schedule, const struct journal *journal, enum isa isa,
                     struct error *error);
void schedule_free(struct schedule *schedule);

/* A bundle of up to this many runs; empty if none are waiting. It is a row of blocks, each followed
 * by its stage's values. */
struct buffer schedule_take(struct schedule *schedule, uint64_t runs);

/* Puts a bundle, or a block, back to be taken again. */
void schedule_return_bundle(struct schedule *schedule, const struct buffer *bundle);
void schedule_return(struct schedule *schedule, struct block block, uint64_t most_at_once);

/* Call it after each reply. True once the trial's runs are done, if no run has succeeded. */
bool schedule_fails_trial(struct schedule *schedule, bool has_success);

/* Appends finished records to the journal, and releases whatever stages they complete. */
bool schedule_keep(struct schedule *schedule, struct journal *journal, const char *records,
                   size_t size, struct error *error);
