/* The lane type: LANE_WIDTH doubles that move in step. All intrinsics live here.
 *
 * Arithmetic uses C's operators. Every helper rounds alike at every width, so a kernel gives the
 * same bits whichever way it is compiled, as long as lanes never influence each other. Outside
 * *_lanes.c files the width is one and a lane is a plain double, so scalar code uses these
 * helpers too. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifndef LANE_WIDTH
#define LANE_WIDTH 1
#endif

#if LANE_WIDTH == 1
typedef double lane;
typedef uint64_t lane_bits;
typedef bool lane_mask;
#define LANE_NAME(name) name##_generic
#define LANE_ISA ISA_GENERIC
#else
#include <immintrin.h>
typedef double lane __attribute__((vector_size(8 * LANE_WIDTH)));
typedef uint64_t lane_bits __attribute__((vector_size(8 * LANE_WIDTH)));
#if LANE_WIDTH == 4
typedef __m256d lane_mask;
#define LANE_NAME(name) name##_avx2
#define LANE_ISA ISA_AVX2
#define LANE_INTRINSIC(name) _mm256_##name
#else
typedef __mmask8 lane_mask;
#define LANE_NAME(name) name##_avx512
#define LANE_ISA ISA_AVX512
#define LANE_INTRINSIC(name) _mm512_##name
#endif
#endif

/* For the small helpers of a hot loop, whose lanes must stay in registers. */
#define LANE_INLINE static inline __attribute__((always_inline))

/* A number in every lane; a lane stays as it is. The macros below take either. */
#define lane_of(x) ((x) - (lane){0})
#define lane_bits_of(x) ((x) + (lane_bits){0})

/* Element i of a lane or lane_bits, to read or assign. */
#if LANE_WIDTH == 1
#define LANE_AT(x, i) (*((void)(i), &(x)))
#else
#define LANE_AT(x, i) ((x)[i])
#endif

/* clang-format off */
#if LANE_WIDTH == 1
#define lane_fma(a, b, c)       __builtin_fma(a, b, c)
#define lane_sqrt(a)            __builtin_sqrt(a)
#define lane_floor(a)           __builtin_floor(a)
#define lane_round(a)           __builtin_rint(a)
#define lane_less(a, b)         ((a) < (b))
#define lane_less_equal(a, b)   ((a) <= (b))
#define lane_equal(a, b)        ((a) == (b))
#define lane_select(mask, a, b) ((mask) ? (lane)(a) : (lane)(b))
#define mask_and(a, b)          ((bool)((int)(a) & (int)(b)))
#define mask_or(a, b)           ((bool)((int)(a) | (int)(b)))
#define mask_not(a)             (!(a))
#define mask_bits(a)            ((unsigned)(a))
LANE_INLINE lane lane_min(lane a, lane b) { return a < b ? a : b; }
LANE_INLINE lane lane_max(lane a, lane b) { return a > b ? a : b; }
#else
#define lane_fma(a, b, c)       LANE_INTRINSIC(fmadd_pd)(lane_of(a), lane_of(b), lane_of(c))
#define lane_sqrt(a)            LANE_INTRINSIC(sqrt_pd)(a)
#define lane_floor(a)           LANE_INTRINSIC(floor_pd)(a)
#define lane_min(a, b)          LANE_INTRINSIC(min_pd)(lane_of(a), lane_of(b))
#define lane_max(a, b)          LANE_INTRINSIC(max_pd)(lane_of(a), lane_of(b))
#define lane_less(a, b)         LANE_COMPARE(lane_of(a), lane_of(b), _CMP_LT_OQ)
#define lane_less_equal(a, b)   LANE_COMPARE(lane_of(a), lane_of(b), _CMP_LE_OQ)
#define lane_equal(a, b)        LANE_COMPARE(lane_of(a), lane_of(b), _CMP_EQ_OQ)
#endif

#if LANE_WIDTH == 4
#define LANE_COMPARE            _mm256_cmp_pd
#define lane_round(a)           _mm256_round_pd(a, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)
#define lane_select(mask, a, b) _mm256_blendv_pd(lane_of(b), lane_of(a), mask)
#define mask_and(a, b)          _mm256_and_pd(a, b)
#define mask_or(a, b)           _mm256_or_pd(a, b)
#define mask_not(a)             ((lane_mask)~(lane_bits)(a))
#define mask_bits(a)            ((unsigned)_mm256_movemask_pd(a))
#elif LANE_WIDTH == 8
#define LANE_COMPARE            _mm512_cmp_pd_mask
#define lane_round(a)           _mm512_roundscale_pd(a, _MM_FROUND_NO_EXC)
#define lane_select(mask, a, b) _mm512_mask_blend_pd(mask, lane_of(b), lane_of(a))
#define mask_and(a, b)          ((lane_mask)((a) & (b)))
#define mask_or(a, b)           ((lane_mask)((a) | (b)))
#define mask_not(a)             ((lane_mask)~(a))
#define mask_bits(a)            ((unsigned)(a))
#endif

#define lane_greater(a, b)       lane_less(b, a)
#define lane_greater_equal(a, b) lane_less_equal(b, a)
#define lane_clamp(x, low, high) lane_min(lane_max(x, low), high)
#define lane_is_finite(x)        lane_less(lane_abs(x), (double)INFINITY)
#define mask_any(a)              (mask_bits(a) != 0)
#define mask_all(a)              (mask_bits(a) == (1U << LANE_WIDTH) - 1)
#define mask_at(a, i)            ((mask_bits(a) >> (i) & 1) != 0)
/* clang-format on */

LANE_INLINE lane lane_load(const double *values)
{
    lane x;
    memcpy(&x, values, sizeof x);
    return x;
}

LANE_INLINE void lane_store(double *values, lane x)
{
    memcpy(values, &x, sizeof x);
}

LANE_INLINE lane_bits lane_to_bits(lane x)
{
    lane_bits bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

LANE_INLINE lane lane_from_bits(lane_bits bits)
{
    lane x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

LANE_INLINE lane lane_abs(lane x)
{
#if LANE_WIDTH == 1
    return __builtin_fabs(x);
#else
    return lane_from_bits(lane_to_bits(x) << 1 >> 1);
#endif
}

LANE_INLINE lane_bits lane_bits_select(lane_mask mask, lane_bits a, lane_bits b)
{
    return lane_to_bits(lane_select(mask, lane_from_bits(a), lane_from_bits(b)));
}

#if LANE_WIDTH > 1
/* The 64-bit product of the low 32 bits of a and b. */
LANE_INLINE lane_bits lane_bits_multiply_halves(lane_bits a, lane_bits b)
{
#if LANE_WIDTH == 4
    return (lane_bits)_mm256_mul_epu32((__m256i)a, (__m256i)b);
#else
    return (lane_bits)_mm512_mul_epu32((__m512i)a, (__m512i)b);
#endif
}
#endif

/* a b for a constant b. AVX2 builds it from halves, and this takes one step fewer than gcc. */
LANE_INLINE lane_bits lane_bits_multiply(lane_bits a, uint64_t b)
{
#if LANE_WIDTH == 4
    lane_bits high_by_low =
        (lane_bits)_mm256_mullo_epi32((__m256i)a, (__m256i)lane_bits_of(b << 32));
    lane_bits low_by_high = lane_bits_multiply_halves(a, lane_bits_of(b >> 32)) << 32;
    return lane_bits_multiply_halves(a, lane_bits_of(b)) + high_by_low + low_by_high;
#else
    return a * b;
#endif
}

/* The 128-bit number a b + c: returns its high word and stores its low one. */
LANE_INLINE lane_bits lane_bits_multiply_wide(lane_bits a, uint64_t b, lane_bits c, lane_bits *low)
{
#if LANE_WIDTH == 1
    __uint128_t sum = (__uint128_t)a * b + c;
    *low = (uint64_t)sum;
    return (uint64_t)(sum >> 64);
#else
    const uint64_t half = 0xffffffff;
    lane_bits b_low = lane_bits_of(b & half);
    lane_bits b_high = lane_bits_of(b >> 32);
    lane_bits first = lane_bits_multiply_halves(a, b_low) + (c & half);
    lane_bits second = lane_bits_multiply_halves(a >> 32, b_low) + (first >> 32) + (c >> 32);
    lane_bits third = lane_bits_multiply_halves(a, b_high) + (second & half);
    *low = third << 32 | (first & half);
    return lane_bits_multiply_halves(a >> 32, b_high) + (second >> 32) + (third >> 32);
#endif
}

/* Single precision, for sweeps that need seven digits at twice the speed. A lane_single is a lane
 * rounded to floats. A lane_pair holds two of them in the room of one lane. */
/* clang-format off */
#if LANE_WIDTH == 1
typedef float lane_single;
typedef struct { float first, second; } lane_pair;
#define lane_narrow(x)    ((float)(x))
#define lane_widen(x)     ((double)(x))
#define pair_join(a, b)   ((lane_pair){a, b})
#define pair_repeat(a)    pair_join(a, a)
LANE_INLINE lane_pair pair_fma(lane_pair a, lane_pair b, lane_pair c)
{
    return pair_join(__builtin_fmaf(a.first, b.first, c.first),
                     __builtin_fmaf(a.second, b.second, c.second));
}
#elif LANE_WIDTH == 4
typedef __m128 lane_single;
typedef __m256 lane_pair;
#define lane_narrow(x)    _mm256_cvtpd_ps(x)
#define lane_widen(x)     _mm256_cvtps_pd(x)
#define pair_join(a, b)   _mm256_set_m128(b, a)
#define pair_repeat(a)    _mm256_broadcast_ps(&(a))
#define pair_fma(a, b, c) _mm256_fmadd_ps(a, b, c)
#else
typedef __m256 lane_single;
typedef __m512 lane_pair;
#define lane_narrow(x)    _mm512_cvtpd_ps(x)
#define lane_widen(x)     _mm512_cvtps_pd(x)
#define pair_join(a, b)   _mm512_insertf32x8(_mm512_castps256_ps512(a), b, 1)
#define pair_repeat(a)    _mm512_broadcast_f32x8(a)
#define pair_fma(a, b, c) _mm512_fmadd_ps(a, b, c)
#endif
/* clang-format on */
