/* Buckets of doubles that share their leading bits, in a hash table. */
#include "src/statistics/sketch.h"

#include "kernels/random/stream.h"

#include <stdlib.h>

#define SIGN_BIT (UINT64_C(1) << 63)

/* A whole number that rises with the double, and back. */
static uint64_t ordinal_of(double value)
{
    uint64_t bits = lane_to_bits(value);
    return bits ^ (-(bits >> 63) | SIGN_BIT);
}

static double value_of(uint64_t ordinal)
{
    return lane_from_bits(ordinal & SIGN_BIT ? ordinal ^ SIGN_BIT : ~ordinal);
}

static size_t places(const struct sketch *sketch)
{
    return sketch->table ? (size_t)1 << sketch->table_bits : 0;
}

static size_t home_of(uint64_t key, int table_bits)
{
    return key * GOLDEN_GAMMA >> (64 - table_bits);
}

static void put(struct sketch *sketch, uint64_t key, uint64_t count)
{
    size_t place = home_of(key, sketch->table_bits);
    while (sketch->table[place].count && sketch->table[place].key != key)
        place = (place + 1) & (places(sketch) - 1);
    sketch->used += sketch->table[place].count == 0;
    sketch->table[place].key = key;
    sketch->table[place].count += count;
}

static void rebuild(struct sketch *sketch, int table_bits, int more_dropped_bits)
{
    struct sketch old = *sketch;
    sketch->table = allocate((size_t)1 << table_bits, sizeof(struct bucket));
    sketch->table_bits = table_bits;
    sketch->used = 0;
    sketch->dropped_bits += more_dropped_bits;
    for (size_t i = 0; i < places(&old); i++)
        if (old.table[i].count)
            put(sketch, old.table[i].key >> more_dropped_bits, old.table[i].count);
    free(old.table);
}

static void count_in(struct sketch *sketch, uint64_t ordinal, uint64_t count)
{
    if (2 * (size_t)sketch->used >= places(sketch) && sketch->used < SKETCH_BUCKETS)
        rebuild(sketch, sketch->table ? sketch->table_bits + 2 : 4, 0);
    put(sketch, ordinal >> sketch->dropped_bits, count);
    while (sketch->used > SKETCH_BUCKETS)
        rebuild(sketch, sketch->table_bits, 1);
}

static void widen(struct sketch *sketch, double least, double greatest)
{
    sketch->least = (sketch->used ? lane_min(sketch->least, least) : least) + 0.0;
    sketch->greatest = (sketch->used ? lane_max(sketch->greatest, greatest) : greatest) + 0.0;
}

/* Counts values for as long as each finds its bucket at home, which is nearly always. */
static size_t count_at_home(struct sketch *sketch, const double *values, size_t count)
{
    const struct sketch own = *sketch;
    size_t i = 0;
    for (; own.table && i < count; i++) {
        uint64_t key = ordinal_of(values[i]) >> own.dropped_bits;
        struct bucket *bucket = &own.table[home_of(key, own.table_bits)];
        if (bucket->key != key || bucket->count == 0)
            break;
        bucket->count++;
    }
    return i;
}

void sketch_add(struct sketch *sketch, const double *values, size_t count)
{
    if (count == 0)
        return;
    double least = values[0];
    double greatest = values[0];
#pragma omp simd reduction(min : least) reduction(max : greatest)
    for (size_t i = 0; i < count; i++) {
        least = values[i] < least ? values[i] : least;
        greatest = values[i] > greatest ? values[i] : greatest;
    }
    widen(sketch, least, greatest);
    for (size_t i = 0; (i += count_at_home(sketch, values + i, count - i)) < count; i++)
        count_in(sketch, ordinal_of(values[i]), 1);
}

void sketch_free(struct sketch *sketch)
{
    free(sketch->table);
    *sketch = (struct sketch){0};
}

static int by_key(const void *a, const void *b)
{
    uint64_t first = ((const struct bucket *)a)->key;
    uint64_t second = ((const struct bucket *)b)->key;
    return (first > second) - (first < second);
}

static struct bucket *sorted_buckets(const struct sketch *sketch)
{
    struct bucket *sorted = allocate(sketch->used, sizeof *sorted);
    for (size_t i = 0, count = 0; i < places(sketch); i++)
        if (sketch->table[i].count)
            sorted[count++] = sketch->table[i];
    qsort(sorted, sketch->used, sizeof *sorted, by_key);
    return sorted;
}

/* Also gives half the bucket's width. */
static double middle_of(const struct sketch *sketch, struct bucket bucket, double *error)
{
    uint64_t first = bucket.key << sketch->dropped_bits;
    double low = fmax(value_of(first), sketch->least);
    double high =
        fmin(value_of(first | ((UINT64_C(1) << sketch->dropped_bits) - 1)), sketch->greatest);
    double middle = low + (high - low) / 2;
    *error = fmax(middle - low, high - middle);
    return middle;
}

static double value_at_rank(const struct sketch *sketch, const struct bucket *sorted, uint64_t rank,
                            double *error)
{
    int i = 0;
    for (; i < sketch->used - 1 && rank >= sorted[i].count; i++)
        rank -= sorted[i].count;
    return middle_of(sketch, sorted[i], error);
}

void sketch_select(const struct sketch *sketch, const uint64_t *ranks, int count, double *values,
                   double *errors)
{
    struct bucket *sorted = sorted_buckets(sketch);
    for (int i = 0; i < count; i++)
        values[i] = value_at_rank(sketch, sorted, ranks[i], &errors[i]);
    free(sorted);
}

uint64_t sketch_largest_count(const struct sketch *sketch)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < places(sketch); i++)
        largest = sketch->table[i].count > largest ? sketch->table[i].count : largest;
    return largest;
}

struct sketch_shape sketch_shape(const struct sketch *sketch)
{
    if (sketch->used == 0 || sketch->least == sketch->greatest)
        return (struct sketch_shape){NAN, NAN, NAN};
    struct bucket *sorted = sorted_buckets(sketch);
    double *scaled = allocate(sketch->used, sizeof(double)); /* 0 to 1, lest powers overflow */
    double total = 0;
    double sum = 0;
    for (int i = 0; i < sketch->used; i++) {
        double error;
        scaled[i] = (middle_of(sketch, sorted[i], &error) - sketch->least) /
                    (sketch->greatest - sketch->least);
        total += (double)sorted[i].count;
        sum += (double)sorted[i].count * scaled[i];
    }
    double second = 0;
    double third = 0;
    double fourth = 0;
    for (int i = 0; i < sketch->used; i++) {
        double square = (scaled[i] - sum / total) * (scaled[i] - sum / total);
        second += (double)sorted[i].count / total * square;
        third += (double)sorted[i].count / total * square * (scaled[i] - sum / total);
        fourth += (double)sorted[i].count / total * square * square;
    }
    double crowd = 0;
    double largest = 0;
    for (int first = 0, last = 0; last < sketch->used; last++) {
        crowd += (double)sorted[last].count;
        while (scaled[last] - scaled[first] > sqrt(second) / 4)
            crowd -= (double)sorted[first++].count;
        largest = fmax(largest, crowd);
    }
    free(scaled);
    free(sorted);
    return (struct sketch_shape){third / (second * sqrt(second)), fourth / (second * second),
                                 largest / total};
}

void sketch_pack(const struct sketch *sketch, struct buffer *bytes)
{
    buffer_put_number(bytes, sketch->used);
    if (sketch->used == 0)
        return;
    buffer_put_number(bytes, sketch->dropped_bits);
    buffer_append(bytes, (double[]){sketch->least, sketch->greatest}, 2 * sizeof(double));
    struct bucket *sorted = sorted_buckets(sketch);
    for (int i = 0; i < sketch->used; i++) {
        buffer_put_number(bytes, sorted[i].key - (i ? sorted[i - 1].key : 0));
        buffer_put_number(bytes, sorted[i].count);
    }
    free(sorted);
}

void sketch_merge_packed(struct sketch *sketch, struct reader *reader)
{
    uint64_t used = reader_number(reader);
    if (used == 0)
        return;
    uint64_t dropped_bits = reader_number(reader);
    double ends[2];
    reader_take(reader, ends, sizeof ends);
    reader->broken |= used > SKETCH_BUCKETS || dropped_bits > 52;
    if (reader->broken)
        return;
    widen(sketch, ends[0], ends[1]);
    if ((int)dropped_bits > sketch->dropped_bits)
        rebuild(sketch, sketch->table ? sketch->table_bits : 4,
                (int)dropped_bits - sketch->dropped_bits);
    for (uint64_t key = 0; used > 0 && !reader->broken; used--) {
        key += reader_number(reader);
        uint64_t count = reader_number(reader);
        reader->broken |= count == 0 || count > UINT64_C(1) << 50;
        if (!reader->broken)
            count_in(sketch, key << dropped_bits, count);
    }
}
