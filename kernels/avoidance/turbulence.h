/* Frozen, isotropic turbulence, as a sum of transverse waves with Dryden's spectrum: the velocity
 * along a line has the correlation exp(-r / length) at a distance r on that line. */
#pragma once

#include "kernels/avoidance/avoidance.h"
#include "kernels/lanes/vec3.h"
#include "kernels/random/stream.h"

enum { WAVE_TRIADS = 12, WAVE_COUNT = 3 * WAVE_TRIADS };

/* The velocity amplitude cos(wavevector . x + phase), in world axes. The two vectors are at right
 * angles, so it has no divergence. */
struct wave {
    vec3 wavevector; /* rad/m */
    vec3 amplitude;  /* m/s */
    lane phase;      /* rad */
};

/* The wavenumber times the length below which lies that share of the energy. Dryden's spectrum is
 * x^4 / (1 + x^2)^3 dx, which is sin^4 t dt for x = tan t. */
static inline lane dryden_wavenumber(double share)
{
    const int halvings = 24;
    lane angle = lane_of(PI / 4);
    double step = PI / 8;
    for (int i = 0; i < halvings; i++, step /= 2) {
        lane sine;
        lane cosine;
        lane_sincos(2 * angle, &sine, &cosine);
        lane below = (angle - sine * (4 - cosine) / 6) * (2 / PI);
        angle += lane_select(lane_less(below, share), step, -step);
    }
    return lane_tan(angle);
}

/* Every orientation is equally likely. */
static inline frame random_frame(stream *source)
{
    quaternion turn;
    stream_normal_pair(source, &turn.w, &turn.v.x);
    stream_normal_pair(source, &turn.v.y, &turn.v.z);
    return quaternion_frame(quaternion_normalise(turn));
}

/* The waves share the energy equally. The three of a triad move the water along the three axes of
 * one frame, so every component has the stated root mean square in each field, not just on average
 * over many. */
static inline void turbulence_draw(const struct turbulence *turbulence, stream source,
                                   struct wave waves[WAVE_COUNT])
{
    lane amplitude = lane_of(turbulence->rms * sqrt(2.0 / WAVE_TRIADS));
    for (int triad = 0; triad < WAVE_TRIADS; triad++) {
        frame turned = random_frame(&source);
        const vec3 axes[] = {turned.x, turned.y, turned.z};
        for (int axis = 0; axis < 3; axis++) {
            int n = 3 * triad + axis;
            lane wavenumber = dryden_wavenumber((n + 0.5) / WAVE_COUNT) / turbulence->length;
            waves[n] = (struct wave){vec3_scale(axes[axis], wavenumber),
                                     vec3_scale(axes[(axis + 1) % 3], amplitude),
                                     2 * PI * stream_uniform(&source)};
        }
    }
}

/* The water's velocity at a point, m/s. */
static inline vec3 turbulence_at(const struct wave waves[WAVE_COUNT], vec3 point)
{
    vec3 velocity = {0};
    for (const struct wave *wave = waves; wave < waves + WAVE_COUNT; wave++) {
        lane angle = lane_wrap_angle(vec3_dot(wave->wavevector, point) + wave->phase);
        velocity = vec3_add_scaled(velocity, wave->amplitude, lane_cos(angle));
    }
    return velocity;
}
