/* What the look-ahead gateway learns from its roster. It assumes only that a patrol repeats after
 * six waypoints: the figure's shape and each vehicle's place in it come from the messages. */
#pragma once

#include "kernels/gateway/roster.h"

struct track {
    struct vec2 centre;                   /* m: of the zone that the places belong to */
    struct vec2 places[PATROL_WAYPOINTS]; /* m: the mean report, by epoch modulo six */
    int reports[PATROL_WAYPOINTS];
    struct vec2 promised; /* m: the next position in its last message */
    int promised_for;     /* epoch */
    double alive;         /* the chance that its modem works */
};

/* A weighted mean. */
struct average {
    double sum, weight;
};

struct forecast {
    struct average noise;    /* m2: a report's variance on each axis */
    struct average wander;   /* m2: likewise of a vehicle about its zone's centre */
    struct average delivery; /* the chance of hearing a live vehicle in range */
    struct track tracks[VEHICLE_LIMIT];
};

/* A vehicle at some epoch. */
struct prospect {
    struct vec2 position; /* m */
    double variance;      /* m2, on each axis */
    double alive;         /* chance; 0 while it is away */
    double unseen;        /* the share of a message from there that would be new */
};

void forecast_start(struct forecast *forecast, const struct roster *roster);

/* Learns from the cycle that the gateway has just listened to at `here`. */
void forecast_update(struct forecast *forecast, const struct roster *roster, struct vec2 here,
                     double range, int epoch);

struct prospect forecast_at(const struct forecast *forecast, const struct roster *roster,
                            int vehicle, int epoch);

static inline double average_of(struct average average)
{
    return average.sum / average.weight;
}

/* The chance of being in range is a ramp in the squared distance, with the slope that a normal
 * error has at the edge. This is that slope. */
LANE_INLINE lane edge_sharpness(double range, lane variance)
{
    return 1 / (2 * range * lane_min(lane_sqrt(2 * PI * variance), range));
}

LANE_INLINE lane chance_in_range(double range, lane sharpness, lane x, lane y)
{
    lane inside = range * range - lane_fma(x, x, y * y);
    return lane_clamp(lane_fma(inside, sharpness, 0.5), 0, 1);
}
