/* The stand-in for hypot, against the one that it hides. */
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

#include <dlfcn.h>
#include <float.h>

/* Elsewhere glibc has another method. */
#ifdef __x86_64__
#define ROUNDING 0
#else
#define ROUNDING (2 * DBL_EPSILON)
#endif

static double (*volatile own)(double, double) = hypot;

static bool differs(double x, double y)
{
    static double (*hidden)(double, double);
    hidden = hidden ? hidden : (double (*)(double, double))dlsym(RTLD_NEXT, "hypot");
    double found = own(x, y);
    double expected = hidden(x, y);
    return found != expected && !(isnan(found) && isnan(expected)) &&
           !(fabs(found - expected) < ROUNDING * fmax(expected, DBL_MIN));
}

TEST(hypot_has_the_bits_of_glibc)
{
    const double odd[] = {0, -0.0, DBL_TRUE_MIN, DBL_MIN, -1, DBL_MAX, -INFINITY, NAN};
    int count = 0;
    for (int i = 0; i < 64; i++)
        count += differs(odd[i / 8], odd[i % 8]);
    for (uint64_t i = 0; i < 300000; i++) {
        double x = lane_from_bits(hash_mix(i));
        double ratio = ldexp((double)hash_mix(~i), i % 2 ? -63 : -(int)(i % 128));
        count += differs(x, x * ratio);
    }
    ASSERT_NEAR(count, 0, 0);
}
