/* A quantile sketch of bounded size that depends on its values alone, not on their order.
 *
 * It counts values by their leading bits, and keeps as many bits as leave at most SKETCH_BUCKETS
 * buckets in use. Up to that many distinct values it is exact. */
#pragma once

#include "src/base/buffer.h"

enum { SKETCH_BUCKETS = 4096 };

struct bucket {
    uint64_t key;
    uint64_t count; /* 0 marks a free place */
};

/* Starts as {0}. */
struct sketch {
    struct bucket *table; /* open addressing, 2^table_bits places */
    int table_bits;
    int used;
    int dropped_bits;
    double least, greatest; /* if used */
};

void sketch_add(struct sketch *sketch, const double *values, size_t count);
void sketch_free(struct sketch *sketch); /* and leave it empty */

/* The values of these ranks, from 0, and a bound on each one's error. */
void sketch_select(const struct sketch *sketch, const uint64_t *ranks, int count, double *values,
                   double *errors);

/* How many values the fullest bucket holds. */
uint64_t sketch_largest_count(const struct sketch *sketch);

/* All are NaN unless the values differ. */
struct sketch_shape {
    double skewness;
    double kurtosis; /* 3 for a normal distribution, and about 1 / p for an event of chance p */
    double crowding; /* the largest share of the values within a quarter of their std */
};
struct sketch_shape sketch_shape(const struct sketch *sketch);

void sketch_pack(const struct sketch *sketch, struct buffer *bytes);
void sketch_merge_packed(struct sketch *sketch, struct reader *reader);
