/* The paper's vehicle and the standard mix of encounters, for tests and benchmarks. */
#pragma once

#include "kernels/avoidance/avoidance.h"
#include "kernels/random/stream.h"

/* Without noise, at 0.1 m/s, 1 m from a wall at that many degrees. */
static inline struct encounter snookie(double wall_angle)
{
    const double degree = RADIANS_PER_DEGREE;
    struct design design = {
        .hull = {0.125, 0.74, 0.3, 0.3, 1000},
        .drive = {7, 0.15, 100, 10, 8},
        .thermistor = {0.019, 2000, -3090, 9e-5, 1.03e-3, 0.74e-3, 0.34, 293.15},
        .sensor_count = 8,
        .azimuths = {11.25 * degree, 33.75 * degree, 56.25 * degree, 78.75 * degree},
        .sample_rate = 100,
        .speed = 0.1,
        .threshold = 1e-3,
        .filter_time = 2,
        .standoff = 0.42,
        .reverse_speed = 0.5,
        .blind_time = 4,
    };
    struct scene scene = {.start_gap = 1, .angle = wall_angle * degree, .radius = 0.5};
    return (struct encounter){design, scene, .turbulence.length = 0.5, .step = 0.01};
}

/* 0 to 85 degrees, 0.05 to 0.6 m/s and 0.02 to 0.2 mV, all uniform. */
struct encounter standard_mix(uint64_t seed, uint64_t number);

/* The same with the paper's Euler step of 0.01 ms. */
static inline struct encounter literal_scheme(struct encounter encounter)
{
    encounter.integrator = INTEGRATOR_EULER;
    encounter.step = 1e-5;
    return encounter;
}

static inline struct avoidance_job job_of(uint64_t seed, const struct encounter *encounters,
                                          struct encounter_result *results, int count)
{
    return (struct avoidance_job){count, encounters, results, .noise = {seed}};
}
