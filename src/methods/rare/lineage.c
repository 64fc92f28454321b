/* Works out tapes a page at a time, and stores their first pages. */
#include "src/methods/rare/lineage.h"

#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"
#include "src/base/buffer.h"

#include <stdlib.h>

#define PAGE_BYTES (TAPE_PAGE * sizeof(float))

struct stored_tape {
    struct tape tape; /* first, so that its pointer leads back here */
    struct lineage *lineage;
    uint64_t key;
    struct buffer pages;
    float unstored[TAPE_PAGE];
    struct stored_tape *next;
};

static struct stored_tape *tape_of(const struct lineage *lineage, uint64_t key)
{
    struct stored_tape *tape = lineage->tapes;
    while (tape && tape->key != key)
        tape = tape->next;
    return tape;
}

/* The page where it is stored, or else in `room`. */
static const float *page_of(const struct lineage *lineage, uint64_t key, uint64_t page, float *room)
{
    const struct stored_tape *tape = tape_of(lineage, key);
    if (tape && page < tape->pages.size / PAGE_BYTES)
        return (const float *)(tape->pages.data + page * PAGE_BYTES);
    const float *before = lineage->parent ? page_of(lineage->parent, key, page, room) : NULL;
    double fresh[TAPE_PAGE];
    double kept = sqrt(1 - lineage->stride * lineage->stride);
    LANE_VARIANT(normal_page, lineage->isa)(hash_mix(lineage->key ^ key), page, fresh);
    for (int i = 0; i < TAPE_PAGE; i++)
        room[i] = (float)(before ? kept * before[i] + lineage->stride * fresh[i] : fresh[i]);
    return room;
}

static void turn_to(struct tape *tape, uint64_t page)
{
    struct stored_tape *own = (struct stored_tape *)tape;
    tape->page = page_of(own->lineage, own->key, page, own->unstored);
    tape->page_number = page;
    if (page == own->pages.size / PAGE_BYTES && own->lineage->stored < STORED_SCORE_LIMIT) {
        buffer_append(&own->pages, own->unstored, PAGE_BYTES);
        own->lineage->stored += TAPE_PAGE;
    }
}

struct tape *lineage_find_tape(void *owner, uint64_t key, uint64_t run)
{
    struct lineage *lineage = ((struct lineage **)owner)[run];
    struct stored_tape *tape = tape_of(lineage, key);
    if (!tape) {
        tape = allocate(1, sizeof *tape);
        *tape =
            (struct stored_tape){{UINT64_MAX, NULL, turn_to}, lineage, key, .next = lineage->tapes};
        lineage->tapes = tape;
    }
    return &tape->tape;
}

void lineage_release(struct lineage *lineage)
{
    if (--lineage->holders > 0)
        return;
    while (lineage->tapes) {
        struct stored_tape *tape = lineage->tapes;
        lineage->tapes = tape->next;
        buffer_free(&tape->pages);
        free(tape);
    }
}
