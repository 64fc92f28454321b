/* Independent chains of fused multiply-adds, enough of them to hide each one's latency. */
#include "kernels/lanes/lane.h"

/* Returns the operations done. */
double LANE_NAME(multiply_add)(long rounds)
{
    enum { CHAINS = 12 };
    static volatile double unknown = 0.5;
    lane factor = lane_of(unknown);
    lane chains[CHAINS];
    for (int i = 0; i < CHAINS; i++)
        chains[i] = lane_of(unknown + i);
    for (long round = 0; round < rounds; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++)
            chains[i] = lane_fma(chains[i], factor, factor);
    }
    lane sum = {0};
#pragma GCC unroll 12
    for (int i = 0; i < CHAINS; i++)
        sum += chains[i];
    for (int i = 0; i < LANE_WIDTH; i++)
        unknown = LANE_AT(sum, i) / (2 * CHAINS);
    return 2.0 * CHAINS * LANE_WIDTH * (double)rounds;
}
