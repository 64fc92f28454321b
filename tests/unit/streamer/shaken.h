/* States far from a steady tow, which leave no term of the dynamics at zero. */
#pragma once

#include "kernels/streamer/truth.h"
#include "tests/unit/streamer/folaga.h"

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
