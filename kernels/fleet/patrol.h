/* The true fleet: figure-eight patrols, and the shifts that refuelling causes. */
#pragma once

#include "kernels/fleet/chart.h"
#include "kernels/transit/route.h"

#define PATROL_DEPTH 10.0 /* m; links depend on level distance alone (eq. 1) */

struct patrol_orders {
    struct vehicle vehicle;
    double speed;    /* m/s, waypoint to waypoint */
    double interval; /* s */
    bool refuel;
    double endurance;   /* s of patrol on a full charge */
    double refuel_time; /* s away, the trips included */
};

struct auv {
    bool present;         /* in the network at this waypoint time */
    int task;             /* its zone from now on, from 1; 0 while it leaves or is away */
    int phase;            /* its waypoint at time zero, from 0 */
    int back_at;          /* the epoch at which it returns from refuelling */
    double charge;        /* share of a full one; below zero it is on its reserve */
    double heading;       /* rad; NaN while free */
    struct vec2 centre;   /* m */
    struct vec2 outward;  /* unit vector from the origin through the centre */
    struct vec2 position; /* m */
    struct vec2 next;     /* m, at the next waypoint time */
};

struct patrol {
    const struct patrol_orders *orders;
    const struct chart *chart;
    double full_charge;         /* J */
    int on_patrol;              /* how many vehicles have a task */
    int holders[VEHICLE_LIMIT]; /* [on_patrol] those vehicles, in the order of their zones */
    struct auv auvs[VEHICLE_LIMIT];
};

/* Flies the first leg and then a whole figure eight with the transit kernel. */
struct voyage patrol_trial(const struct patrol_orders *orders);

/* Puts the fleet on station at epoch 0, each vehicle at its waypoint in `phases`. */
void patrol_start(struct patrol *patrol, const struct patrol_orders *orders,
                  const struct chart *chart, const int *phases);

/* Settles who leaves and who returns, and each vehicle's next position. False if a vehicle cannot
 * fly its leg. */
bool patrol_set_legs(struct patrol *patrol, int epoch);

/* Moves on to the next waypoint time. */
void patrol_advance(struct patrol *patrol);
