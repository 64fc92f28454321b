/* Elementary functions over lanes, from SLEEF's deterministic family: the same bits at every
 * width and on every CPU. Errors are at most 1 unit in the last place, or 3.5 where a name says
 * u35. Only the logarithm, and an exponential for hot loops, are written out here. */
#pragma once

#include "kernels/lanes/lane.h"

/* sleef.h declares its scalar FMA functions under this macro, which math.h sets for gcc alone. */
#ifndef FP_FAST_FMA
#define FP_FAST_FMA 1
#endif
#include <float.h>
#include <sleef.h>

#define PI 3.14159265358979323846
#define RADIANS_PER_DEGREE (PI / 180)

#if LANE_WIDTH == 1
#define LANE_SLEEF(name, accuracy) Sleef_finz_##name##d1_##accuracy##purecfma
#elif LANE_WIDTH == 4
#define LANE_SLEEF(name, accuracy) Sleef_finz_##name##d4_##accuracy##avx2
#else
#define LANE_SLEEF(name, accuracy) Sleef_finz_##name##d8_##accuracy##avx512f
#endif

#define lane_exp(x) LANE_SLEEF(exp, u10)(x)
#define lane_log10(x) LANE_SLEEF(log10, u10)(x)
#define lane_pow(x, y) LANE_SLEEF(pow, u10)(lane_of(x), lane_of(y))
#define lane_sin(x) LANE_SLEEF(sin, u35)(x)
#define lane_cos(x) LANE_SLEEF(cos, u35)(x)
#define lane_tan(x) LANE_SLEEF(tan, u35)(x)
#define lane_asin(x) LANE_SLEEF(asin, u35)(x)
#define lane_atan(x) LANE_SLEEF(atan, u35)(x)
#define lane_atan2(y, x) LANE_SLEEF(atan2, u35)(y, x)
#define lane_erfc(x) LANE_SLEEF(erfc, u15)(x)

/* The natural logarithm of a number from DBL_MIN to DBL_MAX, to 3.5 units in the last place.
 * SLEEF 3.5's own, on AVX-512, reads one of its pages only under an empty mask. That never maps the
 * page, and while it is unmapped each call takes a microcode assist and 25 times as long. */
LANE_INLINE lane lane_log_unchecked(lane x)
{
    /* x = m 2^e, with m between the square roots of 1/2 and 2. */
    const uint64_t root_half = UINT64_C(0x3fe6a09e667f3bcd);
    const uint64_t one = UINT64_C(0x3ff0000000000000);
    const uint64_t two_to_52 = UINT64_C(0x4330000000000000);
    lane_bits shifted = lane_to_bits(x) + (one - root_half);
    lane e = lane_from_bits(shifted >> 52 | two_to_52) - (0x1p52 + 1023);
    lane m = lane_from_bits((shifted & UINT64_MAX >> 12) + root_half);

    /* log m = 2 (s + s^3/3 + ... + s^21/21), summed as two interleaved chains. */
    lane s = (m - 1) / (m + 1);
    lane s2 = s * s;
    lane s4 = s2 * s2;
    lane first = lane_of(2.0 / 19);
    lane second = lane_of(2.0 / 21);
#pragma GCC unroll 4
    for (int power = 15; power > 0; power -= 4) {
        first = lane_fma(first, s4, 2.0 / power);
        second = lane_fma(second, s4, 2.0 / (power + 2));
    }
    return lane_fma(e, M_LN2, lane_fma(lane_fma(second, s2, first), s2 * s, s + s));
}

/* The same of any number. */
LANE_INLINE lane lane_log(lane x)
{
    lane result = lane_log_unchecked(x);
    lane_mask normal = mask_and(lane_greater_equal(x, DBL_MIN), lane_less_equal(x, DBL_MAX));
    if (__builtin_expect(mask_all(normal), 1))
        return result;
    return lane_select(normal, result, LANE_SLEEF(log, u10)(x));
}

/* c[0] + c[1] x + ..., by Horner's rule. */
LANE_INLINE lane lane_polynomial(const double *c, int count, lane x)
{
    lane sum = lane_of(c[count - 1]);
#pragma GCC unroll 8
    for (int i = count - 2; i >= 0; i--)
        sum = lane_fma(sum, x, c[i]);
    return sum;
}
#define LANE_POLYNOMIAL(c, x) lane_polynomial(c, sizeof(c) / sizeof *(c), x)

/* The bits of lane_exp without its call, which costs a hot loop every vector register. The
 * constants and the order of the sums are therefore SLEEF's. */
LANE_INLINE lane lane_exp_inline(lane x)
{
    static const double c[] = {0.1666666666666669,     0.041666666666666026,
                               0.008333333333314938,   0.0013888888889144978,
                               0.00019841269898558658, 2.4801586874796863e-05,
                               2.7557234020253882e-06, 2.755762628169491e-07,
                               2.511210703042288e-08,  2.0812763782371645e-09};
    const double ln2_high = 0.693147180559663;
    const double ln2_low = 2.8235290563031577e-13;
    const double rounder = 0x1.8p52; /* adding it leaves a whole number in the low bits */

    /* x = n log 2 + r, and e^r = 1 + r + r^2 / 2 + r^3 (c[0] + c[1] r + ...). */
    lane shifted = x * M_LOG2E + rounder;
    lane n = shifted - rounder;
    lane r = lane_fma(n, -ln2_low, lane_fma(n, -ln2_high, x));
    lane r2 = r * r;
    lane r4 = r2 * r2;
    lane low = lane_fma(r2, lane_fma(r, c[3], c[2]), lane_fma(r, c[1], c[0]));
    lane middle = lane_fma(r2, lane_fma(r, c[7], c[6]), lane_fma(r, c[5], c[4]));
    lane rest = lane_fma(r4 * r4, lane_fma(r, c[9], c[8]), lane_fma(r4, middle, low));
    lane power = lane_fma(lane_fma(lane_fma(rest, r, 0.5), r, 1.0), r, 1.0);
    lane result = lane_from_bits(lane_to_bits(power) + (lane_to_bits(shifted) << 52));

    lane_mask normal = lane_less(lane_abs(x), 700.0);
    if (__builtin_expect(mask_all(normal), 1))
        return result;
    return lane_select(normal, result, lane_exp(x));
}

LANE_INLINE void lane_sincos(lane angle, lane *sine, lane *cosine)
{
    __auto_type both = LANE_SLEEF(sincos, u35)(angle);
    *sine = both.x;
    *cosine = both.y;
}

/* Sine and cosine of pi x. */
LANE_INLINE void lane_sincospi(lane x, lane *sine, lane *cosine)
{
    __auto_type both = LANE_SLEEF(sincospi, u35)(x);
    *sine = both.x;
    *cosine = both.y;
}

/* The same angle between -pi and pi. */
LANE_INLINE lane lane_wrap_angle(lane angle)
{
    return lane_fma(lane_round(angle * (0.5 / PI)), -2 * PI, angle);
}
