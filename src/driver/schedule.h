/* Which runs are still to do: what the plan asks for, less what the journal holds. With `precision`
 * a point's runs are released up to one checkpoint at a time. */
#pragma once

#include "src/journal/cursor.h"

struct schedule {
    const struct plan *plan;
    const struct journal *journal;
    struct buffer queue; /* of blocks, from `head` on */
    size_t head;
    struct buffer returned; /* blocks that came back undone, each with the most to take at once */
    uint64_t waiting;       /* runs in those two */
    uint64_t done, total;   /* runs; with `precision` the total grows */

    /* With `precision`, by point. */
    uint64_t *limits;  /* the current checkpoint */
    uint64_t *lacking; /* runs below it */
    bool *reached;
    struct cursor cursor;
    struct tally tally;
};

bool schedule_create(struct schedule *schedule, const struct journal *journal, enum isa isa,
                     struct error *error);
void schedule_free(struct schedule *schedule);

/* A bundle of up to this many runs; empty if none are waiting. */
struct buffer schedule_take(struct schedule *schedule, uint64_t runs);

void schedule_return(struct schedule *schedule, struct block block, uint64_t most_at_once);

/* Call once the block is in the journal. */
bool schedule_note_done(struct schedule *schedule, struct block block, struct error *error);
