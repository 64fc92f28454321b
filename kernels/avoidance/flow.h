/* Ideal flow along the nose: a moving sphere and its image in a wall (eq. 6 and 7). */
#pragma once

#include "kernels/lanes/vec3.h"

/* A place on the nose's equator, by the cosine and sine of its azimuth. The sensor there measures
 * along the equator, towards growing azimuth. */
struct place {
    lane cosine, sine;
};

/* The terms of the image's field that all places share, in body axes. The image's centre is at c
 * and moves at V'; a place is at a r, and so at p = a r - c from the image. */
struct image {
    lane centre_x, centre_y;     /* c */
    lane velocity_x, velocity_y; /* V' a^3 / 2 */
    lane range_squared;          /* a^2 + c.c */
    lane closing;                /* c.V' a^3 / 2 */
    lane radius;                 /* a */
};

LANE_INLINE lane place_outward(struct place place, lane x, lane y)
{
    return lane_fma(x, place.cosine, y * place.sine);
}

LANE_INLINE lane place_along(struct place place, lane x, lane y)
{
    return lane_fma(y, place.cosine, -(x * place.sine));
}

/* The wall lies `distance` from the sphere's centre along the unit vector `direction`. */
LANE_INLINE struct image image_of(vec3 velocity, vec3 direction, lane distance, lane radius)
{
    lane strength = 0.5 * radius * radius * radius;
    lane approach = vec3_dot(velocity, direction);
    vec3 mirrored = vec3_add_scaled(velocity, direction, -2 * approach);
    lane range = 2 * distance;
    return (struct image){
        .centre_x = range * direction.x,
        .centre_y = range * direction.y,
        .velocity_x = strength * mirrored.x,
        .velocity_y = strength * mirrored.y,
        .range_squared = lane_fma(range, range, radius * radius),
        .closing = -strength * range * approach,
        .radius = radius,
    };
}

/* What the wall adds at a place, m/s: the dipole field a^3 [3 (V'.p) p - p.p V'] / (2 |p|^5). */
LANE_INLINE lane image_flow(const struct image *image, struct place place)
{
    lane centre_outward = place_outward(place, image->centre_x, image->centre_y);
    lane centre_along = place_along(place, image->centre_x, image->centre_y);
    lane velocity_outward = place_outward(place, image->velocity_x, image->velocity_y);
    lane velocity_along = place_along(place, image->velocity_x, image->velocity_y);
    lane p2 = lane_fma(-2 * image->radius, centre_outward, image->range_squared);
    lane velocity_dot_p = lane_fma(image->radius, velocity_outward, -image->closing);
    return lane_fma(-3 * centre_along, velocity_dot_p, -(p2 * velocity_along)) /
           (p2 * p2 * lane_sqrt(p2));
}

/* The flow past a place in open water, m/s. On the sphere, its own dipole adds half its speed. */
LANE_INLINE lane open_flow(vec3 velocity, struct place place)
{
    return -1.5 * place_along(place, velocity.x, velocity.y);
}
