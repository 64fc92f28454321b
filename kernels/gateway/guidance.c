/* The cost of eq. 4, its derivatives, and a local ascent. */
#include "kernels/gateway/guidance.h"

#define NEAREST 1e-6       /* m: keeps a bearing finite on top of a vehicle */
#define SETTLED 1e-3       /* m: a Newton step this short ends the climb */
#define ON_EDGE (1 - 1e-9) /* of the reach */

#define STEEPEST_BEND                                                          \
    1.0 /* m: beyond this margin, either way, the curvature of atan only fades \
         */

enum { CLIMB_STEPS = 20, STEP_CUTS = 5, RADIUS_CUTS = 4 };

/* Adds a curvature that is `along` towards a unit vector and `across` at right angles to it. */
static void add_curvature(struct curvature *sum, struct vec2 toward, double along, double across)
{
    sum->xx += across + (along - across) * toward.x * toward.x;
    sum->xy += (along - across) * toward.x * toward.y;
    sum->yy += across + (along - across) * toward.y * toward.y;
}

double guidance_merit(const struct guidance *problem, struct vec2 at)
{
    double merit = 0;
    for (int i = 0; i < problem->count; i++)
        merit += problem->weights[i] *
                 lane_atan(problem->range - vec2_distance(at, problem->targets[i]));
    return merit;
}

struct vec2 guidance_slope(const struct guidance *problem, struct vec2 at,
                           struct curvature *curvature)
{
    struct vec2 slope = {0};
    struct curvature sum = {0};
    for (int i = 0; i < problem->count; i++) {
        struct vec2 offset = vec2_sub(problem->targets[i], at);
        double distance = lane_max(vec2_length(offset), NEAREST);
        double inverse = 1 / distance;
        struct vec2 toward = vec2_scale(offset, inverse);
        double margin = problem->range - distance;
        double steepness = 1 / (1 + margin * margin);
        double pull = problem->weights[i] * steepness;
        slope = vec2_add(slope, vec2_scale(toward, pull));
        add_curvature(&sum, toward, -2 * margin * steepness * pull, -pull * inverse);
    }
    *curvature = sum;
    return slope;
}

struct vec2 guidance_centroid(const struct guidance *problem)
{
    struct vec2 sum = {0};
    for (int i = 0; i < problem->count; i++)
        sum = vec2_add(sum, problem->targets[i]);
    return vec2_scale(sum, 1.0 / problem->count);
}

/* Newton's step, with the curvature lowered until the step climbs and is no longer than `limit`. */
static struct vec2 free_step(struct vec2 slope, struct curvature curve, double limit)
{
    double spread = vec2_length((struct vec2){(curve.xx - curve.yy) / 2, curve.xy});
    double highest = (curve.xx + curve.yy) / 2 + spread;
    double shift = lane_max(highest + vec2_length(slope) / limit, 0);
    double xx = curve.xx - shift;
    double yy = curve.yy - shift;
    struct vec2 step = {curve.xy * slope.y - yy * slope.x, curve.xy * slope.x - xx * slope.y};
    return vec2_scale(step, 1 / (xx * yy - curve.xy * curve.xy));
}

/* Newton's step along the edge of a disc. */
static struct vec2 edge_step(struct vec2 slope, struct curvature curve, struct vec2 outward,
                             double radius)
{
    struct vec2 side = {-outward.y, outward.x};
    double rise = vec2_dot(slope, side);
    double bend = curve.xx * side.x * side.x + 2 * curve.xy * side.x * side.y +
                  curve.yy * side.y * side.y - vec2_dot(slope, outward) / radius;
    return vec2_scale(side, rise / lane_max(-bend, lane_abs(rise) / radius));
}

static struct vec2 next_step(const struct guidance *problem, struct vec2 at)
{
    const struct reach *reach = &problem->reach;
    struct curvature curve;
    struct vec2 slope = guidance_slope(problem, at, &curve);
    struct vec2 step = free_step(slope, curve, reach->length);

    /* A course ends at right angles to the edge of the reach. */
    struct vec2 outward = course_toward(reach, at).end.ahead;
    if (vec2_dot(step, outward) <= 0)
        return step;
    struct vec2 beyond = course_toward(reach, vec2_add(at, outward)).end.position;
    if (vec2_distance(beyond, at) > (1 - ON_EDGE) * reach->length)
        return step;
    return edge_step(slope, curve, outward, reach->length);
}

struct candidate guidance_climb(const struct guidance *problem, struct candidate from)
{
    for (int i = 0; i < CLIMB_STEPS; i++) {
        struct vec2 step = next_step(problem, from.position);
        struct candidate next = from;
        for (int cut = 0; cut < STEP_CUTS && next.merit <= from.merit; cut++) {
            if (!(vec2_length(step) > SETTLED))
                return from;
            next.position =
                course_toward(&problem->reach, vec2_add(from.position, step)).end.position;
            next.merit = guidance_merit(problem, next.position);
            step = vec2_scale(step, 0.25);
        }
        if (next.merit <= from.merit)
            break;
        from = next;
    }
    return from;
}

/* The curvature of a quadratic that touches the merit at a point and stays above it within
 * `radius`, which must keep clear of every range circle. */
static struct curvature curvature_above(const struct guidance *problem, struct vec2 at,
                                        double radius)
{
    struct curvature sum = {0};
    for (int i = 0; i < problem->count; i++) {
        struct vec2 offset = vec2_sub(problem->targets[i], at);
        double distance = lane_max(vec2_length(offset), NEAREST);
        double high = problem->range - distance + radius;
        double widest = lane_abs(problem->range - distance) + radius;
        double weight = problem->weights[i];
        add_curvature(&sum, vec2_scale(offset, 1 / distance),
                      -2 * weight * high / ((1 + high * high) * (1 + high * high)),
                      -weight / ((1 + widest * widest) * (distance + radius)));
    }
    return sum;
}

double guidance_cleared_radius(const struct guidance *problem, struct vec2 optimum)
{
    double radius = INFINITY;
    for (int i = 0; i < problem->count; i++) {
        double margin = problem->range - vec2_distance(optimum, problem->targets[i]);
        radius = lane_min(radius, lane_abs(margin) - STEEPEST_BEND);
    }

    /* On the edge of a disc, a Lagrange multiplier cancels the outward slope. The term that it
     * weighs, length^2 - |from start|^2, is nowhere negative within reach. */
    struct curvature curve;
    struct vec2 slope = guidance_slope(problem, optimum, &curve);
    struct vec2 out = vec2_sub(optimum, problem->reach.start.position);
    double square = problem->reach.length * problem->reach.length;
    double multiplier = lane_max(vec2_dot(slope, out), 0) / square;
    double allowed = GUIDANCE_TOLERANCE - multiplier * (square - vec2_dot(out, out)) / 2;
    slope = vec2_sub(slope, vec2_scale(out, multiplier));

    for (int cut = 0; cut < RADIUS_CUTS && radius > 0; cut++) {
        curve = curvature_above(problem, optimum, radius);
        double xx = curve.xx - multiplier;
        double yy = curve.yy - multiplier;
        double determinant = xx * yy - curve.xy * curve.xy;
        double rise =
            curve.xy * slope.x * slope.y - (yy * slope.x * slope.x + xx * slope.y * slope.y) / 2;
        if (xx < 0 && determinant > 0 && rise <= allowed * determinant)
            return radius;
        radius /= 2;
    }
    return 0;
}
