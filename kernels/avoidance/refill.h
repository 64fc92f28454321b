/* Puts a new run into one lane while the others carry on.
 *
 * A run is set up in all lanes of a spare struct, by the same code at every width; one lane of
 * that is then copied. Such a struct holds lanes and nothing else. */
#pragma once

#include "kernels/lanes/lane.h"

#include <stddef.h>

static inline void copy_lane(void *to, const void *from, size_t size, int lane_index)
{
    for (size_t at = lane_index * sizeof(double); at < size; at += sizeof(lane))
        memcpy((char *)to + at, (const char *)from + at, sizeof(double));
}

#define FILL_LANE(target, lane_index, value)                    \
    do {                                                        \
        __typeof__(target) spare = (value);                     \
        copy_lane(&(target), &spare, sizeof spare, lane_index); \
    } while (0)

/* The lanes of a mask's bits, lowest first. */
#define FOR_EACH_LANE(lane_index, bits)                                  \
    for (int(lane_index) = 0; (lane_index) < LANE_WIDTH; (lane_index)++) \
        if ((bits) >> (lane_index)&1)
