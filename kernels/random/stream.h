/* Keyed PCG64-DXSM streams, one per lane. docs/random-numbers.md gives the same in NumPy.
 *
 * Stored results depend on every constant here. */
#pragma once

#include "kernels/lanes/maths.h"
#include "kernels/random/normal.h"
#include "kernels/random/tape.h"

#define GOLDEN_GAMMA UINT64_C(0x9e3779b97f4a7c15)   /* 2^64 over the golden ratio */
#define PCG_MULTIPLIER UINT64_C(0xda942042e4dd58b5) /* O'Neill's "cheap multiplier" */

typedef struct {
    lane_bits state_high, state_low;
    lane_bits increment_high, increment_low;
} stream;

/* SplitMix64's finaliser, in two halves: a bijection in which every input bit moves every output
 * bit. */
LANE_INLINE lane_bits hash_begin(lane_bits x)
{
    return lane_bits_multiply(x ^ x >> 30, UINT64_C(0xbf58476d1ce4e5b9));
}

LANE_INLINE lane_bits hash_end(lane_bits x)
{
    x = lane_bits_multiply(x ^ x >> 27, UINT64_C(0x94d049bb133111eb));
    return x ^ x >> 31;
}

LANE_INLINE lane_bits hash_mix(lane_bits x)
{
    return hash_end(hash_begin(x));
}

/* What all runs' streams for one purpose share. The purpose is `prefix` followed by `name`. */
uint64_t stream_key(uint64_t seed, const char *prefix, const char *name);

LANE_INLINE stream stream_open(lane_bits key, lane_bits run)
{
    lane_bits base = hash_mix(key + run * GOLDEN_GAMMA);
    return (stream){hash_mix(base + GOLDEN_GAMMA), hash_mix(base + 2 * GOLDEN_GAMMA),
                    hash_mix(base + 3 * GOLDEN_GAMMA), hash_mix(base + 4 * GOLDEN_GAMMA) | 1};
}

/* A lane that reads a tape has this increment_low, where a generator's is odd. Its increment_high
 * is then the tape's address, and its state_low the position. */
enum { READS_TAPE = 2 };

/* The runs' streams for the source of noise of that name. */
static inline stream noise_open(const struct noise *noise, const char *name, lane_bits runs)
{
    uint64_t key = stream_key(noise->seed, "noise/", name);
    if (!noise->find_tape)
        return stream_open(lane_bits_of(key), runs);
    stream source = {.increment_low = lane_bits_of(READS_TAPE)};
    for (int i = 0; i < LANE_WIDTH; i++)
        LANE_AT(source.increment_high, i) =
            (uintptr_t)noise->find_tape(noise->owner, key, LANE_AT(runs, i));
    return source;
}

/* Starts one lane on a new run and leaves the others as they are. Lane 0 must be started first. */
static inline void noise_open_lane(stream *source, int index, const struct noise *noise,
                                   const char *name, uint64_t run)
{
    stream fresh = noise_open(noise, name, lane_bits_of(run));
    LANE_AT(source->state_high, index) = LANE_AT(fresh.state_high, 0);
    LANE_AT(source->state_low, index) = LANE_AT(fresh.state_low, 0);
    LANE_AT(source->increment_high, index) = LANE_AT(fresh.increment_high, 0);
    LANE_AT(source->increment_low, index) = LANE_AT(fresh.increment_low, 0);
}

LANE_INLINE bool stream_reads_tape(const stream *source)
{
    return __builtin_expect(LANE_AT(source->increment_low, 0) == READS_TAPE, 0);
}

/* Each lane's next score, or the chance of a lower one. */
__attribute__((noinline, unused)) static lane stream_read_tape(stream *source, bool as_uniform)
{
    lane values = {0};
    for (int i = 0; i < LANE_WIDTH && LANE_AT(source->increment_low, i) == READS_TAPE; i++) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): lanes hold only numbers
        struct tape *tape = (struct tape *)(uintptr_t)LANE_AT(source->increment_high, i);
        double score = tape_score(tape, LANE_AT(source->state_low, i));
        LANE_AT(values, i) = as_uniform ? normal_to_uniform(score) : score;
    }
    source->state_low += 1;
    return values;
}

/* Takes back the draws made since `before` in the lanes that `drew` leaves out. A run's draws must
 * not depend on what its neighbours needed. */
LANE_INLINE void stream_rewind_others(stream *source, const stream *before, lane_mask drew)
{
    source->state_high = lane_bits_select(drew, source->state_high, before->state_high);
    source->state_low = lane_bits_select(drew, source->state_low, before->state_low);
}

LANE_INLINE lane_bits stream_next(stream *source)
{
    lane_bits output = source->state_high;
    output = lane_bits_multiply(output ^ output >> 32, PCG_MULTIPLIER);
    output = (output ^ output >> 48) * (source->state_low | 1);

    lane_bits carry = lane_bits_multiply_wide(source->state_low, PCG_MULTIPLIER,
                                              source->increment_low, &source->state_low);
    source->state_high =
        lane_bits_multiply(source->state_high, PCG_MULTIPLIER) + source->increment_high + carry;
    return output;
}

/* (k + 1/2) / 2^width for the top `width` bits k, at most 52: strictly between 0 and 1. */
LANE_INLINE lane uniform_from_bits(lane_bits bits, int width)
{
    const uint64_t one = UINT64_C(0x3ff0000000000000);
    lane from_one_to_two = lane_from_bits(bits >> (64 - width) << (52 - width) | one);
    return from_one_to_two - (1 - 0.5 / (double)(UINT64_C(1) << width));
}

LANE_INLINE lane stream_uniform(stream *source)
{
    if (stream_reads_tape(source))
        return stream_read_tape(source, true);
    return uniform_from_bits(stream_next(source), 52);
}

/* Two independent standard normals from one output, by Box and Muller's method: the top 40 bits
 * give the radius, which therefore reaches 7.5, and the low 24 the angle. */
LANE_INLINE void normals_from_bits(lane_bits bits, lane *first, lane *second)
{
    lane radius = lane_sqrt(-2 * lane_log(uniform_from_bits(bits, 40)));
    lane sine;
    lane cosine;
    lane_sincospi(2 * uniform_from_bits(bits << 40, 24), &sine, &cosine);
    *first = radius * cosine;
    *second = radius * sine;
}

LANE_INLINE void stream_normal_pair(stream *source, lane *first, lane *second)
{
    if (stream_reads_tape(source)) {
        *first = stream_read_tape(source, false);
        *second = stream_read_tape(source, false);
    } else {
        normals_from_bits(stream_next(source), first, second);
    }
}

LANE_INLINE lane stream_normal(stream *source)
{
    if (stream_reads_tape(source))
        return stream_read_tape(source, false);
    lane first;
    lane second;
    normals_from_bits(stream_next(source), &first, &second);
    return first;
}
