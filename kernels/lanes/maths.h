/* Elementary functions over lanes, from SLEEF's deterministic family: the same bits at every
 * width and on every CPU. Errors are at most 1 unit in the last place, or 3.5 where a name says
 * u35. The logarithm alone is written out here. */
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

/* The natural logarithm, to 3.5 units in the last place. SLEEF 3.5's own, on AVX-512, reads one of
 * its pages only under an empty mask. That never maps the page, and while it is unmapped each call
 * takes a microcode assist and 25 times as long. */
LANE_INLINE lane lane_log(lane x)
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
    lane result = lane_fma(e, M_LN2, lane_fma(lane_fma(second, s2, first), s2 * s, s + s));

    lane_mask normal = mask_and(lane_greater_equal(x, DBL_MIN), lane_less_equal(x, DBL_MAX));
    if (__builtin_expect(mask_all(normal), 1))
        return result;
    return lane_select(normal, result, LANE_SLEEF(log, u10)(x));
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
