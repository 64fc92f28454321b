/* Where the wall or the upright cylinder stands, and how the hull lies to it.
 *
 * The vehicle's centre starts at the world's origin, heading along x, with z up. */
#pragma once

#include "kernels/avoidance/avoidance.h"
#include "kernels/avoidance/vehicle.h"
#include "kernels/lanes/maths.h"

struct obstacle {
    lane kind;   /* enum obstacle_kind */
    vec3 anchor; /* m: a point of the wall, or of the cylinder's axis */
    vec3 normal; /* into the wall */
    lane radius; /* m, of the cylinder */
};

struct proximity {
    vec3 direction; /* from the nose's centre to the nearest point, in world axes */
    lane distance;  /* m, between those two */
    lane clearance; /* m, between the obstacle and any part of the hull */
};

static inline struct obstacle obstacle_of(const struct scene *scene, const struct hull_design *hull)
{
    vec3 nose = {lane_of(hull->length / 2 - hull->radius)};
    lane distance = lane_of(scene->start_gap + hull->radius);
    struct obstacle obstacle = {lane_of((double)scene->kind), .radius = lane_of(scene->radius)};
    if (scene->kind == OBSTACLE_CYLINDER) {
        lane reach = distance + scene->radius;
        lane ahead = lane_sqrt(reach * reach - scene->offset * scene->offset);
        obstacle.anchor = (vec3){nose.x + ahead, lane_of(scene->offset)};
        return obstacle;
    }
    vec3 level = {0};
    lane upright;
    lane_sincos(lane_of(scene->angle), &level.y, &level.x);
    lane_sincos(lane_of(scene->tilt), &obstacle.normal.z, &upright);
    obstacle.normal = vec3_add_scaled(obstacle.normal, level, upright);
    obstacle.anchor = vec3_add_scaled(nose, obstacle.normal, distance);
    return obstacle;
}

LANE_INLINE struct proximity wall_proximity(const struct obstacle *wall,
                                            const struct vehicle *vehicle, vec3 centre, vec3 axis)
{
    lane distance = vec3_dot(vec3_sub(wall->anchor, centre), wall->normal);
    lane lean = vehicle->half_axis * vec3_dot(axis, wall->normal);
    return (struct proximity){wall->normal, distance - lean,
                              distance - lane_abs(lean) - vehicle->radius};
}

/* Seen from above, the cylinder's axis is a point and the hull's a line segment. */
LANE_INLINE struct proximity cylinder_proximity(const struct obstacle *cylinder,
                                                const struct vehicle *vehicle, vec3 centre,
                                                vec3 axis)
{
    vec3 from_centre = {cylinder->anchor.x - centre.x, cylinder->anchor.y - centre.y};
    vec3 level = {axis.x, axis.y};
    vec3 from_nose = vec3_add_scaled(from_centre, level, -vehicle->half_axis);
    lane range = vec3_norm(from_nose);
    lane along = lane_clamp(vec3_dot(from_centre, level) / vec3_dot(level, level),
                            -vehicle->half_axis, vehicle->half_axis);
    lane least = vec3_norm(vec3_add_scaled(from_centre, level, -along));
    return (struct proximity){vec3_scale(from_nose, 1 / range), range - cylinder->radius,
                              least - cylinder->radius - vehicle->radius};
}

/* `axis` is the hull's forward direction. */
LANE_INLINE struct proximity obstacle_proximity(const struct obstacle *obstacle,
                                                const struct vehicle *vehicle, vec3 centre,
                                                vec3 axis)
{
    struct proximity wall = wall_proximity(obstacle, vehicle, centre, axis);
    lane_mask curved = lane_equal(obstacle->kind, (double)OBSTACLE_CYLINDER);
    if (!mask_any(curved))
        return wall;
    struct proximity cylinder = cylinder_proximity(obstacle, vehicle, centre, axis);
    return (struct proximity){vec3_select(curved, cylinder.direction, wall.direction),
                              lane_select(curved, cylinder.distance, wall.distance),
                              lane_select(curved, cylinder.clearance, wall.clearance)};
}
