/* Keyed permutations for Latin hypercubes, and Sobol's sequence with Owen's scramble. */
#include "kernels/random/samplers.h"

#include "kernels/random/sobol_table.h"
#include "kernels/random/stream.h"

/* A Feistel network permutes the numbers of an even count of bits. Walking its cycle until back
 * below `count` permutes those, and a last rotation makes each place equally likely. */
uint64_t permuted_index(uint64_t index, uint64_t count, uint64_t key)
{
    enum { ROUNDS = 6 };
    int half = 2;
    while (count > UINT64_C(1) << 2 * half)
        half++;
    uint64_t mask = (UINT64_C(1) << half) - 1;
    do {
        for (uint64_t round = 0; round < ROUNDS; round++) {
            uint64_t low = index & mask;
            uint64_t mixed = hash_mix(key + (low * ROUNDS + round + 1) * GOLDEN_GAMMA);
            index = low << half | ((index >> half ^ mixed) & mask);
        }
    } while (index >= count);
    return (index + hash_mix(key) % count) % count;
}

void sobol_directions(int dimension, uint64_t directions[SOBOL_BITS])
{
    unsigned polynomial = sobol_table[dimension].polynomial;
    int degree = 31 - __builtin_clz(polynomial);
    for (int k = 0; k < SOBOL_BITS; k++) {
        if (k < degree || degree == 0) {
            uint64_t initial = degree == 0 ? 1 : sobol_table[dimension].initial[k];
            directions[k] = initial << (SOBOL_BITS - 1 - k);
            continue;
        }
        directions[k] = directions[k - degree] >> degree;
        for (int back = 1; back <= degree; back++)
            if (polynomial >> (degree - back) & 1)
                directions[k] ^= directions[k - back];
    }
}

uint64_t sobol_coordinate(const uint64_t directions[SOBOL_BITS], uint64_t index)
{
    uint64_t coordinate = 0;
    for (; index; index &= index - 1)
        coordinate ^= directions[__builtin_ctzll(index)];
    return coordinate;
}

/* Each digit flips or not by a coin that belongs to the digits above it. One hash holds the 63
 * coins of a subtree six digits deep. */
uint64_t owen_scramble(uint64_t coordinate, uint64_t key)
{
    enum { DEPTH = 6 };
    uint64_t flips = 0;
    for (int below = SOBOL_BITS; below > 0; below -= DEPTH) {
        uint64_t path = (coordinate | UINT64_C(1) << SOBOL_BITS) >> below;
        uint64_t coins = hash_mix(key + path * GOLDEN_GAMMA);
        uint64_t digits = (coordinate >> (below - DEPTH) & 63) | 64;
        for (int level = DEPTH; level > 0; level--)
            flips = flips << 1 | (coins >> (digits >> level) & 1);
    }
    return coordinate ^ flips;
}
