/* Points in the unit interval for each sampler, every one computable from its index alone. */
#pragma once

#include "kernels/lanes/isa.h"

#include <stdint.h>

enum { SOBOL_DIMENSIONS = 64, SOBOL_BITS = 36 };

/* The first uniform of each run's stream. */
LANE_DECLARE(void, first_uniforms, (uint64_t key, const uint64_t *runs, int count, double *values));

/* TAPE_PAGE standard normal scores, for each key and page. */
LANE_DECLARE(void, normal_page, (uint64_t key, uint64_t page, double *scores));

/* Where `index` goes in a permutation of 0 to count - 1 chosen by the key. */
uint64_t permuted_index(uint64_t index, uint64_t count, uint64_t key);

void sobol_directions(int dimension, uint64_t directions[SOBOL_BITS]);

/* One coordinate of a point of the sequence, as a whole number of SOBOL_BITS bits. */
uint64_t sobol_coordinate(const uint64_t directions[SOBOL_BITS], uint64_t index);

/* Owen's nested uniform scramble of such a coordinate. */
uint64_t owen_scramble(uint64_t coordinate, uint64_t key);
