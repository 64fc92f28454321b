/* Three-vectors and rotations over lanes. */
#pragma once

#include "kernels/lanes/lane.h"

typedef struct {
    lane x, y, z;
} vec3;

/* A unit quaternion that turns body axes into world axes. */
typedef struct {
    lane w;
    vec3 v;
} quaternion;

/* A rotation matrix by its columns: the body's axes in world coordinates. */
typedef struct {
    vec3 x, y, z;
} frame;

LANE_INLINE vec3 vec3_add(vec3 a, vec3 b)
{
    return (vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

LANE_INLINE vec3 vec3_sub(vec3 a, vec3 b)
{
    return (vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

LANE_INLINE vec3 vec3_scale(vec3 a, lane factor)
{
    return (vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* Component by component: a diagonal matrix times a vector. */
LANE_INLINE vec3 vec3_multiply(vec3 a, vec3 b)
{
    return (vec3){a.x * b.x, a.y * b.y, a.z * b.z};
}

/* a + b factor */
LANE_INLINE vec3 vec3_add_scaled(vec3 a, vec3 b, lane factor)
{
    return (vec3){lane_fma(b.x, factor, a.x), lane_fma(b.y, factor, a.y),
                  lane_fma(b.z, factor, a.z)};
}

LANE_INLINE lane vec3_dot(vec3 a, vec3 b)
{
    return lane_fma(a.x, b.x, lane_fma(a.y, b.y, a.z * b.z));
}

LANE_INLINE vec3 vec3_cross(vec3 a, vec3 b)
{
    return (vec3){lane_fma(a.y, b.z, -(a.z * b.y)), lane_fma(a.z, b.x, -(a.x * b.z)),
                  lane_fma(a.x, b.y, -(a.y * b.x))};
}

LANE_INLINE lane vec3_norm(vec3 a)
{
    return lane_sqrt(vec3_dot(a, a));
}

LANE_INLINE vec3 vec3_select(lane_mask mask, vec3 a, vec3 b)
{
    return (vec3){lane_select(mask, a.x, b.x), lane_select(mask, a.y, b.y),
                  lane_select(mask, a.z, b.z)};
}

LANE_INLINE quaternion quaternion_multiply(quaternion a, quaternion b)
{
    vec3 v = vec3_add_scaled(vec3_add_scaled(vec3_cross(a.v, b.v), b.v, a.w), a.v, b.w);
    return (quaternion){lane_fma(a.w, b.w, -vec3_dot(a.v, b.v)), v};
}

LANE_INLINE quaternion quaternion_normalise(quaternion q)
{
    lane factor = 1 / lane_sqrt(lane_fma(q.w, q.w, vec3_dot(q.v, q.v)));
    return (quaternion){q.w * factor, vec3_scale(q.v, factor)};
}

LANE_INLINE frame quaternion_frame(quaternion q)
{
    vec3 twice = vec3_add(q.v, q.v);
    vec3 turn = vec3_scale(twice, q.w);
    lane diagonal = lane_fma(q.w + q.w, q.w, -1.0);
    return (frame){
        vec3_add_scaled((vec3){diagonal, turn.z, -turn.y}, q.v, twice.x),
        vec3_add_scaled((vec3){-turn.z, diagonal, turn.x}, q.v, twice.y),
        vec3_add_scaled((vec3){turn.y, -turn.x, diagonal}, q.v, twice.z),
    };
}

LANE_INLINE vec3 frame_to_world(frame axes, vec3 body)
{
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(axes.x, body.x), axes.y, body.y), axes.z,
                           body.z);
}

LANE_INLINE vec3 frame_to_body(frame axes, vec3 world)
{
    return (vec3){vec3_dot(axes.x, world), vec3_dot(axes.y, world), vec3_dot(axes.z, world)};
}
