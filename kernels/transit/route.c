/* Flies a route leg by leg. Each leg is planned in the frame of the water, towards the parcel that
 * the current will have carried to the waypoint when it is due. */
#include "kernels/transit/route.h"

#include "kernels/lanes/maths.h"

static void write_entry(const struct logbook *logbook, struct log_entry entry)
{
    if (isnan(entry.heading))
        entry.heading = 0;
    logbook->write(logbook->context, &entry);
}

/* The state of a glider, as far as its pump's energy depends on it. */
struct dive {
    double depth; /* m */
    bool descending;
};

/* What the pump spends on a move, which brings the dive to its end. A descent may go on over many
 * moves and legs, so each pays for the depth that it adds. A turn does not break one. */
static double pump_energy(const struct loads *loads, const struct move *move, struct dive *dive)
{
    if (move->action == ACTION_TURN)
        return 0;
    bool goes_on = dive->descending;
    dive->depth += move->descent;
    dive->descending = move->action == ACTION_GLIDE && move->descent > 0;
    if (!dive->descending)
        return 0;
    return goes_on ? loads->pump_per_depth * move->descent
                   : loads->pump + loads->pump_per_depth * dive->depth;
}

/* The same for a whole leg. Its extra teeth all cost alike. */
static double leg_pump_energy(const struct loads *loads, const struct leg *leg, struct dive *dive)
{
    double energy = 0;
    for (int i = 0; i < leg->move_count + (leg->extra_teeth ? 2 : 0); i++) {
        int times = i < leg->move_count ? 1 : leg->extra_teeth;
        energy += times * pump_energy(loads, leg_move(leg, i), dive);
    }
    return energy;
}

/* Writes a leg's moves, and brings the running totals of `at` to its end. */
static void write_leg(const struct logbook *logbook, const struct route *route,
                      const struct leg *leg, struct dive dive, struct log_entry *at)
{
    /* A free heading was that of the leg's first travel all along. */
    for (int i = 0; i < leg->move_count && isnan(at->heading); i++)
        at->heading = leg->moves[i].heading;

    for (int i = 0; i < leg_move_count(leg); i++) {
        const struct move *move = leg_move(leg, i);
        at->action = move->action;
        at->speed = move->length / move->duration;
        if (move->action == ACTION_GLIDE)
            at->pitch = move->pitch;
        write_entry(logbook, *at);

        if (move->action == ACTION_TURN)
            at->heading = move->heading;
        if (move->action == ACTION_PITCH)
            at->pitch = move->pitch;
        double x = route->current_x * move->duration;
        double y = route->current_y * move->duration;
        if (move->run > 0) {
            x += move->run * lane_cos(move->heading);
            y += move->run * lane_sin(move->heading);
        }
        at->time += move->duration;
        at->x += x;
        at->y += y;
        at->depth += move->descent;
        at->distance += lane_sqrt(x * x + y * y);
        at->energy += move->energy + route->loads.hotel * move->duration +
                      pump_energy(&route->loads, move, &dive);
    }
}

static void arrive(const struct route *route, int waypoint, struct log_entry *at)
{
    at->time = route->time[waypoint];
    at->x = route->x[waypoint];
    at->y = route->y[waypoint];
    at->depth = route->depth[waypoint];
}

static struct leg_request leg_to(const struct route *route, int waypoint,
                                 const struct log_entry *at)
{
    double duration = route->time[waypoint] - at->time;
    return (struct leg_request){.x = route->x[waypoint] - at->x - route->current_x * duration,
                                .y = route->y[waypoint] - at->y - route->current_y * duration,
                                .start_depth = at->depth,
                                .end_depth = route->depth[waypoint],
                                .duration = duration,
                                .heading = at->heading};
}

/* A vehicle that cannot heave turns about once on each vertical leg. If its route begins with such
 * legs, it sets out so as to end them facing along the next. Otherwise its heading is free. */
static double starting_heading(const struct vehicle *vehicle, const struct route *route, int first,
                               struct log_entry at)
{
    int reversals = 0;
    for (int waypoint = first; waypoint < route->count && vehicle->gait != GAIT_HEAVE; waypoint++) {
        struct leg_request leg = leg_to(route, waypoint, &at);
        if (lane_sqrt(leg.x * leg.x + leg.y * leg.y) > NEGLIGIBLE_LENGTH)
            return reversals ? lane_wrap_angle(lane_atan2(leg.y, leg.x) + reversals % 2 * PI) : NAN;
        reversals += lane_abs(leg.end_depth - leg.start_depth) > NEGLIGIBLE_LENGTH;
        arrive(route, waypoint, &at);
    }
    return NAN;
}

struct voyage route_fly(const struct vehicle *vehicle, enum planner planner,
                        const struct route *route, const struct logbook *logbook)
{
    struct voyage voyage = {.time_margin = NAN};
    struct log_entry at = {0};
    int first = route->time[0] == 0;
    if (first)
        arrive(route, 0, &at);
    at.heading = starting_heading(vehicle, route, first, at);
    const struct loads *loads = &route->loads;
    bool loaded = loads->hotel + loads->pump + loads->pump_per_depth > 0;
    bool descending = false;

    for (int waypoint = first; waypoint < route->count; waypoint++) {
        struct leg_request request = leg_to(route, waypoint, &at);
        struct leg leg;
        enum reason reason = leg_solve(vehicle, planner, &request, &leg);
        struct dive start = {at.depth, descending};
        if (loaded && reason == REASON_NONE) {
            struct dive dive = start;
            leg.energy += loads->hotel * request.duration + leg_pump_energy(loads, &leg, &dive);
            descending = dive.descending;
        }
        at.leg++;
        voyage.time_margin = fmin(voyage.time_margin, leg.time_margin);
        voyage.energy += reason == REASON_NONE ? leg.energy : NAN;
        voyage.length += reason == REASON_NONE ? leg.length : NAN;

        /* A flat battery does not end the count: the planner wants to know what is needed. */
        if (voyage.reason == REASON_NONE && !(voyage.energy <= route->battery)) {
            voyage.reason = reason == REASON_NONE ? REASON_BATTERY : reason;
            voyage.failed_leg = at.leg;
        }
        if (reason != REASON_NONE)
            break;
        if (logbook)
            write_leg(logbook, route, &leg, start, &at);
        arrive(route, waypoint, &at);
        at.heading = leg.heading;
    }
    at.action = ACTION_STOP;
    at.speed = 0;
    if (logbook)
        write_entry(logbook, at);
    return voyage;
}
