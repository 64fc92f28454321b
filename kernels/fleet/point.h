/* Points and vectors on the chart: x east and y north of the origin. */
#pragma once

#include "kernels/lanes/maths.h"

struct point {
    double x, y;
};

static inline struct point point_add(struct point a, struct point b)
{
    return (struct point){a.x + b.x, a.y + b.y};
}

static inline struct point point_sub(struct point a, struct point b)
{
    return (struct point){a.x - b.x, a.y - b.y};
}

static inline struct point point_scale(struct point a, double factor)
{
    return (struct point){a.x * factor, a.y * factor};
}

static inline double point_dot(struct point a, struct point b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double point_length(struct point a)
{
    return __builtin_sqrt(point_dot(a, a));
}

static inline double point_distance(struct point a, struct point b)
{
    return point_length(point_sub(a, b));
}

/* From the frame whose x axis is the unit vector `axis` to the chart's, and back. */
static inline struct point point_from_frame(struct point a, struct point axis)
{
    return (struct point){a.x * axis.x - a.y * axis.y, a.x * axis.y + a.y * axis.x};
}

static inline struct point point_to_frame(struct point a, struct point axis)
{
    return point_from_frame(a, (struct point){axis.x, -axis.y});
}

#if LANE_WIDTH == 1
/* The unit vector at an angle from x towards y. */
static inline struct point point_at_angle(double angle)
{
    struct point unit;
    lane_sincos(angle, &unit.y, &unit.x);
    return unit;
}

static inline double point_angle(struct point a)
{
    return lane_atan2(a.y, a.x);
}
#endif
