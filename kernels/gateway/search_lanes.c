/* Branch and bound over the gateway's courses.
 *
 * A course is a turn, then a share of the distance left. A region is a range of each. Its end
 * points lie in a small rectangle, over which each vehicle's term stays below a plane. The planes'
 * slopes cancel near an optimum, so the bound tightens with the square of the region's size and few
 * regions survive at each level; none does where the merit is shown to be concave about the best
 * point. The children of a region fill the lanes; their number and order are the same at every
 * width. */
#include "kernels/gateway/guidance.h"

#define NEAREST_SQUARED 1e-18 /* m2: keeps a bearing finite on top of a vehicle */
#define SERIES_FROM 8.0       /* m: see arctangent */

enum { CHILDREN = 16, DEPTH_LIMIT = 24, GROUP = 16 };

struct region {
    double turn, half_turn;   /* rad */
    double share, half_share; /* of the straight run that the turn leaves room for */
};

struct children {
    double half_turn, half_share;
    double turn[CHILDREN], share[CHILDREN];
    double x[CHILDREN], y[CHILDREN]; /* m: the end of the middle course */
    double size[CHILDREN];           /* m: no end is farther from it */
    double merit[CHILDREN];          /* there */
    double bound[CHILDREN];          /* no point of the region has more */
};

/* Centred on a region's middle course and aligned with it. */
struct rectangle {
    struct course_ends centre;
    lane along, across; /* m: half sides */
};

LANE_INLINE struct rectangle enclose(const struct reach *reach, struct turn turn, lane share,
                                     double half_turn, double half_share)
{
    /* Turning further swings the end sideways and, short of the edge, also moves it ahead. */
    double arc = reach_first_radius(reach) * half_turn;
    lane room = reach_room(reach, turn.angle);
    lane swing = share * (room + arc) * half_turn;
    lane advance = (1 - share) * arc;
    lane run = (room + arc) * half_share;
    return (struct rectangle){course_ends(reach, turn, share * room),
                              .along = run + advance + swing * (half_turn / 2),
                              .across = swing + (run + advance / 2) * half_turn};
}

/* atan(x), given its derivative. Far from zero, which is nearly always, Euler's series in that
 * derivative is good to 1e-10 after five terms, and needs no further division. */
LANE_INLINE lane arctangent(lane x, lane derivative)
{
    lane series = lane_fma(derivative, 128.0 / 315, 16.0 / 35);
    series = lane_fma(derivative, series, 8.0 / 15);
    series = lane_fma(derivative, series, 2.0 / 3);
    series = lane_fma(derivative, series, 1);
    lane far = lane_fma(-x * derivative, series, lane_select(lane_less(x, 0), -PI / 2, PI / 2));
    lane_mask near = lane_less(lane_abs(x), SERIES_FROM);
    if (__builtin_expect(mask_any(near), 0))
        return lane_select(near, lane_atan(x), far);
    return far;
}

/* A line that stays above atan within `spread` of `margin`. */
struct line {
    lane value;  /* of atan at the margin */
    lane height; /* of the line there */
    lane slope;
};

/* Where atan is concave, the tangent. Elsewhere a line through the upper end, no steeper than the
 * tangent there or the chord, for which atan(y) >= y / (1 + y) gives a limit. */
LANE_INLINE struct line line_above(lane margin, lane spread)
{
    lane tangent = 1 / lane_fma(margin, margin, 1);
    lane value = arctangent(margin, tangent);
    lane low = margin - spread;
    lane high = margin + spread;
    lane_mask concave = lane_greater_equal(low, 0);
    if (mask_all(concave))
        return (struct line){value, value, tangent};

    lane high_tangent = 1 / lane_fma(high, high, 1);
    lane chord = 1 / (lane_max(lane_fma(high, low, 1), 0) + 2 * spread);
    lane slope = lane_min(high_tangent, chord);
    lane height = lane_fma(-slope, spread, arctangent(high, high_tangent));
    return (struct line){value, lane_select(concave, value, height),
                         lane_select(concave, tangent, slope)};
}

/* A vehicle as seen from a rectangle. */
struct sighting {
    lane margin;        /* m: the range less its distance from the centre */
    lane spread;        /* m: the most that a point of the rectangle moves towards it */
    lane along, across; /* its direction */
};

LANE_INLINE struct sighting sight(const struct rectangle *box, struct vec2 target, double range)
{
    lane x = target.x - box->centre.x;
    lane y = target.y - box->centre.y;
    lane distance = lane_sqrt(lane_fma(x, x, lane_fma(y, y, NEAREST_SQUARED)));
    lane inverse = 1 / distance;
    lane along = lane_fma(x, box->centre.cosine, y * box->centre.sine) * inverse;
    lane across = lane_fma(y, box->centre.cosine, -x * box->centre.sine) * inverse;
    lane spread = lane_fma(lane_abs(along), box->along, lane_abs(across) * box->across);
    return (struct sighting){range - distance, spread, along, across};
}

/* Distance is convex, so a step gains no more margin than its part towards the vehicle. Sighting
 * a group of vehicles first lets their roots and divisions overlap. */
LANE_INLINE lane bound_over(const struct guidance *problem, const struct rectangle *box,
                            lane *merit)
{
    lane sum = {0}, height = {0}, slope_along = {0}, slope_across = {0};
    for (int first = 0; first < problem->count; first += GROUP) {
        int count = problem->count - first < GROUP ? problem->count - first : GROUP;
        struct sighting seen[GROUP];
        for (int i = 0; i < count; i++)
            seen[i] = sight(box, problem->targets[first + i], problem->range);
        for (int i = 0; i < count; i++) {
            struct line line = line_above(seen[i].margin, seen[i].spread);
            double weight = problem->weights[first + i];
            sum = lane_fma(weight, line.value, sum);
            height = lane_fma(weight, line.height, height);
            slope_along = lane_fma(weight * line.slope, seen[i].along, slope_along);
            slope_across = lane_fma(weight * line.slope, seen[i].across, slope_across);
        }
    }
    *merit = sum;
    return height + lane_abs(slope_along) * box->along + lane_abs(slope_across) * box->across;
}

/* Into how many ranges of turn to cut a region, for its children to be nearest to square. */
static int turn_cuts(const struct reach *reach, const struct region *region)
{
    double radius = reach_first_radius(reach);
    double room = reach->length - radius * (fabs(region->turn) - region->half_turn);
    double across = region->half_turn * ((region->share + region->half_share) * room + radius);
    double along = region->half_share * room;
    return 1 << ((8 * across > along) + (2 * across > along) + (across > 2 * along) +
                 (across > 8 * along));
}

static void split(const struct guidance *problem, const struct region *region,
                  struct children *children)
{
    static const double numbers[CHILDREN] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    int columns = turn_cuts(&problem->reach, region);
    double rows = CHILDREN / (double)columns;
    children->half_turn = region->half_turn / columns;
    children->half_share = region->half_share / rows;
    struct turn turn;
    for (int i = 0; i < CHILDREN; i += LANE_WIDTH) {
        lane number = lane_load(numbers + i);
        lane row = lane_floor(number * (rows / CHILDREN));
        lane column = number - row * (double)columns;
        if (i == 0 || columns > LANE_WIDTH)
            turn = turn_by(region->turn + (2 * column + 1 - (double)columns) * children->half_turn);
        lane share = region->share + (2 * row + 1 - rows) * children->half_share;
        struct rectangle box =
            enclose(&problem->reach, turn, share, children->half_turn, children->half_share);
        lane merit;
        lane_store(children->bound + i, bound_over(problem, &box, &merit));
        lane_store(children->merit + i, merit);
        lane_store(children->size + i,
                   lane_sqrt(lane_fma(box.along, box.along, box.across * box.across)));
        lane_store(children->turn + i, turn.angle);
        lane_store(children->share + i, share);
        lane_store(children->x + i, box.centre.x);
        lane_store(children->y + i, box.centre.y);
    }
}

/* The first of the greatest values above a floor, or -1. */
static int greatest_above(const double values[CHILDREN], double floor)
{
    unsigned above = 0;
    for (int i = 0; i < CHILDREN; i += LANE_WIDTH)
        above |= mask_bits(lane_greater(lane_load(values + i), floor)) << i;
    int greatest = above ? __builtin_ctz(above) : -1;
    for (above &= above - 1; above; above &= above - 1) {
        int i = __builtin_ctz(above);
        greatest = values[i] > values[greatest] ? i : greatest;
    }
    return greatest;
}

/* The best point so far, and the radius about it that holds nothing better. */
struct incumbent {
    struct candidate best;
    double cleared; /* m */
};

static void drop_cleared(struct children *children, const struct incumbent *incumbent)
{
    for (int i = 0; i < CHILDREN; i += LANE_WIDTH) {
        lane x = lane_load(children->x + i) - incumbent->best.position.x;
        lane y = lane_load(children->y + i) - incumbent->best.position.y;
        lane farthest = lane_sqrt(lane_fma(x, x, y * y)) + lane_load(children->size + i);
        lane_mask cleared = lane_less(farthest, incumbent->cleared);
        lane_store(children->bound + i,
                   lane_select(cleared, -INFINITY, lane_load(children->bound + i)));
    }
}

/* Depth first, and the most promising child first. */
static void explore(const struct guidance *problem, const struct region *region, int depth,
                    struct incumbent *incumbent)
{
    struct children children;
    struct candidate *best = &incumbent->best;
    split(problem, region, &children);
    int i = greatest_above(children.merit, best->merit);
    if (i >= 0) {
        struct candidate better = {{children.x[i], children.y[i]}, children.merit[i]};
        *best = guidance_climb(problem, better);
        incumbent->cleared = guidance_cleared_radius(problem, best->position);
    }
    drop_cleared(&children, incumbent);
    while (depth < DEPTH_LIMIT &&
           (i = greatest_above(children.bound, best->merit + GUIDANCE_TOLERANCE)) >= 0) {
        struct region child = {children.turn[i], children.half_turn, children.share[i],
                               children.half_share};
        children.bound[i] = -INFINITY;
        explore(problem, &child, depth + 1, incumbent);
    }
}

struct candidate LANE_NAME(guidance_search)(const struct guidance *problem)
{
    struct incumbent incumbent = {{problem->reach.start.position, -INFINITY}, 0};
    struct region all = {0, reach_widest_turn(&problem->reach), 0.5, 0.5};
    explore(problem, &all, 0, &incumbent);
    return incumbent.best;
}
