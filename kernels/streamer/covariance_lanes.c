/* A Kalman filter's matrix work, all of it through one register tile. Every element sums its terms
 * in the same order however the tile is cut, so the width does not change a bit. */
#include "kernels/streamer/covariance.h"
#include "kernels/streamer/group.h"

/* A pivot this far below its variance is rounding error. */
#define PIVOT_SHARE 1e-13
#define LEAST_VARIANCE 1e-30

#define UNROLLED _Pragma("GCC unroll 8")

/* The columns of a tile that the registers hold at once: there are 32 with AVX-512, else 16. */
enum { REGISTER_COLUMNS = LANE_WIDTH == 8 ? LEAD : 2 };

typedef lane tile[LEAD][LEAD]; /* [column][row] */

/* Element (k, i) of an operand is at[k * step + i * stride]. */
struct operand {
    const lane *at;
    ptrdiff_t step, stride;
};

/* sums[c][r] += sign * (the sum over k of left(k, r) right(k, c)) */
LANE_INLINE void tile_accumulate(tile sums, int rows, int columns, double sign, struct operand left,
                                 struct operand right, int terms)
{
    UNROLLED
    for (int first = 0; first < columns; first += REGISTER_COLUMNS) {
        int end = first + REGISTER_COLUMNS < columns ? first + REGISTER_COLUMNS : columns;
        for (int k = 0; k < terms; k++) {
            UNROLLED
            for (int c = first; c < end; c++) {
                lane factor = right.at[k * right.step + c * right.stride];
                factor = sign < 0 ? -factor : factor;
                UNROLLED
                for (int r = 0; r < rows; r++)
                    sums[c][r] =
                        lane_fma(left.at[k * left.step + r * left.stride], factor, sums[c][r]);
            }
        }
    }
}

/* Loads a tile from a matrix whose columns are `height` long, or zeros if that is NULL. */
LANE_INLINE void tile_load(tile sums, int rows, int columns, const lane *from, int height)
{
    UNROLLED
    for (int c = 0; c < columns; c++) {
        UNROLLED
        for (int r = 0; r < rows; r++)
            sums[c][r] = from ? from[c * height + r] : lane_of(0.0);
    }
}

LANE_INLINE void tile_store(tile sums, int rows, int columns, lane *to, int height)
{
    UNROLLED
    for (int c = 0; c < columns; c++) {
        UNROLLED
        for (int r = 0; r < rows; r++)
            to[c * height + r] = sums[c][r];
    }
}

/* Adds a tile of sign A A', where A has `terms` columns of this height. */
LANE_INLINE void tile_add_square(tile sums, int rows, int columns, double sign, const lane *a,
                                 int height, int terms, int row, int column)
{
    tile_accumulate(sums, rows, columns, sign, (struct operand){a + row, height, 1},
                    (struct operand){a + column, height, 1}, terms);
}

struct covariance *covariance_create(int moving, int constant, int inputs)
{
    int size = moving + (constant + TILE - 1) / TILE * TILE;
    size_t body = size - LEAD;
    size_t rows = moving - LEAD;
    size_t lanes =
        (moving + inputs) * rows + (size + body) * body + (size + ROUND_LIMIT + 2) * (size_t)size;
    struct covariance *covariance = allocate_lanes(sizeof *covariance + lanes * sizeof(lane));
    if (!covariance)
        return NULL;
    covariance->moving = moving;
    covariance->size = size;
    covariance->inputs = inputs;
    covariance->transition = (lane *)(covariance + 1);
    covariance->noise_gain = covariance->transition + moving * rows;
    covariance->noise = covariance->noise_gain + inputs * rows;
    covariance->product = covariance->noise + body * body;
    covariance->matrix = covariance->product + size * body;
    covariance->inverse_pivot = covariance->matrix + size * size;
    covariance->correction = covariance->inverse_pivot + size;
    covariance->gains = covariance->correction + size;
    return covariance;
}

void covariance_start(struct covariance *covariance, const lane *sigma)
{
    int size = covariance->size;
    memset(covariance->matrix, 0, (size_t)size * size * sizeof(lane));
    for (int i = 0; i < size; i++)
        covariance->matrix[i * size + i] = sigma[i] * sigma[i];
    covariance_factor(covariance);
}

void covariance_form_noise(struct covariance *covariance)
{
    int body = covariance->size - LEAD;
    int rows = covariance->moving - LEAD;
    for (int column = 0; column < rows; column += TILE) {
        for (int row = column; row < rows; row += TILE) {
            tile sums;
            tile_load(sums, TILE, TILE, NULL, 0);
            tile_add_square(sums, TILE, TILE, 1, covariance->noise_gain, rows, covariance->inputs,
                            row, column);
            tile_store(sums, TILE, TILE, covariance->noise + column * body + row, body);
        }
    }
}

/* One tile of F L. The zeros of L above its diagonal tile are skipped. */
LANE_INLINE void multiply_tile(struct covariance *covariance, int row, int column, int columns)
{
    int size = covariance->size;
    int body = size - LEAD;
    int rows = covariance->moving - LEAD;
    tile sums;
    tile_load(sums, TILE, columns, NULL, 0);
    tile_accumulate(sums, TILE, columns, 1,
                    (struct operand){covariance->transition + column * rows + row, rows, 1},
                    (struct operand){covariance->matrix + column * size + column, 1, size},
                    covariance->moving - column);
    tile_store(sums, TILE, columns, covariance->product + column * body + row, body);
}

/* The constant errors' rows of F L are those of L. */
static void copy_constant_rows(struct covariance *covariance)
{
    int size = covariance->size;
    for (int row = covariance->moving; row < size; row++)
        for (int column = 0; column <= row; column++)
            covariance->product[column * (size - LEAD) + row - LEAD] =
                covariance->matrix[column * size + row];
}

/* The leading columns of P, whose rows of F L are those of L, scaled. */
static void predict_lead(struct covariance *covariance)
{
    int size = covariance->size;
    int body = size - LEAD;
    lane *matrix = covariance->matrix;
    lane scaled[LEAD * LEAD];
    for (int column = 0; column < LEAD; column++)
        for (int row = 0; row < LEAD; row++)
            scaled[column * LEAD + row] = covariance->decay[row] * matrix[column * size + row];

    tile sums;
    tile_load(sums, LEAD, LEAD, NULL, 0);
    tile_add_square(sums, LEAD, LEAD, 1, scaled, LEAD, LEAD, 0, 0);
    tile_store(sums, LEAD, LEAD, matrix, size);
    for (int i = 0; i < LEAD; i++)
        matrix[i * size + i] += covariance->lead_noise[i];
    for (int row = 0; row < body; row += TILE) {
        tile_load(sums, TILE, LEAD, NULL, 0);
        tile_accumulate(sums, TILE, LEAD, 1, (struct operand){covariance->product + row, body, 1},
                        (struct operand){scaled, LEAD, 1}, LEAD);
        tile_store(sums, TILE, LEAD, matrix + LEAD + row, size);
    }
}

void covariance_predict(struct covariance *covariance)
{
    int size = covariance->size;
    int body = size - LEAD;
    int moving = covariance->moving;
    for (int row = 0; row < moving - LEAD; row += TILE) {
        multiply_tile(covariance, row, 0, LEAD);
        for (int column = LEAD; column < moving; column += TILE)
            multiply_tile(covariance, row, column, TILE);
    }
    copy_constant_rows(covariance);
    predict_lead(covariance);
    lane *corner = covariance->matrix + LEAD * size + LEAD;
    for (int column = 0; column < body; column += TILE) {
        int terms = LEAD + column < moving ? moving : size;
        for (int row = column; row < body; row += TILE) {
            tile sums;
            tile_load(sums, TILE, TILE, covariance->noise + column * body + row, body);
            tile_add_square(sums, TILE, TILE, 1, covariance->product, body, terms, row, column);
            tile_store(sums, TILE, TILE, corner + column * size + row, size);
        }
    }
}

LANE_INLINE lane slope_dot(const struct slope *slope, const lane *vector)
{
    lane sum = {0};
    for (int i = 0; i < slope->count; i++)
        sum = lane_fma(slope->value[i], vector[slope->index[i]], sum);
    return sum;
}

/* Some rows of P h', where P is the stored matrix less what this round has absorbed. */
LANE_INLINE void spread_rows(struct covariance *covariance, const struct slope *slope,
                             const lane *overlap, int row, int rows)
{
    int size = covariance->size;
    tile sums;
    tile_load(sums, rows, 1, NULL, 0);
    for (int i = 0; i < slope->count; i++) {
        /* Tiles on the diagonal are whole; those above it are read from their mirror image. */
        int index = slope->index[i];
        struct operand part = {covariance->matrix + index * size + row, 0, 1};
        if (index >= row + rows)
            part = (struct operand){covariance->matrix + row * size + index, 0, size};
        tile_accumulate(sums, rows, 1, 1, part, (struct operand){&slope->value[i]}, 1);
    }
    tile_accumulate(sums, rows, 1, -1, (struct operand){covariance->gains + row, size, 1},
                    (struct operand){overlap, 1, 0}, covariance->absorbed);
    tile_store(sums, rows, 1, covariance->gains + covariance->absorbed * size + row, 0);
}

struct innovation covariance_weigh(struct covariance *covariance, const struct slope *slope,
                                   lane residual, lane noise_variance)
{
    int size = covariance->size;
    lane overlap[ROUND_LIMIT];
    for (int i = 0; i < covariance->absorbed; i++)
        overlap[i] = slope_dot(slope, covariance->gains + i * size);
    spread_rows(covariance, slope, overlap, 0, LEAD);
    for (int row = LEAD; row < size; row += TILE)
        spread_rows(covariance, slope, overlap, row, TILE);
    lane variance = slope_dot(slope, covariance->gains + covariance->absorbed * size);
    return (struct innovation){residual - slope_dot(slope, covariance->correction),
                               lane_max(lane_of(0.0), variance) + noise_variance};
}

void covariance_absorb(struct covariance *covariance, struct innovation innovation,
                       lane_mask accepted)
{
    int size = covariance->size;
    lane *gain = covariance->gains + covariance->absorbed++ * size;
    lane *correction = covariance->correction;
    lane scale = 1 / lane_sqrt(innovation.variance);
    lane surprise = lane_select(accepted, innovation.value * scale, 0.0);
    for (int i = 0; i < size; i++) {
        lane value = lane_select(accepted, gain[i] * scale, 0.0);
        gain[i] = value;
        correction[i] = lane_fma(value, surprise, correction[i]);
    }
}

LANE_INLINE void lower_tile(struct covariance *covariance, int row, int rows, int column,
                            int columns)
{
    int size = covariance->size;
    lane *place = covariance->matrix + column * size + row;
    tile sums;
    tile_load(sums, rows, columns, place, size);
    tile_add_square(sums, rows, columns, -1, covariance->gains, size, covariance->absorbed, row,
                    column);
    tile_store(sums, rows, columns, place, size);
}

void covariance_commit(struct covariance *covariance, lane *correction)
{
    int size = covariance->size;
    lower_tile(covariance, 0, LEAD, 0, LEAD);
    for (int row = LEAD; row < size; row += TILE) {
        lower_tile(covariance, row, TILE, 0, LEAD);
        for (int column = LEAD; column <= row; column += TILE)
            lower_tile(covariance, row, TILE, column, TILE);
    }
    memcpy(correction, covariance->correction, size * sizeof(lane));
    memset(covariance->correction, 0, size * sizeof(lane));
    covariance->absorbed = 0;
}

/* Copies three rows and columns of P into the tiles above its diagonal, which nothing else reads.
 */
static void mirror_three(struct covariance *covariance, int first, lane_mask chosen)
{
    int size = covariance->size;
    lane *matrix = covariance->matrix;
    for (int i = first; i < first + 3; i++) {
        for (int j = 0; j < size; j++) {
            int lower = i < j ? i * size + j : j * size + i;
            int upper = i < j ? j * size + i : i * size + j;
            matrix[upper] = lane_select(chosen, matrix[lower], matrix[upper]);
        }
    }
}

LANE_INLINE void transform_three(lane *values, const lane *origin, ptrdiff_t stride, frame axes,
                                 lane_mask chosen)
{
    vec3 before = {values[0], values[stride], values[2 * stride]};
    vec3 base = {origin[0], origin[stride], origin[2 * stride]};
    vec3 after =
        vec3_select(chosen, vec3_add(base, frame_to_world(axes, vec3_sub(before, base))), before);
    values[0] = after.x;
    values[stride] = after.y;
    values[2 * stride] = after.z;
}

void covariance_transform(struct covariance *covariance, int first, int origin, frame axes,
                          lane_mask chosen)
{
    int size = covariance->size;
    lane *matrix = covariance->matrix;
    mirror_three(covariance, first, chosen);
    mirror_three(covariance, origin, chosen);
    for (lane *column = matrix; column < matrix + size * size; column += size)
        transform_three(column + first, column + origin, 1, axes, chosen);
    for (lane *row = matrix; row < matrix + size; row++)
        transform_three(row + first * size, row + origin * size, size, axes, chosen);
}

/* Cholesky's method within a diagonal tile, whose upper part becomes zero. */
LANE_INLINE void factor_diagonal(struct covariance *covariance, int first, int width)
{
    int size = covariance->size;
    lane *place = covariance->matrix + first * size + first;
    tile sums;
    tile_load(sums, width, width, place, size);
    tile_add_square(sums, width, width, -1, covariance->matrix, size, first, first, first);
    UNROLLED
    for (int c = 0; c < width; c++) {
        lane least = lane_fma(place[c * size + c], PIVOT_SHARE, LEAST_VARIANCE);
        lane inverse = lane_select(lane_less(sums[c][c], least), 0.0, 1 / lane_sqrt(sums[c][c]));
        covariance->inverse_pivot[first + c] = inverse;
        UNROLLED
        for (int r = 0; r < width; r++)
            sums[c][r] = r < c ? lane_of(0.0) : sums[c][r] * inverse;
        UNROLLED
        for (int later = c + 1; later < width; later++) {
            UNROLLED
            for (int r = later; r < width; r++)
                sums[later][r] = lane_fma(-sums[c][later], sums[c][r], sums[later][r]);
        }
    }
    tile_store(sums, width, width, place, size);
}

LANE_INLINE void factor_columns(struct covariance *covariance, int first, int width)
{
    int size = covariance->size;
    lane *columns = covariance->matrix + first * size;
    factor_diagonal(covariance, first, width);
    for (int row = first + width; row < size; row += TILE) {
        tile sums;
        tile_load(sums, TILE, width, columns + row, size);
        tile_add_square(sums, TILE, width, -1, covariance->matrix, size, first, row, first);
        UNROLLED
        for (int c = 0; c < width; c++) {
            UNROLLED
            for (int r = 0; r < TILE; r++) {
                UNROLLED
                for (int k = 0; k < c; k++)
                    sums[c][r] = lane_fma(-columns[k * size + first + c], sums[k][r], sums[c][r]);
                sums[c][r] *= covariance->inverse_pivot[first + c];
            }
        }
        tile_store(sums, TILE, width, columns + row, size);
    }
}

void covariance_factor(struct covariance *covariance)
{
    factor_columns(covariance, 0, LEAD);
    for (int first = LEAD; first < covariance->size; first += TILE)
        factor_columns(covariance, first, TILE);
}

void covariance_whiten(const struct covariance *covariance, const struct slope *slope, lane *row)
{
    int size = covariance->size;
    memset(row, 0, size * sizeof(lane));
    for (int i = 0; i < slope->count; i++) {
        const lane *factor = covariance->matrix + slope->index[i];
        lane value = slope->value[i];
        for (int column = 0; column <= slope->index[i]; column++)
            row[column] = lane_fma(value, factor[column * size], row[column]);
    }
}

lane covariance_nees(const struct covariance *covariance, lane *error)
{
    int size = covariance->size;
    lane sum = {0};
    lane rank = {0};
    for (int column = 0; column < covariance->moving; column++) {
        const lane *factor = covariance->matrix + column * size;
        lane inverse = covariance->inverse_pivot[column];
        lane whitened = error[column] * inverse;
        for (int row = column + 1; row < covariance->moving; row++)
            error[row] = lane_fma(-whitened, factor[row], error[row]);
        sum = lane_fma(whitened, whitened, sum);
        rank += lane_select(lane_greater(inverse, 0.0), 1.0, 0.0);
    }
    return sum / rank;
}
