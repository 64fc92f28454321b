/* The normal distribution against GSL's, which has the same algorithms. */
#include "kernels/random/normal.h"
#include "tests/unit/unit.h"

#include <gsl/gsl_cdf.h>

/* Elsewhere GSL is compiled with fused multiply-adds. */
#ifdef __x86_64__
#define ROUNDING 0
#else
#define ROUNDING 4e-15
#endif

static bool differs(double own, double theirs)
{
    return lane_to_bits(own) != lane_to_bits(theirs) &&
           !(fabs(own - theirs) < ROUNDING * fabs(theirs));
}

/* At an argument and its two neighbours. */
static int differences(double (*own)(double), double (*theirs)(double), double at)
{
    double below = nextafter(at, -INFINITY);
    double above = nextafter(at, INFINITY);
    return differs(own(below), theirs(below)) + differs(own(at), theirs(at)) +
           differs(own(above), theirs(above));
}

static int cdf_differences(double z)
{
    return differences(normal_cdf, gsl_cdf_ugaussian_P, z) +
           differences(normal_cdf, gsl_cdf_ugaussian_P, -z);
}

static int quantile_differences(double probability)
{
    return differences(normal_quantile, gsl_cdf_ugaussian_Pinv, probability) +
           (probability > 0x1p-52
                ? differences(normal_quantile, gsl_cdf_ugaussian_Pinv, 1 - probability)
                : 0);
}

enum { STEPS = 50000 };

TEST(the_cdf_has_the_bits_of_gsl)
{
    const double seams[] = {0, 0x1p-53, 0.66291, 4 * M_SQRT2, 8.572, 37.519, 1e200, INFINITY};
    int count = 0;
    for (size_t i = 0; i < sizeof seams / sizeof *seams; i++)
        count += cdf_differences(seams[i]);
    for (int i = 1; i < STEPS; i++)
        count += cdf_differences(40.0 * i / STEPS) + cdf_differences(exp(-40.0 * i / STEPS));
    ASSERT_NEAR(count, 0, 0);
}

TEST(the_quantile_has_the_bits_of_gsl)
{
    int count = quantile_differences(0.5) + quantile_differences(0.075) +
                quantile_differences(exp(-25)) + quantile_differences(0x1p-1073);
    for (int i = 1; i < STEPS; i++)
        count += quantile_differences(0.5 * i / STEPS) +
                 quantile_differences(exp(-740 * pow((double)i / STEPS, 2) - 1));
    ASSERT_NEAR(count, 0, 0);
    CU_ASSERT(normal_quantile(0) == -INFINITY && normal_quantile(1) == INFINITY);
}
