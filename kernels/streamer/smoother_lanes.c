/* The smoother's one costly operation. Here lanes run along a row of one matrix. Every element sums
 * its terms in the same order, so the width does not change a bit. */
#include "kernels/streamer/smoother.h"

#define UNROLLED _Pragma("GCC unroll 8")

void LANE_NAME(smoother_multiply)(int size, const double *left, const double *right,
                                  double *product)
{
    for (int row = 0; row < size; row += ROW_MULTIPLE) {
        for (int column = 0; column < size; column += LANE_WIDTH) {
            lane sums[ROW_MULTIPLE] = {0};
            for (int k = 0; k < size; k++) {
                lane factor = lane_load(right + k * size + column);
                UNROLLED
                for (int r = 0; r < ROW_MULTIPLE; r++)
                    sums[r] = lane_fma(left[k * size + row + r], factor, sums[r]);
            }
            UNROLLED
            for (int r = 0; r < ROW_MULTIPLE; r++)
                lane_store(product + (row + r) * size + column, sums[r]);
        }
    }
}
