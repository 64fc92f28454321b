/* Moves the fleet from one waypoint time to the next. */
#include "kernels/fleet/patrol.h"

#define HALF_ROOT_3 0.8660254037844386
#define SHORT_OF_LIMIT (1 - 1e-9) /* keeps a leg at top speed clear of rounding */

enum { TRIAL_LEGS = PATROL_WAYPOINTS + 1 };

/* In legs, outward then anticlockwise: two equilateral triangles that meet at the centre. */
static const struct vec2 figure_eight[PATROL_WAYPOINTS] = {
    {0, 0}, {0.5, HALF_ROOT_3},  {-0.5, HALF_ROOT_3},
    {0, 0}, {0.5, -HALF_ROOT_3}, {-0.5, -HALF_ROOT_3},
};

static struct vec2 waypoint_offset(const struct patrol_orders *orders, int number)
{
    return vec2_scale(figure_eight[number % PATROL_WAYPOINTS], orders->speed * orders->interval);
}

static struct voyage fly_eight(const struct patrol_orders *orders, int legs)
{
    double time[TRIAL_LEGS + 1], x[TRIAL_LEGS + 1], y[TRIAL_LEGS + 1], depth[TRIAL_LEGS + 1];
    for (int i = 0; i <= legs; i++) {
        time[i] = i * orders->interval;
        x[i] = waypoint_offset(orders, i).x;
        y[i] = waypoint_offset(orders, i).y;
        depth[i] = PATROL_DEPTH;
    }
    struct route route = {legs + 1, time, x, y, depth, .battery = INFINITY};
    return route_fly(&orders->vehicle, PLANNER_PAPER, &route, NULL);
}

struct voyage patrol_trial(const struct patrol_orders *orders)
{
    return fly_eight(orders, TRIAL_LEGS);
}

static struct vec2 waypoint(const struct patrol *patrol, const struct auv *auv, int epoch)
{
    struct vec2 offset = waypoint_offset(patrol->orders, auv->phase + epoch);
    return vec2_add(auv->centre, vec2_from_frame(offset, auv->outward));
}

static void assign_zones(struct patrol *patrol)
{
    for (int zone = 0; zone < patrol->on_patrol; zone++) {
        int vehicle = patrol->holders[zone];
        struct auv *auv = &patrol->auvs[vehicle];
        auv->task = 1 + (patrol->chart->tiers.count > 0 ? zone : vehicle);
        auv->centre = chart_centre(patrol->chart, vehicle, patrol->on_patrol, auv->task);
        double radius = vec2_length(auv->centre);
        auv->outward = radius > 0 ? vec2_scale(auv->centre, 1 / radius) : (struct vec2){1, 0};
    }
}

void patrol_start(struct patrol *patrol, const struct patrol_orders *orders,
                  const struct chart *chart, const int *phases)
{
    patrol->orders = orders;
    patrol->chart = chart;
    patrol->on_patrol = chart->vehicles;
    if (orders->refuel) {
        double lap = patrol_trial(orders).energy - fly_eight(orders, 1).energy;
        patrol->full_charge = lap * orders->endurance / (PATROL_WAYPOINTS * orders->interval);
    }
    for (int i = 0; i < chart->vehicles; i++) {
        patrol->holders[i] = i;
        patrol->auvs[i] = (struct auv){.present = true,
                                       .phase = phases[i],
                                       .charge = (i + 1.0) / chart->vehicles,
                                       .heading = NAN};
    }
    assign_zones(patrol);
    for (int i = 0; i < chart->vehicles; i++)
        patrol->auvs[i].position = waypoint(patrol, &patrol->auvs[i], 0);
}

/* The zone, from 0, that `on_patrol` vehicles cover and one fewer do not: the last of its tier. */
static int marginal_zone(const struct chart *chart, int on_patrol)
{
    int with[TIER_LIMIT];
    int without[TIER_LIMIT];
    tiers_share(chart->tiers.count, on_patrol, with);
    tiers_share(chart->tiers.count, on_patrol - 1, without);
    int zones = 0;
    for (int tier = 0; tier < chart->tiers.count; tier++) {
        zones += with[tier];
        if (with[tier] != without[tier])
            return zones - 1;
    }
    return on_patrol - 1;
}

static int tier_of(const struct chart *chart, int on_patrol, int zone)
{
    int zones[TIER_LIMIT];
    tiers_share(chart->tiers.count, on_patrol, zones);
    int tier = 0;
    for (; tier < chart->tiers.count && zone >= zones[tier]; tier++)
        zone -= zones[tier];
    return tier;
}

/* If another tier gives up a zone, that zone's holder takes the leaver's. */
static void leave(struct patrol *patrol, int vehicle, int epoch)
{
    const struct chart *chart = patrol->chart;
    int *holders = patrol->holders;
    int zone = 0;
    while (holders[zone] != vehicle)
        zone++;
    int closed = marginal_zone(chart, patrol->on_patrol);
    if (tier_of(chart, patrol->on_patrol, closed) == tier_of(chart, patrol->on_patrol, zone))
        closed = zone;
    holders[zone] = holders[closed];
    patrol->on_patrol--;
    memmove(holders + closed, holders + closed + 1, (patrol->on_patrol - closed) * sizeof *holders);

    const struct patrol_orders *orders = patrol->orders;
    patrol->auvs[vehicle].task = 0;
    patrol->auvs[vehicle].back_at = epoch + 1 + (int)ceil(orders->refuel_time / orders->interval);
}

static void rejoin(struct patrol *patrol, int vehicle)
{
    int *holders = patrol->holders;
    int opened = marginal_zone(patrol->chart, patrol->on_patrol + 1);
    memmove(holders + opened + 1, holders + opened, (patrol->on_patrol - opened) * sizeof *holders);
    holders[opened] = vehicle;
    patrol->on_patrol++;
    patrol->auvs[vehicle].charge = 1;
    patrol->auvs[vehicle].heading = NAN;
}

/* The vehicle on patrol that is deepest into its reserve, or -1. */
static int emptiest(const struct patrol *patrol)
{
    int found = -1;
    for (int i = 0; i < patrol->chart->vehicles; i++) {
        const struct auv *auv = &patrol->auvs[i];
        if (auv->task > 0 && auv->charge <= 0 &&
            (found < 0 || auv->charge < patrol->auvs[found].charge))
            found = i;
    }
    return found;
}

/* One vehicle a tier stays, and in any layout a pair. */
static void change_watch(struct patrol *patrol, int epoch)
{
    bool changed = false;
    for (int i = 0; i < patrol->chart->vehicles; i++) {
        if (patrol->auvs[i].back_at == epoch + 1) {
            rejoin(patrol, i);
            changed = true;
        }
    }
    int fewest = patrol->chart->tiers.count > 2 ? patrol->chart->tiers.count : 2;
    for (int i; patrol->on_patrol > fewest && (i = emptiest(patrol)) >= 0; changed = true)
        leave(patrol, i, epoch);
    if (changed)
        assign_zones(patrol);
}

/* Flies to `next`, or as far towards it as top speed allows, and pays for the leg. */
static bool fly_leg(const struct patrol *patrol, struct auv *auv)
{
    const struct vehicle *vehicle = &patrol->orders->vehicle;
    double interval = patrol->orders->interval;
    struct vec2 step = vec2_sub(auv->next, auv->position);
    double turn = isnan(auv->heading) ? 0 : lane_wrap_angle(vec2_angle(step) - auv->heading);
    double time_left = interval - lane_abs(turn) / vehicle->max_yaw_rate;
    if (time_left <= 0) {
        auv->heading += copysign(interval * vehicle->max_yaw_rate, turn);
        auv->next = auv->position;
        return true;
    }
    double farthest = vehicle->max_speed * lane_cos(vehicle->min_pitch) * time_left;
    if (vec2_length(step) > SHORT_OF_LIMIT * farthest) {
        step = vec2_scale(step, SHORT_OF_LIMIT * farthest / vec2_length(step));
        auv->next = vec2_add(auv->position, step);
    }

    struct leg_request request = {step.x,       step.y,   PATROL_DEPTH,
                                  PATROL_DEPTH, interval, auv->heading};
    struct leg leg;
    if (leg_solve(vehicle, PLANNER_PAPER, &request, &leg) != REASON_NONE)
        return false;
    auv->heading = leg.heading;
    auv->charge -= leg.energy / patrol->full_charge;
    return true;
}

/* Without refuelling every leg is one that patrol_trial has flown. */
bool patrol_set_legs(struct patrol *patrol, int epoch)
{
    if (patrol->orders->refuel)
        change_watch(patrol, epoch);
    for (struct auv *auv = patrol->auvs; auv < patrol->auvs + patrol->chart->vehicles; auv++) {
        auv->next = auv->task > 0 ? waypoint(patrol, auv, epoch + 1) : auv->position;
        if (patrol->orders->refuel && auv->present && auv->task > 0 && !fly_leg(patrol, auv))
            return false;
    }
    return true;
}

void patrol_advance(struct patrol *patrol)
{
    for (struct auv *auv = patrol->auvs; auv < patrol->auvs + patrol->chart->vehicles; auv++) {
        auv->position = auv->next;
        auv->present = auv->task > 0;
    }
}
