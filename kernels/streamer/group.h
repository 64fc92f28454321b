/* The runs that share a set of lanes, and how their numbers get into and out of them. */
#pragma once

#include "kernels/lanes/vec3.h"
#include "kernels/random/tape.h"
#include "kernels/streamer/scenario.h"

#include <stddef.h>
#include <stdlib.h>

#define EVERY_LANE mask_not((lane_mask){0})

/* Spare lanes repeat the last run. */
struct group {
    const struct scenario *scenarios[LANE_WIDTH];
    lane_bits numbers;
    struct noise noise;
};

static inline lane gather_at(const struct group *group, size_t offset)
{
    lane values = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        LANE_AT(values, i) = *(const double *)((const char *)group->scenarios[i] + offset);
    return values;
}

static inline vec3 gather_three_at(const struct group *group, size_t offset)
{
    return (vec3){gather_at(group, offset), gather_at(group, offset + sizeof(double)),
                  gather_at(group, offset + 2 * sizeof(double))};
}

static inline lane gather_whole_at(const struct group *group, size_t offset)
{
    lane values = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        LANE_AT(values, i) = *(const int *)((const char *)group->scenarios[i] + offset);
    return values;
}

/* A member of every lane's scenario: a double, three doubles from it on, or an int. */
#define GATHER(group, member) gather_at(group, offsetof(struct scenario, member))
#define GATHER_THREE(group, member) gather_three_at(group, offsetof(struct scenario, member))
#define GATHER_WHOLE(group, member) gather_whole_at(group, offsetof(struct scenario, member))

static inline void vec3_set_lane(vec3 *vector, int index, const double values[3])
{
    LANE_AT(vector->x, index) = values[0];
    LANE_AT(vector->y, index) = values[1];
    LANE_AT(vector->z, index) = values[2];
}

/* Whether something that happens `frequency` times a second falls on the end of this step. */
LANE_INLINE lane_mask falls_due(lane frequency, int step)
{
    const double slack = 1e-9; /* 0.1 s is not a binary fraction */
    lane share = frequency * STEP_TIME;
    return lane_less(lane_floor(share * (double)(step - 1) + slack),
                     lane_floor(share * (double)step + slack));
}

/* Zeroed memory fit for lanes, or NULL. Release it with free. */
static inline void *allocate_lanes(size_t bytes)
{
    const size_t cache_line = 64;
    size_t size = (bytes + cache_line - 1) / cache_line * cache_line;
    void *memory = aligned_alloc(cache_line, size);
    return memory ? memset(memory, 0, size) : NULL;
}
