/* Where a study's noise comes from: a seed, or tapes of normal scores that stand in for its
 * streams.
 */
#pragma once

#include <stdint.h>

enum { TAPE_PAGE = 64 };

/* An endless sequence of standard normal scores: one run's, for one source of noise. */
struct tape {
    uint64_t page_number;
    const float *page; /* [TAPE_PAGE] */
    void (*turn_to)(struct tape *tape, uint64_t page_number);
};

struct noise {
    uint64_t seed;
    /* NULL, or the tape to read in place of a run's stream of that key. */
    struct tape *(*find_tape)(void *owner, uint64_t key, uint64_t run);
    void *owner;
};

static inline double tape_score(struct tape *tape, uint64_t position)
{
    if (position / TAPE_PAGE != tape->page_number)
        tape->turn_to(tape, position / TAPE_PAGE);
    return tape->page[position % TAPE_PAGE];
}
