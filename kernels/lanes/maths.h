/* Elementary functions over lanes, from SLEEF's deterministic family: the same bits at every
 * width and on every CPU. Errors are at most 1 unit in the last place, or 3.5 where a name says
 * u35. */
#pragma once

#include "kernels/lanes/lane.h"

/* sleef.h declares its scalar FMA functions under this macro, which math.h sets for gcc alone. */
#ifndef FP_FAST_FMA
#define FP_FAST_FMA 1
#endif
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
#define lane_log(x) LANE_SLEEF(log, u35)(x)
#define lane_log10(x) LANE_SLEEF(log10, u10)(x)
#define lane_pow(x, y) LANE_SLEEF(pow, u10)(lane_of(x), lane_of(y))
#define lane_sin(x) LANE_SLEEF(sin, u35)(x)
#define lane_cos(x) LANE_SLEEF(cos, u35)(x)
#define lane_tan(x) LANE_SLEEF(tan, u35)(x)
#define lane_asin(x) LANE_SLEEF(asin, u35)(x)
#define lane_acos(x) LANE_SLEEF(acos, u35)(x)
#define lane_atan(x) LANE_SLEEF(atan, u35)(x)
#define lane_atan2(y, x) LANE_SLEEF(atan2, u35)(y, x)
#define lane_erfc(x) LANE_SLEEF(erfc, u15)(x)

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
