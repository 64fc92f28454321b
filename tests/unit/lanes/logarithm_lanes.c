/* The logarithm against libm's in extended precision, and against itself one lane wide. */
#include "kernels/lanes/isa.h"
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

LANE_DECLARE(double, logarithm_of, (double x));

/* In the last lane, beside ordinary numbers. */
double LANE_NAME(logarithm_of)(double x)
{
    lane values = lane_of(3.0);
    LANE_AT(values, LANE_WIDTH - 1) = x;
    lane logarithms = lane_log(values);
    return LANE_AT(logarithms, LANE_WIDTH - 1);
}

TEST(errors_stay_within_three_and_a_half_units)
{
    stream source = stream_open(lane_bits_of(UINT64_C(1)), lane_bits_of(UINT64_C(0)));
    double worst = 0;
    int differences = 0;
    for (int draw = 0; draw < 300000; draw++) {
        lane uniform = stream_uniform(&source);
        double u = LANE_AT(uniform, 0);
        const double inputs[] = {4 * u, 1 + ldexp(u - 0.5, -(draw % 40)),
                                 ldexp(1 + u, draw % 2090 - 1070)};
        double x = inputs[draw % 3];
        double actual = LANE_NAME(logarithm_of)(x);
        double unit = nextafter(fabs(actual), INFINITY) - fabs(actual);
        worst = fmax(worst, (double)fabsl(actual - logl(x)) / unit);
        differences += actual != logarithm_of_generic(x);
    }
    ASSERT_NEAR(worst, 0, 3.5);
    CU_ASSERT_EQUAL(differences, 0);
}

TEST(special_values)
{
    CU_ASSERT_EQUAL(LANE_NAME(logarithm_of)(1), 0);
    CU_ASSERT_EQUAL(LANE_NAME(logarithm_of)(0), -INFINITY);
    CU_ASSERT_EQUAL(LANE_NAME(logarithm_of)(INFINITY), INFINITY);
    CU_ASSERT(isnan(LANE_NAME(logarithm_of)(-1)) && isnan(LANE_NAME(logarithm_of)(NAN)));
    ASSERT_NEAR(LANE_NAME(logarithm_of)(DBL_MAX), 1024 * M_LN2, 1e-12);
}
