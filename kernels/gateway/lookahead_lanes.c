/* Dynamic programming over a lattice that covers the fleet, from the horizon back to the epoch
 * after next; then a finer search of the courses that are open now. */
#include "kernels/gateway/lookahead.h"

#include "kernels/gateway/lattice.h"

#define DISCOUNT 0.9 /* for each interval */

enum {
    HORIZON = 3, /* intervals */
    TURNS = 32,  /* of the first fan of courses */
    SHARES = 6,
    REFINEMENTS = 3, /* fans of half the spacing, each about the best so far */
    FINE_SIDE = 4,
    FAN_LIMIT = TURNS * SHARES,
};

/* No place outside the box about the vehicles is nearer to any of them than one inside. */
static void lay_lattice(const struct demand *demand, struct lattice *lattice)
{
    struct vec2 low = {INFINITY, INFINITY};
    struct vec2 high = {-INFINITY, -INFINITY};
    for (int i = 0; i < demand->count; i++) {
        struct vec2 at = {demand->x[i], demand->y[i]};
        low = (struct vec2){at.x < low.x ? at.x : low.x, at.y < low.y ? at.y : low.y};
        high = (struct vec2){at.x > high.x ? at.x : high.x, at.y > high.y ? at.y : high.y};
    }
    struct vec2 spacing = vec2_scale(vec2_sub(high, low), 1.0 / LATTICE_SIDE);
    for (int row = 0; row < LATTICE_SIDE; row++) {
#pragma omp simd
        for (int column = 0; column < LATTICE_SIDE; column++) {
            lattice->x[row * LATTICE_SIDE + column] = low.x + (column + 0.5) * spacing.x;
            lattice->y[row * LATTICE_SIDE + column] = low.y + (row + 0.5) * spacing.y;
        }
    }
    LANE_NAME(demand_value)(demand, LATTICE_PLACES, lattice->x, lattice->y, lattice->values);
}

static void add_future(const struct lattice *later, struct lattice *lattice)
{
    for (int i = 0; i < LATTICE_PLACES; i += LANE_WIDTH) {
        lane best = best_future(later, lane_load(lattice->x + i), lane_load(lattice->y + i));
        lane_store(lattice->values + i, lane_fma(DISCOUNT, best, lane_load(lattice->values + i)));
    }
}

/* Evenly spread turns, and shares of the straight run that each leaves room for. */
struct fan {
    double turn, turn_step; /* rad: the middle, and the spacing */
    double share, share_step;
    int turns, shares;
};

/* A fan's courses, row after row of one share. */
struct courses {
    int count;
    double turns[FAN_LIMIT], shares[FAN_LIMIT];
    double x[FAN_LIMIT], y[FAN_LIMIT]; /* m: where they end */
    double values[FAN_LIMIT];          /* of being there, for that epoch alone */
};

static void lay_fan(const struct reach *reach, const struct fan *fan, struct courses *courses)
{
    courses->count = fan->shares * fan->turns;
    for (int row = 0; row < fan->shares; row++) {
        double share = fan->share + (row - (fan->shares - 1) / 2.0) * fan->share_step;
#pragma omp simd
        for (int column = 0; column < fan->turns; column++) {
            courses->turns[row * fan->turns + column] =
                fan->turn + (column - (fan->turns - 1) / 2.0) * fan->turn_step;
            courses->shares[row * fan->turns + column] = share;
        }
    }
    double widest = reach->heading_kept ? reach_widest_turn(reach) : INFINITY;
    int period = fan->turns > LANE_WIDTH ? fan->turns : LANE_WIDTH; /* after which turns repeat */
    for (int first = 0; first < period; first += LANE_WIDTH) {
        struct turn turn = turn_by(lane_clamp(lane_load(courses->turns + first), -widest, widest));
        lane room = reach_room(reach, turn.angle);
        for (int i = first; i < courses->count; i += period) {
            lane straight = lane_clamp(lane_load(courses->shares + i), 0, 1) * room;
            struct course_ends end = course_ends(reach, turn, straight);
            lane_store(courses->x + i, end.x);
            lane_store(courses->y + i, end.y);
        }
    }
}

/* The first of the best courses, if it is better than `best_value`, which it then raises; or -1.
 * The future is worked out only where the best of all futures would make a course so. */
static int better_course(const struct courses *courses, const struct lattice *later,
                         double *best_value)
{
    int best = -1;
    for (int i = 0; i < courses->count; i += LANE_WIDTH) {
        lane now = lane_load(courses->values + i);
        lane sailing = SAILING_COST * lane_abs(lane_load(courses->shares + i));
        lane ceiling = lane_fma(DISCOUNT, later->row_most[later->best_row], now) - sailing;
        if (!mask_any(lane_greater(ceiling, *best_value)))
            continue;
        lane future = best_future(later, lane_load(courses->x + i), lane_load(courses->y + i));
        lane value = lane_fma(DISCOUNT, future, now) - sailing;
        for (int k = 0; k < LANE_WIDTH; k++) {
            if (LANE_AT(value, k) > *best_value) {
                *best_value = LANE_AT(value, k);
                best = i + k;
            }
        }
    }
    return best;
}

static struct vec2 best_course(const struct demand *demand, const struct lattice *later,
                               const struct reach *reach)
{
    struct fan fan = {0,     2 * reach_widest_turn(reach) / TURNS, 0.5, 1.0 / (SHARES - 1), TURNS,
                      SHARES};
    struct vec2 best = reach->start.position;
    double best_value = -INFINITY;
    for (int round = 0; round <= REFINEMENTS; round++) {
        struct courses courses;
        lay_fan(reach, &fan, &courses);
        LANE_NAME(demand_value)(demand, courses.count, courses.x, courses.y, courses.values);
        fan = (struct fan){fan.turn,           fan.turn_step / 2, fan.share,
                           fan.share_step / 2, FINE_SIDE,         FINE_SIDE};
        int i = better_course(&courses, later, &best_value);
        if (i >= 0) {
            best = (struct vec2){courses.x[i], courses.y[i]};
            fan.turn = courses.turns[i];
            fan.share = courses.shares[i];
        }
    }
    return best;
}

struct vec2 LANE_NAME(lookahead_target)(struct lookahead *lookahead, const struct roster *roster,
                                        const struct reach *reach, double range, int epoch)
{
    struct demand *demand = &lookahead->demand;
    struct lattice lattices[2];
    for (int ahead = HORIZON; ahead > 1; ahead--) {
        struct lattice *lattice = &lattices[ahead % 2];
        LANE_NAME(demand_expect)(demand, &lookahead->forecast, roster, range, epoch, epoch + ahead);
        lay_lattice(demand, lattice);
        if (ahead < HORIZON)
            add_future(&lattices[(ahead + 1) % 2], lattice);
        lattice_survey(lattice, reach->length);
    }
    LANE_NAME(demand_expect)(demand, &lookahead->forecast, roster, range, epoch, epoch + 1);
    return best_course(demand, &lattices[0], reach);
}
