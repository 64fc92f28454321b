/* A route of timed waypoints in a steady, uniform current, on one battery. */
#pragma once

#include "kernels/transit/leg.h"

/* What the battery feeds besides the motion. */
struct loads {
    double hotel;          /* W, all the time */
    double pump;           /* J, for each unbroken descent of a glider */
    double pump_per_depth; /* J/m, of the depth at which that descent ends */
};

/* The first waypoint is the start if its time is zero. Otherwise the start is the origin. */
struct route {
    int count;
    const double *time;          /* [count] s, rising */
    const double *x, *y, *depth; /* [count] m */
    double current_x, current_y; /* m/s */
    double battery;              /* J; infinite for no limit */
    struct loads loads;
};

struct voyage {
    enum reason reason;
    int failed_leg;     /* the first that cannot be flown, from 1; 0 for none */
    double energy;      /* J; NaN if a leg cannot be flown on any battery */
    double length;      /* m through the water; likewise */
    double time_margin; /* s, the least of any leg */
};

/* The vehicle as it begins a move: a row of the paper's Table 2. */
struct log_entry {
    double time;           /* s */
    double x, y, depth;    /* m */
    double heading, pitch; /* rad */
    double distance;       /* m, level and over the ground, so far */
    double energy;         /* J, so far */
    int leg;               /* from 1 */
    enum action action;
    double speed; /* m/s through the water */
};

struct logbook {
    void (*write)(void *context, const struct log_entry *entry);
    void *context;
};

/* The logbook may be NULL. */
struct voyage route_fly(const struct vehicle *vehicle, enum planner planner,
                        const struct route *route, const struct logbook *logbook);
