/* Points and vectors on the chart: x east and y north of the origin. */
#pragma once

#include "kernels/lanes/maths.h"

struct vec2 {
    double x, y;
};

static inline struct vec2 vec2_add(struct vec2 a, struct vec2 b)
{
    return (struct vec2){a.x + b.x, a.y + b.y};
}

static inline struct vec2 vec2_sub(struct vec2 a, struct vec2 b)
{
    return (struct vec2){a.x - b.x, a.y - b.y};
}

static inline struct vec2 vec2_scale(struct vec2 a, double factor)
{
    return (struct vec2){a.x * factor, a.y * factor};
}

static inline double vec2_dot(struct vec2 a, struct vec2 b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double vec2_length(struct vec2 a)
{
    return __builtin_sqrt(vec2_dot(a, a));
}

static inline double vec2_distance(struct vec2 a, struct vec2 b)
{
    return vec2_length(vec2_sub(a, b));
}

/* From the frame whose x axis is the unit vector `axis` to the chart's, and back. */
static inline struct vec2 vec2_from_frame(struct vec2 a, struct vec2 axis)
{
    return (struct vec2){a.x * axis.x - a.y * axis.y, a.x * axis.y + a.y * axis.x};
}

static inline struct vec2 vec2_to_frame(struct vec2 a, struct vec2 axis)
{
    return vec2_from_frame(a, (struct vec2){axis.x, -axis.y});
}

#if LANE_WIDTH == 1
/* The unit vector at an angle from x towards y. */
static inline struct vec2 vec2_at_angle(double angle)
{
    struct vec2 unit;
    lane_sincos(angle, &unit.y, &unit.x);
    return unit;
}

static inline double vec2_angle(struct vec2 a)
{
    return lane_atan2(a.y, a.x);
}
#endif
