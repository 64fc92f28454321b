/* All the noise of a simulation, as the moves that led to it.
 *
 * A move keeps a share of each score of its parent and adds a fresh one: the preconditioned
 * Crank-Nicolson step, which leaves standard normal scores standard normal. So every score follows
 * from the lineage alone, and what is stored only saves time. */
#pragma once

#include "kernels/lanes/isa.h"
#include "kernels/random/tape.h"

#include <stddef.h>

enum { STORED_SCORE_LIMIT = 1 << 18 }; /* of one simulation */

struct lineage {
    const struct lineage *parent; /* or NULL */
    uint64_t key;                 /* of the fresh scores */
    double stride;                /* their weight, up to 1 */
    enum isa isa;

    int holders;
    struct stored_tape *tapes; /* while it has any holders */
    size_t stored;             /* scores */
};

/* For struct noise: `owner` is an array of pointers to lineages, by run number. */
struct tape *lineage_find_tape(void *owner, uint64_t key, uint64_t run);

void lineage_release(struct lineage *lineage);
