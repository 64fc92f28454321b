/* The gateway's problem for one interval (eqs. 4 and 5), and its solution by branch and bound. */
#pragma once

#include "kernels/gateway/course.h"
#include "kernels/lanes/isa.h"

/* The cost of the point that guidance_search returns is at most this far above the least. */
#define GUIDANCE_TOLERANCE 1e-6

struct guidance {
    struct reach reach;
    double range;               /* m: alpha */
    int count;                  /* at least one */
    const struct vec2 *targets; /* [count] m: where the vehicles are expected */
    const double *weights;      /* [count] positive */
};

/* A place, and minus its cost. */
struct candidate {
    struct vec2 position;
    double merit;
};

/* The second derivatives of the merit. */
struct curvature {
    double xx, xy, yy;
};

/* Minus J of eq. 4, with the gateway at a point. */
double guidance_merit(const struct guidance *problem, struct vec2 at);

/* The gradient of the merit. */
struct vec2 guidance_slope(const struct guidance *problem, struct vec2 at,
                           struct curvature *curvature);

/* The mean of the targets: eq. 19. */
struct vec2 guidance_centroid(const struct guidance *problem);

/* Climbs by Newton's method to a local optimum within reach. */
struct candidate guidance_climb(const struct guidance *problem, struct candidate from);

/* A radius (m) about a local optimum within which no reachable point is better by the tolerance, or
 * 0 if none can be shown. */
double guidance_cleared_radius(const struct guidance *problem, struct vec2 optimum);

/* The best point within reach. */
LANE_DECLARE(struct candidate, guidance_search, (const struct guidance *problem));
