/* What the files of the study `connectivity` share. */
#pragma once

#include "kernels/mission/mission.h"
#include "src/study/trace.h"

#define FARTHEST_ZONE 200e3 /* m from the origin, on each axis */

struct connectivity {
    int layout;
    const struct table *fleet_file;
    int tiers, vehicles, phase;
    double inner_radius, tier_width, sector, layout_jitter, origin_latitude, origin_longitude;
    int vehicle, intervals, silent_vehicle, silent_from, refuel;
    double speed, interval, endurance, refuel_time;
    int channel;
    const struct table *delivery_file;
    double comms_range, packet_loss, position_noise;
    double bit_rate, frequency, source_level, spreading, wind_speed, shipping, fading;
    int gateway, polling, solver, gpm_nodes, gateway_heading, relayed_news;
    double gateway_speed, gateway_turn_rate;
    struct list buoy_position;
};

enum { FLEET_X, FLEET_Y, FLEET_LATITUDE, FLEET_LONGITUDE };
extern const struct table_format connectivity_fleet_format;

extern const struct table_format connectivity_delivery_format;

/* The curve of such a table; empty for NULL. */
struct delivery_curve connectivity_curve(const struct table *table);

struct scenario connectivity_scenario(const struct connectivity *own, enum isa isa);
bool connectivity_check(const void *parameters, struct error *error);

enum connectivity_signal {
    SIGNAL_AUV_X,
    SIGNAL_AUV_Y,
    SIGNAL_AUV_STATE,
    SIGNAL_ZONE_X,
    SIGNAL_ZONE_Y,
    SIGNAL_CHARGE,
    SIGNAL_LINK,
    SIGNAL_GATEWAY_X,
    SIGNAL_GATEWAY_Y,
    SIGNAL_GATEWAY_LINK,
    SIGNAL_WEIGHT,
    SIGNAL_GATEWAY_MODE,
    SIGNAL_DECISION_ROW,
    SIGNAL_PLANNING_RANGE,
    SIGNAL_SHARES, /* one for each measure */
    CONNECTIVITY_SIGNAL_COUNT = SIGNAL_SHARES + MEASURE_COUNT
};
extern const struct signal connectivity_signals[CONNECTIVITY_SIGNAL_COUNT];

/* Adds the mission's present epoch to a replay. */
void connectivity_record(struct trace *trace, const struct mission *mission);
