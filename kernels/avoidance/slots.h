/* Puts a new run into one lane while the others carry on.
 *
 * A run is set up in all lanes of a spare struct, by the same code at every width; one lane of
 * that is then copied. Such a struct holds lanes and nothing else. */
#pragma once

#include "kernels/lanes/lane.h"

#include <stddef.h>

static inline void copy_slot(void *to, const void *from, size_t size, int slot)
{
    for (size_t at = slot * sizeof(double); at < size; at += sizeof(lane))
        memcpy((char *)to + at, (const char *)from + at, sizeof(double));
}

#define FILL_SLOT(target, slot, value)                    \
    do {                                                  \
        __typeof__(target) spare = (value);               \
        copy_slot(&(target), &spare, sizeof spare, slot); \
    } while (0)

/* The slots of a mask's bits, lowest first. */
#define FOR_EACH_SLOT(slot, bits)                      \
    for (int(slot) = 0; (slot) < LANE_WIDTH; (slot)++) \
        if ((bits) >> (slot)&1)
