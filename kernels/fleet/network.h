/* The links at one waypoint time, and the shares of pairs that they join. */
#pragma once

#include "kernels/fleet/chart.h"

enum { SET_WORDS = VEHICLE_LIMIT / 64 };

struct vehicle_set {
    uint64_t words[SET_WORDS];
};

static inline bool set_has(const struct vehicle_set *set, unsigned vehicle)
{
    return set->words[vehicle / 64] >> vehicle % 64 & 1;
}

static inline void set_add_if(struct vehicle_set *set, unsigned vehicle, bool wanted)
{
    set->words[vehicle / 64] |= (uint64_t)wanted << vehicle % 64;
}

/* The least member from `first` on, or VEHICLE_LIMIT. */
static inline int set_next(const struct vehicle_set *set, unsigned first)
{
    for (; first < VEHICLE_LIMIT; first = (first | 63) + 1) {
        uint64_t rest = set->words[first / 64] >> first % 64;
        if (rest)
            return (int)first + __builtin_ctzll(rest);
    }
    return VEHICLE_LIMIT;
}

/* Links go both ways, and none joins a vehicle to itself. */
struct network {
    int vehicles;
    int present; /* how many of them count, at least two; the others have no links */
    struct vehicle_set gateway;
    struct vehicle_set neighbours[VEHICLE_LIMIT];
};

enum measure { CONNECTIVITY, PROPAGATION, FLEET_PROPAGATION, MEASURE_COUNT };

struct shares {
    double with_gateway[MEASURE_COUNT];
    double base[MEASURE_COUNT];
};

struct shares network_shares(const struct network *network);
