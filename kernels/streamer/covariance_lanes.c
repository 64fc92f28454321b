/* A Kalman filter's matrix work, a strip of columns at a time. */
#include "kernels/streamer/covariance.h"
#include "kernels/streamer/group.h"
#include "kernels/streamer/tile.h"

/* A pivot this far below its variance is rounding error. */
#define PIVOT_SHARE 1e-13
#define LEAST_VARIANCE 1e-30

/* The most terms that one pass adds. With AVX2 a tile's operands then fit in 32 kB of cache, and
 * those of a whole pass at 32 links in 512 kB. */
enum { PASS_TERMS = 80 };

/* Compiled alone, a product's inner loop has every register to itself. */
#define APART static __attribute__((noinline))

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

/* to = from + A A' in the columns from `first` to `end`, from their diagonal tiles down to `rows`.
 * A is the strip's left operand. */
LANE_INLINE void add_square(struct strip whole, int first, int end, int rows)
{
    int passes = (whole.terms + PASS_TERMS - 1) / PASS_TERMS;
    for (int pass = 0; pass < passes; pass++) {
        int k = whole.terms * pass / passes;
        for (int column = first; column < end; column += TILE) {
            struct strip strip = whole;
            strip.to += column * whole.to_height;
            if (whole.from_height > 0)
                strip.from += column * whole.from_height;
            strip.left = operand_from(whole.left, k, 0);
            strip.right = operand_from(whole.left, k, column);
            strip.terms = whole.terms * (pass + 1) / passes - k;
            strip_multiply(strip, column, rows, TILE);
        }
        whole.from = whole.to;
        whole.from_height = whole.to_height;
    }
}

void covariance_form_noise(struct covariance *covariance)
{
    int rows = covariance->moving - LEAD;
    add_square((struct strip){.to = covariance->noise,
                              .to_height = covariance->size - LEAD,
                              .sign = 1,
                              .left = {covariance->noise_gain, rows, 1},
                              .terms = covariance->inputs},
               0, rows, rows);
}

/* Some rows of F L, as columns of its transpose. */
APART void multiply_rows(struct covariance *covariance, int row)
{
    int size = covariance->size;
    int moving = covariance->moving;
    strip_multiply((struct strip){.to = covariance->product + row * size,
                                  .to_height = size,
                                  .sign = 1,
                                  .left = {covariance->matrix, 1, size},
                                  .right = {covariance->transition + row, moving - LEAD, 1},
                                  .terms = moving,
                                  .triangular = true},
                   0, moving, TILE);
}

/* The constant errors' rows of F L are those of L. */
static void copy_constant_rows(struct covariance *covariance)
{
    int size = covariance->size;
    for (int row = covariance->moving; row < size; row++)
        for (int column = 0; column <= row; column++)
            covariance->product[(row - LEAD) * size + column] =
                covariance->matrix[column * size + row];
}

/* The leading columns of P, whose rows of F L are those of L, scaled. */
static void predict_lead(struct covariance *covariance)
{
    int size = covariance->size;
    lane *matrix = covariance->matrix;
    lane scaled[LEAD * LEAD];
    for (int column = 0; column < LEAD; column++)
        for (int row = 0; row < LEAD; row++)
            scaled[column * LEAD + row] = covariance->decay[row] * matrix[column * size + row];

    struct operand lead = {scaled, LEAD, 1};
    struct operand others = {covariance->product, 1, size};
    strip_multiply((struct strip){matrix, NULL, size, 0, 1, lead, lead, LEAD}, 0, LEAD, LEAD);
    strip_multiply((struct strip){matrix + LEAD, NULL, size, 0, 1, others, lead, LEAD}, 0,
                   size - LEAD, LEAD);
    for (int i = 0; i < LEAD; i++)
        matrix[i * size + i] += covariance->lead_noise[i];
}

/* Some of the other columns of P, whose rows of F L have so many terms. */
APART void predict_body(struct covariance *covariance, int first, int end, int terms)
{
    int size = covariance->size;
    add_square((struct strip){.to = covariance->matrix + LEAD * size + LEAD,
                              .to_height = size,
                              .from = covariance->noise,
                              .from_height = size - LEAD,
                              .sign = 1,
                              .left = {covariance->product, 1, size},
                              .terms = terms},
               first, end, size - LEAD);
}

void covariance_predict(struct covariance *covariance)
{
    int rows = covariance->moving - LEAD;
    for (int row = 0; row < rows; row += TILE)
        multiply_rows(covariance, row);
    copy_constant_rows(covariance);
    predict_lead(covariance);
    predict_body(covariance, 0, rows, covariance->moving);
    predict_body(covariance, rows, covariance->size - LEAD, covariance->size);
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
    tile_clear(sums, rows, 1);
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

/* Takes A A' from some columns of P, from `row` down. A has `terms` columns as high as P's. */
LANE_INLINE void lower_columns(struct covariance *covariance, const lane *a, int terms, int row,
                               int column, int columns)
{
    int size = covariance->size;
    lane *place = covariance->matrix + column * size;
    strip_multiply(
        (struct strip){place, place, size, size, -1, {a, size, 1}, {a + column, size, 1}, terms},
        row, size, columns);
}

APART void lower_tiles(struct covariance *covariance, const lane *a, int terms, int row, int column)
{
    lower_columns(covariance, a, terms, row, column, TILE);
}

void covariance_commit(struct covariance *covariance, lane *correction)
{
    int size = covariance->size;
    lower_columns(covariance, covariance->gains, covariance->absorbed, 0, 0, LEAD);
    for (int column = LEAD; column < size; column += TILE)
        lower_tiles(covariance, covariance->gains, covariance->absorbed, column, column);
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
    struct operand earlier = {covariance->matrix + first, size, 1};
    tile_accumulate(sums, width, width, -1, earlier, earlier, first);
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
    if (first > 0)
        lower_tiles(covariance, covariance->matrix, first, first + width, first);
    const lane *inverse_pivot = covariance->inverse_pivot + first;
    for (int row = first + width; row < size; row++) {
        lane solved[LEAD];
        UNROLLED
        for (int c = 0; c < width; c++) {
            lane sum = columns[c * size + row];
            UNROLLED
            for (int k = 0; k < c; k++)
                sum = lane_fma(-columns[k * size + first + c], solved[k], sum);
            columns[c * size + row] = solved[c] = sum * inverse_pivot[c];
        }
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
