/* States far from a steady tow, which leave no term of the dynamics at zero. */
#pragma once

#include "kernels/streamer/truth.h"
#include "tests/unit/streamer/folaga.h"

/* Without the default tow's symmetries and unit lengths, which could hide a wrong term. */
static inline struct scenario lopsided_scenario(int links)
{
    struct scenario scenario = folaga_scenario();
    scenario.tow.links = links;
    scenario.tow.link_length = 0.7;
    scenario.tow.link_weight = 2;
    scenario.tow.link_added_mass = 0.8;
    scenario.tow.tow_offset = 1.3;
    scenario.tow.auv_inertia[2] = 14;
    scenario.tow.auv_added_mass[2] = 22;
    return scenario;
}

/* The scenario's first state with every error drawn at this sigma, differently in each lane. */
static inline struct tow_state shaken_state(const struct group *group, double sigma)
{
    struct truth truth;
    truth_start(&truth, group);
    stream source = noise_stream(group, "shake");
    lane error[ERROR_LIMIT + 1];
    draw_normals(&source, ERROR_LIMIT, error);
    for (int i = 0; i < ERROR_LIMIT; i++)
        error[i] *= sigma;
    tow_displace(truth.model.links, &truth.state, error, EVERY_LANE);
    return truth.state;
}

static inline struct tow_loads random_loads(const struct group *group, double sigma)
{
    stream source = noise_stream(group, "loads");
    struct tow_loads loads = {{draw_three(&source), draw_three(&source)}};
    for (int i = 0; i < LINK_LIMIT; i++)
        loads.link[i] = vec3_scale(draw_three(&source), lane_of(sigma));
    return loads;
}
