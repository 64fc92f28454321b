/* A gateway that plans several intervals ahead for the pairs that only it can join. */
#pragma once

#include "kernels/gateway/course.h"
#include "kernels/gateway/forecast.h"
#include "kernels/lanes/isa.h"

/* Two vehicles, and the expected gain from having both in range. */
struct pair {
    uint16_t first, second;
    double worth;
};

/* What a place is worth at one epoch: a sum over the vehicles in range, and over their pairs. */
struct demand {
    double range; /* m */
    int count;
    double x[VEHICLE_LIMIT], y[VEHICLE_LIMIT]; /* m */
    double variance[VEHICLE_LIMIT];            /* m2 */
    double sharpness[VEHICLE_LIMIT];           /* see edge_sharpness */
    double farthest[VEHICLE_LIMIT];            /* m: where its chance of being in range ends */
    double alive[VEHICLE_LIMIT];
    double worth[VEHICLE_LIMIT];                 /* of hearing it, in pairs */
    double links[VEHICLE_LIMIT * VEHICLE_LIMIT]; /* the chance of each, by rows */
    int pair_count;
    struct pair pairs[VEHICLE_LIMIT * (VEHICLE_LIMIT - 1) / 2];
};

struct lookahead {
    struct forecast forecast;
    struct demand demand; /* workspace */
};

/* The demand at epoch `then`, as it is expected `now`. */
LANE_DECLARE(void, demand_expect,
             (struct demand * demand, const struct forecast *forecast, const struct roster *roster,
              double range, int now, int then));

/* The worth of `count` places, a multiple of eight. */
LANE_DECLARE(void, demand_value,
             (const struct demand *demand, int count, const double *x, const double *y,
              double *values));

/* Where to be at the next epoch, within reach. The forecast must be up to date. */
LANE_DECLARE(struct vec2, lookahead_target,
             (struct lookahead * lookahead, const struct roster *roster, const struct reach *reach,
              double range, int epoch));
