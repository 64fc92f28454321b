/* y = sin x1 + a sin^2 x2 + b x3^4 sin x1, a lane of runs at a time. */
#include "kernels/ishigami/ishigami.h"
#include "kernels/lanes/maths.h"

LANE_INLINE lane evaluate(const struct ishigami inputs[LANE_WIDTH])
{
    lane x1 = {0}, x2 = {0}, x3 = {0}, a = {0}, b = {0};
#pragma GCC unroll 8
    for (int i = 0; i < LANE_WIDTH; i++) {
        LANE_AT(x1, i) = inputs[i].x1;
        LANE_AT(x2, i) = inputs[i].x2;
        LANE_AT(x3, i) = inputs[i].x3;
        LANE_AT(a, i) = inputs[i].a;
        LANE_AT(b, i) = inputs[i].b;
    }
    lane sine = lane_sin(x2);
    lane square = x3 * x3;
    return lane_sin(x1) * (1 + b * square * square) + a * sine * sine;
}

void LANE_NAME(ishigami_evaluate)(const struct ishigami *inputs, int count, double *y)
{
    int done = 0;
    for (; done + LANE_WIDTH <= count; done += LANE_WIDTH)
        lane_store(y + done, evaluate(inputs + done));
    if (done < count)
        ishigami_evaluate_generic(inputs + done, count - done, y + done);
}
