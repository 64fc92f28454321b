/* Symmetric 3 by 3 matrices over lanes. */
#pragma once

#include "kernels/lanes/vec3.h"

typedef struct {
    lane xx, yy, zz, xy, xz, yz;
} symmetric;

LANE_INLINE symmetric symmetric_add_diagonal(symmetric m, lane value)
{
    return (symmetric){m.xx + value, m.yy + value, m.zz + value, m.xy, m.xz, m.yz};
}

/* m + a b', where the caller knows that its terms add up to a symmetric matrix. */
LANE_INLINE symmetric symmetric_add_outer(symmetric m, vec3 a, vec3 b)
{
    return (symmetric){lane_fma(a.x, b.x, m.xx), lane_fma(a.y, b.y, m.yy),
                       lane_fma(a.z, b.z, m.zz), lane_fma(a.x, b.y, m.xy),
                       lane_fma(a.x, b.z, m.xz), lane_fma(a.y, b.z, m.yz)};
}

/* m + factor a a' */
LANE_INLINE symmetric symmetric_add_square(symmetric m, vec3 a, lane factor)
{
    return symmetric_add_outer(m, vec3_scale(a, factor), a);
}

LANE_INLINE vec3 symmetric_column(symmetric m, int axis)
{
    const vec3 columns[3] = {{m.xx, m.xy, m.xz}, {m.xy, m.yy, m.yz}, {m.xz, m.yz, m.zz}};
    return columns[axis];
}

LANE_INLINE vec3 symmetric_apply(symmetric m, vec3 a)
{
    return (vec3){vec3_dot((vec3){m.xx, m.xy, m.xz}, a), vec3_dot((vec3){m.xy, m.yy, m.yz}, a),
                  vec3_dot((vec3){m.xz, m.yz, m.zz}, a)};
}

LANE_INLINE symmetric symmetric_inverse(symmetric m)
{
    vec3 x = {m.xx, m.xy, m.xz};
    vec3 y = {m.xy, m.yy, m.yz};
    vec3 z = {m.xz, m.yz, m.zz};
    vec3 first = vec3_cross(y, z);
    vec3 second = vec3_cross(z, x);
    vec3 third = vec3_cross(x, y);
    lane scale = 1 / vec3_dot(x, first);
    return (symmetric){first.x * scale, second.y * scale, third.z * scale,
                       first.y * scale, first.z * scale,  second.z * scale};
}
