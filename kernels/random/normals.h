/* What stream_normal_pair draws, for several pairs and in three stages. A hot loop puts each stage
 * where the processor would otherwise wait: normals_draw, then normals_scale, then normals_turn. */
#pragma once

#include "kernels/random/stream.h"

struct normal_pair {
    lane first, second; /* until the last stage, the first holds the radius or its uniform */
    lane_bits bits;
};

/* Sine and cosine of (k + 1/2) / 2^24 of a turn, for the low 24 bits k. The polynomials are
 * SLEEF's, and so every bit is that of lane_sincospi. */
LANE_INLINE void sincos_from_bits(lane_bits bits, lane *sine, lane *cosine)
{
    static const double odd[] = {0.7853981633974483,     -0.08074551218828056,
                                 0.002490394570189932,   -3.6576204163884865e-05,
                                 3.1336163272578673e-07, -1.7571595645423102e-09,
                                 6.88063889476606e-12};
    static const double even[] = {1,
                                  -0.30842513753404244,
                                  0.01585434424381541,
                                  -0.0003259918869269436,
                                  3.5908604466235167e-06,
                                  -2.4611364930066636e-08,
                                  1.1500578880296814e-10,
                                  -3.8601412136837944e-13};
    const uint64_t sign = UINT64_C(1) << 63;
    const uint64_t quarter = sign / 2; /* of a turn */

    /* The top two bits of `turn` are the nearest quarter, and x is the rest in eighths. */
    lane_bits turn = (bits << 40) + quarter / 2;
    lane x = lane_fma(uniform_from_bits(turn << 2, 22), 2.0, -1.0);
    lane_bits across = lane_to_bits(x * LANE_POLYNOMIAL(odd, x * x));
    lane_bits along = lane_to_bits(LANE_POLYNOMIAL(even, x * x));
    lane_bits swap = (across ^ along) & -(turn << 1 >> 63);
    *sine = lane_from_bits(across ^ swap ^ (turn & sign));
    *cosine = lane_from_bits(along ^ swap ^ ((turn + quarter) & sign));
}

/* A tape's scores are complete after this stage. */
LANE_INLINE void normals_draw(stream *source, int count, struct normal_pair *pairs)
{
    if (stream_reads_tape(source)) {
        for (int i = 0; i < count; i++)
            stream_normal_pair(source, &pairs[i].first, &pairs[i].second);
        return;
    }
    stream own = *source; /* a copy, which stays in registers */
    for (int i = 0; i < count; i++) {
        pairs[i].bits = stream_next(&own);
        pairs[i].first = uniform_from_bits(pairs[i].bits, 40);
    }
    *source = own;
}

LANE_INLINE void normals_scale(const stream *source, int count, struct normal_pair *pairs)
{
    if (stream_reads_tape(source))
        return;
    for (int i = 0; i < count; i++)
        pairs[i].first = lane_sqrt(-2 * lane_log_unchecked(pairs[i].first));
}

LANE_INLINE void normals_turn(const stream *source, int count, struct normal_pair *pairs)
{
    if (stream_reads_tape(source))
        return;
    for (int i = 0; i < count; i++) {
        lane sine;
        lane cosine;
        sincos_from_bits(pairs[i].bits, &sine, &cosine);
        pairs[i].second = pairs[i].first * sine;
        pairs[i].first *= cosine;
    }
}
