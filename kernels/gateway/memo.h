/* The guidance problems that a gateway solved last. Patrols repeat, and without noise the gateway
 * soon repeats its own lap to the bit, and so meets the same problems again. */
#pragma once

#include "kernels/fleet/chart.h"
#include "kernels/gateway/optimal_control.h"

enum { MEMO_SIZE = 32 }; /* two problems an interval, for more than two laps */

struct memo_entry {
    struct pose start;
    int count;
    struct solution solution;
    struct vec2 targets[VEHICLE_LIMIT];
    double weights[VEHICLE_LIMIT];
};

/* For one mission: its problems must share their solver, their range and all of their reach but
 * the start. */
struct memo {
    int kept; /* problems so far; 0 empties it */
    struct memo_entry entries[MEMO_SIZE];
};

/* The solution of a problem with the same bits, or NULL. */
const struct solution *memo_find(const struct memo *memo, const struct guidance *problem);

/* Once the memo is full, this replaces the oldest. */
void memo_keep(struct memo *memo, const struct guidance *problem, const struct solution *solution);
