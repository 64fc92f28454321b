/* The search that passes over rows, against one that looks at every place. */
#include "kernels/gateway/lattice.h"
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

static double plain_future(const struct lattice *later, double reach, double x, double y)
{
    double most = -INFINITY;
    double least = INFINITY;
    for (int k = 0; k < LATTICE_PLACES; k++) {
        most = fmax(most, later->values[k]);
        least = fmin(least, later->values[k]);
    }
    double cost = OVERREACH_COST * (most - least + SAILING_COST) / (reach * reach);
    double best = -INFINITY;
    for (int k = 0; k < LATTICE_PLACES; k++) {
        double east = later->x[k] - x;
        double north = later->y[k] - y;
        double beyond = fma(east, east, fma(north, north, -reach * reach));
        best = fmax(best, fma(-cost, fmax(beyond, 0), later->values[k]));
    }
    return best;
}

TEST(passing_over_rows_changes_no_bit)
{
    stream source = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        noise_open_lane(&source, i, &(struct noise){1}, "lattice", i);
    for (int trial = 0; trial < 600; trial++) {
        struct lattice later;
        for (int k = 0; k < LATTICE_PLACES; k++) {
            int row = k / LATTICE_SIDE;
            lane draw = stream_uniform(&source);
            later.x[k] = 110.1 * (k % LATTICE_SIDE);
            later.y[k] = 90.7 * row;
            later.values[k] = trial % 2 ? pow(LANE_AT(draw, 0), 20) : floor(3 * LANE_AT(draw, 0));
        }
        double reach = 20 + 2 * trial;
        lattice_survey(&later, reach);
        lane x = 2000 * stream_uniform(&source) - 400;
        lane y = 2000 * stream_uniform(&source) - 400;
        lane best = best_future(&later, x, y);
        for (int i = 0; i < LANE_WIDTH; i++)
            CU_ASSERT_EQUAL(LANE_AT(best, i),
                            plain_future(&later, reach, LANE_AT(x, i), LANE_AT(y, i)));
    }
}
