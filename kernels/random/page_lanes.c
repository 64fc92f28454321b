/* Normal scores that can be had from any place in their sequence. */
#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"

/* SplitMix64's outputs, each giving a score in either half of the page. */
void LANE_NAME(normal_page)(uint64_t key, uint64_t page, double *scores)
{
    enum { HALF = TAPE_PAGE / 2 };
    lane_bits counters = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        LANE_AT(counters, i) = key + (page * HALF + i) * GOLDEN_GAMMA;
    for (int i = 0; i < HALF; i += LANE_WIDTH, counters += LANE_WIDTH * GOLDEN_GAMMA) {
        lane first;
        lane second;
        normals_from_bits(hash_mix(counters), &first, &second);
        lane_store(scores + i, first);
        lane_store(scores + HALF + i, second);
    }
}
