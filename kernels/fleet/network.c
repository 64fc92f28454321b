/* Counts the pairs within one hop and within two (eqs. 2 and 3, as corrected). */
#include "kernels/fleet/network.h"

static struct vehicle_set set_union(struct vehicle_set first, const struct vehicle_set *second)
{
#pragma GCC unroll SET_WORDS
    for (int i = 0; i < SET_WORDS; i++)
        first.words[i] |= second->words[i];
    return first;
}

static int set_size(struct vehicle_set set)
{
    int size = 0;
#pragma GCC unroll SET_WORDS
    for (int i = 0; i < SET_WORDS; i++)
        size += __builtin_popcountll(set.words[i]);
    return size;
}

/* Some vehicles and all their neighbours. */
static struct vehicle_set widen(const struct network *network, const struct vehicle_set *set)
{
    struct vehicle_set wide = *set;
    for (int i = 0; i < SET_WORDS; i++)
        for (uint64_t rest = set->words[i]; rest; rest &= rest - 1)
            wide = set_union(wide, &network->neighbours[64 * i + __builtin_ctzll(rest)]);
    return wide;
}

/* Every count is of ordered pairs. */
struct shares network_shares(const struct network *network)
{
    int direct = 0;
    int near = 0;
    int near_by_gateway = 0;
    for (int i = 0; i < network->vehicles; i++) {
        struct vehicle_set reached = widen(network, &network->neighbours[i]);
        set_add_if(&reached, i, true);
        direct += set_size(network->neighbours[i]);
        near += set_size(reached) - 1;
        if (set_has(&network->gateway, i))
            reached = set_union(reached, &network->gateway);
        near_by_gateway += set_size(reached) - 1;
    }
    int gateway_direct = 2 * set_size(network->gateway);
    int gateway_near = 2 * set_size(widen(network, &network->gateway));

    double fleet_pairs = network->present * (network->present - 1);
    double all_pairs = network->present * (network->present + 1);
    return (struct shares){
        .with_gateway = {(direct + gateway_direct) / all_pairs,
                         (near_by_gateway + gateway_near) / all_pairs,
                         near_by_gateway / fleet_pairs},
        .base = {direct / fleet_pairs, near / fleet_pairs, near / fleet_pairs},
    };
}
