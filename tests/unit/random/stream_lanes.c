/* The generator against NumPy's PCG64DXSM, and the normal variates against their distribution. */
#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

static void expect_outputs(const uint64_t words[4], const uint64_t expected[3])
{
    stream source = {lane_bits_of(words[0]), lane_bits_of(words[1]), lane_bits_of(words[2]),
                     lane_bits_of(words[3])};
    for (int draw = 0; draw < 3; draw++) {
        lane_bits output = stream_next(&source);
        for (int i = 0; i < LANE_WIDTH; i++)
            CU_ASSERT_EQUAL(LANE_AT(output, i), expected[draw]);
    }
}

TEST(outputs_match_numpy)
{
    expect_outputs((uint64_t[]){0x0123456789abcdef, 0xfedcba9876543210, 0, 1},
                   (uint64_t[]){0xa5c2f45958c644a2, 0x009e29c2aa68194b, 0x22ec941a0538f382});
    expect_outputs((uint64_t[]){0, 0x2a, 0, 0x6d},
                   (uint64_t[]){0, 0xfd5d0e8cf80e0ee1, 0x7980b9acbef9ce4a});
}

TEST(lanes_follow_plain_128_bit_arithmetic)
{
    stream source = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        noise_open_lane(&source, i, &(struct noise){1}, "test", i);
    for (int draw = 0; draw < 10000; draw++) {
        stream before = source;
        stream_next(&source);
        int i = draw % LANE_WIDTH;
        __uint128_t state =
            (__uint128_t)LANE_AT(before.state_high, i) << 64 | LANE_AT(before.state_low, i);
        __uint128_t increment =
            (__uint128_t)LANE_AT(before.increment_high, i) << 64 | LANE_AT(before.increment_low, i);
        state = state * PCG_MULTIPLIER + increment;
        CU_ASSERT_FATAL(LANE_AT(source.state_high, i) == (uint64_t)(state >> 64) &&
                        LANE_AT(source.state_low, i) == (uint64_t)state);
    }
}

TEST(first_uniforms_are_those_of_opened_streams)
{
    enum { RUNS = 299 }; /* whole groups, part of one, and part of a lane */
    const uint64_t key = 42;
    uint64_t runs[RUNS];
    double values[RUNS];
    for (int i = 0; i < RUNS; i++)
        runs[i] = (uint64_t)i << i % 56;
    LANE_NAME(first_uniforms)(key, runs, RUNS, values);
    for (int i = 0; i < RUNS; i++) {
        stream source = stream_open(lane_bits_of(key), lane_bits_of(runs[i]));
        lane expected = stream_uniform(&source);
        CU_ASSERT_EQUAL(values[i], LANE_AT(expected, 0));
    }
}

TEST(uniforms_exclude_both_ends)
{
    lane lowest = uniform_from_bits(lane_bits_of(UINT64_C(0)), 52);
    lane highest = uniform_from_bits(lane_bits_of(UINT64_MAX), 52);
    CU_ASSERT_EQUAL(LANE_AT(lowest, 0), 0x1p-53);
    CU_ASSERT_EQUAL(LANE_AT(highest, 0), 1 - 0x1p-53);
}

TEST(normal_tails_have_the_right_weight)
{
    enum { PAIRS = 4000000, LEVELS = 5 };
    const double levels[LEVELS] = {0, 1, 2, 3, 4};
    double above[LEVELS] = {0};
    double below[LEVELS] = {0};
    double product = 0;
    stream source = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        noise_open_lane(&source, i, &(struct noise){1}, "tails", i);

    for (int draw = 0; draw < PAIRS / LANE_WIDTH; draw++) {
        lane pair[2];
        stream_normal_pair(&source, &pair[0], &pair[1]);
        for (int i = 0; i < LANE_WIDTH; i++)
            product += LANE_AT(pair[0], i) * LANE_AT(pair[1], i);
        for (int k = 0; k < 2 * LEVELS; k++) {
            above[k / 2] += __builtin_popcount(mask_bits(lane_greater(pair[k % 2], levels[k / 2])));
            below[k / 2] += __builtin_popcount(mask_bits(lane_less(pair[k % 2], -levels[k / 2])));
        }
    }
    for (int k = 0; k < LEVELS; k++) {
        double expected = PAIRS * erfc(levels[k] / sqrt(2));
        ASSERT_NEAR(above[k], expected, 4 * sqrt(expected));
        ASSERT_NEAR(below[k], expected, 4 * sqrt(expected));
    }
    ASSERT_NEAR(product / PAIRS, 0, 4 / sqrt(PAIRS));
}
