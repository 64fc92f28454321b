/* Matrix products, a tile of registers at a time. Every element sums its terms in the same order
 * however the product is cut, so neither the tile's shape nor the width changes a bit. */
#pragma once

#include "kernels/lanes/lane.h"

#include <stddef.h>

#define UNROLLED _Pragma("GCC unroll 8")

/* The sums that stay in registers beside their factors: there are 32 with AVX-512, else 16. */
enum { TILE_SUMS = LANE_WIDTH == 8 ? 16 : 12, TILE_SIDE = 5 };

typedef lane tile[TILE_SIDE][TILE_SIDE]; /* [column][row] */

/* Element (k, i) of an operand is at[k * step + i * stride]. */
struct operand {
    const lane *at;
    ptrdiff_t step, stride;
};

/* The part that begins at element (k, i). */
LANE_INLINE struct operand operand_from(struct operand whole, int k, int i)
{
    return (struct operand){whole.at + k * whole.step + i * whole.stride, whole.step, whole.stride};
}

/* sums[c][r] += sign * (the sum over k of left(k, r) right(k, c)) */
LANE_INLINE void tile_accumulate(tile sums, int rows, int columns, double sign, struct operand left,
                                 struct operand right, int terms)
{
    for (int k = 0; k < terms; k++) {
        UNROLLED
        for (int c = 0; c < columns; c++) {
            lane factor = *operand_from(right, k, c).at;
            factor = sign < 0 ? -factor : factor;
            UNROLLED
            for (int r = 0; r < rows; r++)
                sums[c][r] = lane_fma(*operand_from(left, k, r).at, factor, sums[c][r]);
        }
    }
}

LANE_INLINE void tile_clear(tile sums, int rows, int columns)
{
    UNROLLED
    for (int c = 0; c < columns; c++) {
        UNROLLED
        for (int r = 0; r < rows; r++)
            sums[c][r] = lane_of(0.0);
    }
}

/* Loads a tile from a matrix whose columns are `height` long. */
LANE_INLINE void tile_load(tile sums, int rows, int columns, const lane *from, ptrdiff_t height)
{
    UNROLLED
    for (int c = 0; c < columns; c++) {
        UNROLLED
        for (int r = 0; r < rows; r++)
            sums[c][r] = from[c * height + r];
    }
}

LANE_INLINE void tile_store(tile sums, int rows, int columns, lane *to, ptrdiff_t height)
{
    UNROLLED
    for (int c = 0; c < columns; c++) {
        UNROLLED
        for (int r = 0; r < rows; r++)
            to[c * height + r] = sums[c][r];
    }
}

/* A few columns of a product: to(r, c) = from(r, c) + sign * (the sum of left(k, r) right(k, c)).
 * `right` stays in the first-level cache while the rows of `left` pass by. */
struct strip {
    lane *to;
    const lane *from;
    ptrdiff_t to_height, from_height; /* of their columns; a `from` of no height is zeros */
    double sign;
    struct operand left, right;
    int terms;
    bool triangular; /* whether left(k, r) counts as zero for k < r */
};

LANE_INLINE void strip_tile(struct strip strip, int row, int rows, int columns)
{
    tile sums;
    if (strip.from_height > 0)
        tile_load(sums, rows, columns, strip.from + row, strip.from_height);
    else
        tile_clear(sums, rows, columns);
    int k = 0;
    if (strip.triangular) {
        k = row;
        UNROLLED
        for (int r = 1; r < rows; r++, k++)
            tile_accumulate(sums, r, columns, strip.sign, operand_from(strip.left, k, row),
                            operand_from(strip.right, k, 0), 1);
    }
    tile_accumulate(sums, rows, columns, strip.sign, operand_from(strip.left, k, row),
                    operand_from(strip.right, k, 0), strip.terms - k);
    tile_store(sums, rows, columns, strip.to + row, strip.to_height);
}

/* The rows from `row` to `end`. A tile of one row has too few sums to keep the core busy. */
LANE_INLINE void strip_multiply(struct strip strip, int row, int end, int columns)
{
    const int most = TILE_SUMS / columns;
    for (; end - row == most || end - row > most + 1; row += most)
        strip_tile(strip, row, most, columns);
    for (; end - row > 1; row += 2)
        strip_tile(strip, row, 2, columns);
    if (row < end)
        strip_tile(strip, row, 1, columns);
}
