/* The inlined exponential against SLEEF's. */
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

static int differences(lane x)
{
    lane_bits actual = lane_to_bits(lane_exp_inline(x));
    lane_bits expected = lane_to_bits(lane_exp(x));
    int found = 0;
    for (int i = 0; i < LANE_WIDTH; i++)
        found += LANE_AT(actual, i) != LANE_AT(expected, i);
    return found;
}

TEST(inlining_changes_no_bit)
{
    stream source = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        noise_open_lane(&source, i, &(struct noise){1}, "exponents", i);
    int found = 0;
    for (int draw = 0; draw < 300000; draw++) {
        lane x = 2 * stream_uniform(&source) - 1;
        found += differences(ldexp(800, -(draw % 70)) * x);
        found +=
            differences((lane_round(1000 * x) + 0.5) * M_LN2); /* where n could go either way */
    }
    const double special[] = {0,    -0.0,   700,      -700,      709.7, 710,
                              -745, -1e300, INFINITY, -INFINITY, NAN};
    for (size_t i = 0; i < sizeof special / sizeof *special; i++) {
        lane x = lane_of(3.0);
        LANE_AT(x, LANE_WIDTH - 1) = special[i];
        found += differences(x);
    }
    CU_ASSERT_EQUAL(found, 0);
}
