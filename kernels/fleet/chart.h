/* The patrol zones: what every vehicle and the gateway are told before the mission. */
#pragma once

#include "kernels/fleet/vec2.h"

enum { VEHICLE_LIMIT = 256, TIER_LIMIT = 22, PATROL_WAYPOINTS = 6 };

/* Rings about the origin. At full strength tier t, from 1, has t zones. */
struct tiers {
    int count;
    double inner_radius, width; /* m */
    double sector;              /* rad, from the x axis */
};

struct chart {
    int vehicles;
    struct tiers tiers;                /* of count 0 if the zones are not in tiers */
    struct vec2 zones[VEHICLE_LIMIT];  /* m: the centres, if they are not */
    struct vec2 shifts[VEHICLE_LIMIT]; /* m: each vehicle's offset from its zone's centre */
};

static inline int tiers_zone_count(int tiers)
{
    return tiers * (tiers + 1) / 2;
}

/* The zones in each tier when `on_patrol` vehicles patrol, at least one a tier. */
void tiers_share(int tiers, int on_patrol, int zones[TIER_LIMIT]);

/* The centre of a vehicle's patrol in zone `task`, from 1, when `on_patrol` vehicles patrol. */
struct vec2 chart_centre(const struct chart *chart, int vehicle, int on_patrol, int task);

/* The mean centre at full strength. */
struct vec2 chart_centroid(const struct chart *chart);
