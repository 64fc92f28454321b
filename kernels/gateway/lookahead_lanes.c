/* Dynamic programming over a lattice that covers the fleet, from the horizon back to the epoch
 * after next; then a finer search of the courses that are open now. */
#include "kernels/gateway/lookahead.h"

#define DISCOUNT 0.9       /* for each interval */
#define OVERREACH_COST 0.5 /* of the spread of values, for each squared reach beyond the first */
#define SAILING_COST 0.001 /* pairs for a full interval under way: it breaks ties */

enum {
    HORIZON = 3, /* intervals */
    LATTICE_SIDE = 12,
    TURNS = 32, /* of the first fan of courses */
    SHARES = 6,
    REFINEMENTS = 3, /* fans of half the spacing, each about the best so far */
    FINE_SIDE = 4,
    PLACE_LIMIT = TURNS * SHARES,
};
_Static_assert(PLACE_LIMIT >= LATTICE_SIDE * LATTICE_SIDE, "the lattice must fit");

/* Places, and what being there is worth from some epoch on. */
struct places {
    int count;
    double x[PLACE_LIMIT], y[PLACE_LIMIT]; /* m */
    double values[PLACE_LIMIT];
};

/* No place outside the box about the vehicles is nearer to any of them than one inside. */
static void lay_lattice(const struct forecast *forecast, const struct roster *roster, int epoch,
                        struct places *lattice)
{
    struct vec2 low = {INFINITY, INFINITY};
    struct vec2 high = {-INFINITY, -INFINITY};
    for (int i = 0; i < roster->chart->vehicles; i++) {
        struct vec2 at = forecast_at(forecast, roster, i, epoch).position;
        low = (struct vec2){fmin(low.x, at.x), fmin(low.y, at.y)};
        high = (struct vec2){fmax(high.x, at.x), fmax(high.y, at.y)};
    }
    struct vec2 spacing = vec2_scale(vec2_sub(high, low), 1.0 / LATTICE_SIDE);
    lattice->count = 0;
    for (int row = 0; row < LATTICE_SIDE; row++) {
        for (int column = 0; column < LATTICE_SIDE; column++) {
            lattice->x[lattice->count] = low.x + (column + 0.5) * spacing.x;
            lattice->y[lattice->count++] = low.y + (row + 0.5) * spacing.y;
        }
    }
}

/* Adds to each place the best that can follow it. A later place beyond reach still counts, at a
 * cost, which draws the gateway from any distance and bridges a lattice coarser than its reach. */
static void add_future(const struct places *later, double reach, struct places *places)
{
    double most = -INFINITY;
    double least = INFINITY;
    for (int k = 0; k < later->count; k++) {
        most = later->values[k] > most ? later->values[k] : most;
        least = later->values[k] < least ? later->values[k] : least;
    }
    double cost = OVERREACH_COST * (most - least + SAILING_COST) / (reach * reach);
    for (int i = 0; i < places->count; i += LANE_WIDTH) {
        lane x = lane_load(places->x + i);
        lane y = lane_load(places->y + i);
        lane best = lane_of(-INFINITY);
        for (int k = 0; k < later->count; k++) {
            lane east = later->x[k] - x;
            lane north = later->y[k] - y;
            lane beyond = lane_fma(east, east, lane_fma(north, north, -reach * reach));
            best = lane_max(best, lane_fma(-cost, lane_max(beyond, 0), later->values[k]));
        }
        lane_store(places->values + i, lane_fma(DISCOUNT, best, lane_load(places->values + i)));
    }
}

/* Evenly spread turns, and shares of the straight run that each leaves room for. */
struct fan {
    double turn, turn_step; /* rad: the middle, and the spacing */
    double share, share_step;
    int turns, shares;
};

/* Fills in each course's turn and share, and where it ends. */
static void lay_fan(const struct reach *reach, const struct fan *fan, double *turns, double *shares,
                    struct places *ends)
{
    ends->count = 0;
    for (int row = 0; row < fan->shares; row++) {
        for (int column = 0; column < fan->turns; column++) {
            turns[ends->count] = fan->turn + (column - (fan->turns - 1) / 2.0) * fan->turn_step;
            shares[ends->count++] = fan->share + (row - (fan->shares - 1) / 2.0) * fan->share_step;
        }
    }
    double widest = reach->heading_kept ? reach_widest_turn(reach) : INFINITY;
    for (int i = 0; i < ends->count; i += LANE_WIDTH) {
        lane turn = lane_clamp(lane_load(turns + i), -widest, widest);
        lane straight = lane_clamp(lane_load(shares + i), 0, 1) * reach_room(reach, turn);
        struct course_ends end = course_ends(reach, turn, straight);
        lane_store(ends->x + i, end.x);
        lane_store(ends->y + i, end.y);
    }
}

static struct vec2 best_course(const struct demand *demand, const struct places *later,
                               const struct reach *reach)
{
    struct fan fan = {0,     2 * reach_widest_turn(reach) / TURNS, 0.5, 1.0 / (SHARES - 1), TURNS,
                      SHARES};
    struct vec2 best = reach->start.position;
    double best_value = -INFINITY;
    for (int round = 0; round <= REFINEMENTS; round++) {
        double turns[PLACE_LIMIT];
        double shares[PLACE_LIMIT];
        struct places ends;
        lay_fan(reach, &fan, turns, shares, &ends);
        LANE_NAME(demand_value)(demand, ends.count, ends.x, ends.y, ends.values);
        add_future(later, reach->length, &ends);
        fan = (struct fan){fan.turn,           fan.turn_step / 2, fan.share,
                           fan.share_step / 2, FINE_SIDE,         FINE_SIDE};
        for (int i = 0; i < ends.count; i++) {
            double value = ends.values[i] - SAILING_COST * fabs(shares[i]);
            if (value > best_value) {
                best_value = value;
                best = (struct vec2){ends.x[i], ends.y[i]};
                fan.turn = turns[i];
                fan.share = shares[i];
            }
        }
    }
    return best;
}

struct vec2 LANE_NAME(lookahead_target)(struct lookahead *lookahead, const struct roster *roster,
                                        const struct reach *reach, double range, int epoch)
{
    struct demand *demand = &lookahead->demand;
    struct places lattices[2];
    for (int ahead = HORIZON; ahead > 1; ahead--) {
        struct places *lattice = &lattices[ahead % 2];
        lay_lattice(&lookahead->forecast, roster, epoch + ahead, lattice);
        LANE_NAME(demand_expect)(demand, &lookahead->forecast, roster, range, epoch, epoch + ahead);
        LANE_NAME(demand_value)(demand, lattice->count, lattice->x, lattice->y, lattice->values);
        if (ahead < HORIZON)
            add_future(&lattices[(ahead + 1) % 2], reach->length, lattice);
    }
    LANE_NAME(demand_expect)(demand, &lookahead->forecast, roster, range, epoch, epoch + 1);
    return best_course(demand, &lattices[0], reach);
}
