/* y = sin x1 + a sin^2 x2 + b x3^4 sin x1, a lane of runs at a time. */
#include "kernels/ishigami/ishigami.h"
#include "kernels/lanes/maths.h"

#include <stddef.h>

#define GATHER(inputs, member) gather(inputs, offsetof(struct ishigami, member))

LANE_INLINE lane gather(const struct ishigami inputs[LANE_WIDTH], size_t offset)
{
    lane values = {0};
#pragma GCC unroll 8
    for (int i = 0; i < LANE_WIDTH; i++)
        LANE_AT(values, i) = *(const double *)((const char *)&inputs[i] + offset);
    return values;
}

enum { GROUP = 16 }; /* lanes */

/* The sines have a loop of their own, in which the calls overlap. */
LANE_INLINE void evaluate_group(const struct ishigami *inputs, int lanes, double *y)
{
    lane first[GROUP], second[GROUP];
    for (int i = 0; i < lanes; i++) {
        first[i] = GATHER(inputs + i * LANE_WIDTH, x1);
        second[i] = GATHER(inputs + i * LANE_WIDTH, x2);
    }
    for (int i = 0; i < lanes; i++) {
        first[i] = lane_sin(first[i]);
        second[i] = lane_sin(second[i]);
    }
    for (int i = 0; i < lanes; i++, inputs += LANE_WIDTH) {
        lane x3 = GATHER(inputs, x3);
        lane square = x3 * x3;
        lane_store(y + i * LANE_WIDTH, first[i] * (1 + GATHER(inputs, b) * square * square) +
                                           GATHER(inputs, a) * second[i] * second[i]);
    }
}

void LANE_NAME(ishigami_evaluate)(const struct ishigami *inputs, int count, double *y)
{
    int done = 0;
    while (done + LANE_WIDTH <= count) {
        int lanes = (count - done) / LANE_WIDTH < GROUP ? (count - done) / LANE_WIDTH : GROUP;
        evaluate_group(inputs + done, lanes, y + done);
        done += lanes * LANE_WIDTH;
    }
    if (done < count)
        ishigami_evaluate_generic(inputs + done, count - done, y + done);
}
