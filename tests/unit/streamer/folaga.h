/* The default scenario, for tests and benchmarks that call the kernels directly. */
#pragma once

#include "kernels/lanes/maths.h"
#include "kernels/streamer/group.h"

static inline struct scenario folaga_scenario(void)
{
    const double two_degrees = 2 * RADIANS_PER_DEGREE;
    return (struct scenario){
        .duration = 60,
        .settle_time = 20,
        .tow = {.links = 8,
                .link_length = 1,
                .link_diameter = 0.035,
                .link_added_mass = 1,
                .link_normal_drag = 1.2,
                .link_skin_friction = 0.01,
                .water_density = 1020,
                .auv_mass = 32,
                .auv_inertia = {0.096, 10.7, 10.7},
                .auv_added_mass = {1, 31, 31, 0.01, 9.8, 9.8},
                .auv_linear_drag = {0.5, 15, 15, 0.2, 10, 10},
                .auv_quadratic_drag = {2.9, 158, 158, 0, 39.5, 39.5},
                .tow_offset = 1,
                .buoyancy_offset = 0.01},
        .sea = {.current_sigma = 0.1,
                .shear_sigma = 0.05,
                .shear_time = 20,
                .force_disturbance = 1,
                .link_disturbance = 0.05,
                .roll_disturbance = 0.02,
                .moment_disturbance = 0.5},
        .geometry = {.speed = 1, .depth = 5, .sparkers = 1, .sparker = {{-5, 20, 0}, {20, 0, 0}}},
        .noise = {0.2, 0.1, two_degrees, two_degrees, 0.1, two_degrees, 0.1},
        .frequency = {1, 10, 10, 0, 10, 10, 1},
        .initial = {1, 0.05, 0.1, 0.02, 0.1, 0.02},
        .estimate_current = 1,
        .filter_drag_factor = 1,
        .range_gate = 4,
        .jacobian_frequency = 10,
    };
}

/* Runs 0, 1, ... of one scenario. */
static inline struct group group_of(const struct scenario *scenario)
{
    struct group group = {.noise = {.seed = 1}};
    for (int i = 0; i < LANE_WIDTH; i++) {
        group.scenarios[i] = scenario;
        LANE_AT(group.numbers, i) = i;
    }
    return group;
}
