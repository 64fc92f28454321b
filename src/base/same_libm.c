/* Stands in for libm's elementary functions, in the whole process.
 *
 * glibc picks among variants of these by CPU, and the variants round differently. Libraries
 * and plugins call them. The dynamic linker prefers the program's own definitions, so with these
 * every node of a cluster computes the same draws, intervals and plugin results. */
#include "kernels/lanes/maths.h"

#define STAND_IN(name)                   \
    double name(double x)                \
    {                                    \
        return LANE_SLEEF(name, u10)(x); \
    }

STAND_IN(exp)
STAND_IN(exp2)
STAND_IN(exp10)
STAND_IN(expm1)
STAND_IN(log)
STAND_IN(log2)
STAND_IN(log10)
STAND_IN(log1p)
STAND_IN(sin)
STAND_IN(cos)
STAND_IN(tan)
STAND_IN(asin)
STAND_IN(acos)
STAND_IN(atan)
STAND_IN(sinh)
STAND_IN(cosh)
STAND_IN(tanh)
STAND_IN(asinh)
STAND_IN(acosh)
STAND_IN(atanh)
STAND_IN(erf)
STAND_IN(tgamma)
STAND_IN(lgamma)

double erfc(double x)
{
    return lane_erfc(x);
}

double pow(double x, double y)
{
    return lane_pow(x, y);
}

double atan2(double y, double x)
{
    return LANE_SLEEF(atan2, u10)(y, x);
}

/* Compilers turn a sin and a cos of one angle into this call, so it must agree with both. */
void sincos(double x, double *sine, double *cosine)
{
    *sine = LANE_SLEEF(sin, u10)(x);
    *cosine = LANE_SLEEF(cos, u10)(x);
}

/* Borges, "An improved algorithm for hypot(a, b)", 2019: the plain root, corrected by its residual
 * without fused multiply-adds. glibc does the same on x86-64, but not on ARM. */
double hypot(double x, double y)
{
    if (isinf(x) || isinf(y))
        return INFINITY;
    double a = fabs(x) < fabs(y) ? fabs(y) : fabs(x);
    double b = fabs(x) < fabs(y) ? fabs(x) : fabs(y);
    if (!(b * 0x1p54 > a))
        return a + b;
    double scale = a > 0x1p500 ? 0x1p-600 : b < 0x1p-450 ? 0x1p600 : 1;
    a *= scale;
    b *= scale;
    double root = sqrt(a * a + b * b);
    bool alike = root <= 2 * b;
    double excess = root - (alike ? b : a);
    double residual = alike ? a * (2 * excess - a) + (excess - 2 * (a - b)) * excess
                            : 2 * excess * (a - 2 * b) + ((4 * excess - b) * b + excess * excess);
    return (root - residual / (2 * root)) / scale;
}
