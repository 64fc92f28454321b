/* Means and scatter from exact sums. */
#include "src/statistics/moments.h"

#include <math.h>

/* Below this, squares have lost digits to underflow. */
#define SMALLEST_SQUARES 1e-270

void moments_clear(struct moments *moments)
{
    moments->count = 0;
    moments->sum.count = 0;
    moments->squares.count = 0;
}

void moments_merge(struct moments *moments, const struct moments *other)
{
    moments->count += other->count;
    exact_sum_merge(&moments->sum, &other->sum);
    exact_sum_merge(&moments->squares, &other->squares);
}

double moments_excess(const struct moments *moments, double centre)
{
    struct exact_sum excess = moments->sum;
    exact_sum_add_product(&excess, -centre, (double)moments->count);
    return exact_sum_value(&excess);
}

double moments_mean(const struct moments *moments)
{
    if (moments->count == 0)
        return NAN;
    double count = (double)moments->count;
    double rough = exact_sum_value(&moments->sum) / count;
    return rough + moments_excess(moments, rough) / count;
}

double moments_scatter(const struct moments *moments)
{
    if (moments->count < 2)
        return 0;
    if (exact_sum_value(&moments->squares) < SMALLEST_SQUARES && moments->sum.count > 0)
        return NAN;
    struct exact_sum sum = exact_sum_canonical(&moments->sum);
    struct exact_sum squares = exact_sum_canonical(&moments->squares);
    struct exact_sum scaled = {0}; /* count squares - sum^2 */
    for (int i = 0; i < squares.count; i++)
        exact_sum_add_product(&scaled, squares.parts[i], (double)moments->count);
    for (int i = 0; i < sum.count; i++)
        for (int j = 0; j < sum.count; j++)
            exact_sum_add_product(&scaled, -sum.parts[i], sum.parts[j]);
    return fmax(exact_sum_value(&scaled), 0) / (double)moments->count;
}

static void pack_sum(const struct exact_sum *sum, struct buffer *bytes)
{
    struct exact_sum canonical = exact_sum_canonical(sum);
    buffer_put_number(bytes, canonical.count);
    buffer_append(bytes, canonical.parts, canonical.count * sizeof(double));
}

void moments_pack(const struct moments *moments, struct buffer *bytes)
{
    buffer_put_number(bytes, moments->count);
    if (moments->count == 0)
        return;
    pack_sum(&moments->sum, bytes);
    pack_sum(&moments->squares, bytes);
}

static void merge_packed_sum(struct exact_sum *sum, struct reader *reader)
{
    for (uint64_t left = reader_number(reader); left > 0 && !reader->broken; left--) {
        double part;
        reader_take(reader, &part, sizeof part);
        reader->broken |= !(fabs(part) < 1e220);
        if (!reader->broken)
            exact_sum_add(sum, part);
    }
}

void moments_merge_packed(struct moments *moments, struct reader *reader)
{
    uint64_t count = reader_number(reader);
    moments->count += count;
    if (count == 0)
        return;
    merge_packed_sum(&moments->sum, reader);
    merge_packed_sum(&moments->squares, reader);
}
