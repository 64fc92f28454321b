/* What places are worth at a later epoch, and the best of that which can follow any place now. */
#pragma once

#include "kernels/lanes/lane.h"

#define OVERREACH_COST 0.5 /* of the spread of values, for each squared reach beyond the first */
#define SAILING_COST 0.001 /* pairs for a full interval under way: it breaks ties */

enum { LATTICE_SIDE = 12, LATTICE_PLACES = LATTICE_SIDE * LATTICE_SIDE };

/* Rows of one y and columns of one x, and what being there is worth from some epoch on. */
struct lattice {
    double x[LATTICE_PLACES], y[LATTICE_PLACES]; /* m */
    double values[LATTICE_PLACES];

    /* Set by lattice_survey. */
    double row_most[LATTICE_SIDE];
    int best_row;
    double reach; /* m */
    double cost;  /* of overreaching, for each m2 */
};

/* Readies a lattice whose values are complete for best_future. */
static inline void lattice_survey(struct lattice *lattice, double reach)
{
    double least = INFINITY;
    lattice->best_row = 0;
    for (int row = 0; row < LATTICE_SIDE; row++) {
        const double *values = lattice->values + row * LATTICE_SIDE;
        double most = values[0];
        double row_least = values[0];
        for (int column = 1; column < LATTICE_SIDE; column++) {
            most = values[column] > most ? values[column] : most;
            row_least = values[column] < row_least ? values[column] : row_least;
        }
        least = row_least < least ? row_least : least;
        lattice->row_most[row] = most;
        if (most > lattice->row_most[lattice->best_row])
            lattice->best_row = row;
    }
    double spread = lattice->row_most[lattice->best_row] - least;
    lattice->reach = reach;
    lattice->cost = OVERREACH_COST * (spread + SAILING_COST) / (reach * reach);
}

/* A later value, seen from where the squared distance to it passes the squared reach by `beyond`.
 * A place beyond reach still counts, at a cost, which draws the gateway from any distance and
 * bridges a lattice coarser than its reach. */
LANE_INLINE lane less_overreach(const struct lattice *later, double value, lane beyond)
{
    return lane_fma(-later->cost, lane_max(beyond, 0), value);
}

/* The best in a row, given the way east to each column, and `beyond` for the row's nearest point.
 */
LANE_INLINE lane best_in_row(const struct lattice *later, int row, const lane *east, lane beyond)
{
    const double *values = later->values + row * LATTICE_SIDE;
    lane seen[LATTICE_SIDE];
#pragma GCC unroll LATTICE_SIDE
    for (int i = 0; i < LATTICE_SIDE; i++)
        seen[i] = less_overreach(later, values[i], lane_fma(east[i], east[i], beyond));
#pragma GCC unroll LATTICE_SIDE
    for (int i = 2; i < LATTICE_SIDE; i++) /* two chains, which overlap */
        seen[i % 2] = lane_max(seen[i % 2], seen[i]);
    return lane_max(seen[0], seen[1]);
}

/* The best that can follow each place, row by row outwards from the best row. A row is passed over
 * if its greatest value would not do even due north or south. Rounding keeps order, so that changes
 * no bit. */
LANE_INLINE lane best_future(const struct lattice *later, lane x, lane y)
{
    lane east[LATTICE_SIDE];
#pragma GCC unroll LATTICE_SIDE
    for (int column = 0; column < LATTICE_SIDE; column++)
        east[column] = later->x[column] - x;
    lane best = lane_of(-INFINITY);
    for (int i = 0; i < LATTICE_SIDE; i++) {
        int row = i <= later->best_row ? later->best_row - i : i;
        lane north = later->y[row * LATTICE_SIDE] - y;
        lane beyond = lane_fma(north, north, -later->reach * later->reach);
        if (mask_any(lane_greater(less_overreach(later, later->row_most[row], beyond), best)))
            best = lane_max(best, best_in_row(later, row, east, beyond));
    }
    return best;
}
