/* One run: a fleet on patrol, its TDMA cycles, and a gateway that listens to them. */
#pragma once

#include "kernels/fleet/channel.h"
#include "kernels/fleet/network.h"
#include "kernels/fleet/patrol.h"
#include "kernels/gateway/gateway.h"

enum layout { LAYOUT_TIERS, LAYOUT_RANDOM, LAYOUT_FILE };

struct scenario {
    enum layout layout;
    int vehicles;
    struct tiers tiers;            /* a random layout covers their area */
    const double *zone_x, *zone_y; /* [vehicles] m, from a file */
    double jitter;                 /* m: standard deviation of a centre, on each axis */
    bool random_phase;
    struct patrol_orders orders;
    struct channel channel;     /* a range of NaN stands for its half range */
    double position_noise;      /* m: standard deviation of a report, on each axis */
    int silent_vehicle;         /* from 1; 0 for none */
    int silent_from;            /* epoch, from 1 */
    double latitude, longitude; /* degree, of the origin */
    struct briefing briefing;   /* the mission fills in the range */
};

/* Large: allocate one, zeroed, and use it for run after run. */
struct mission {
    struct scenario scenario;
    int epoch;
    struct chart chart;
    struct message_format format;
    struct patrol patrol;
    struct network network;
    struct shares shares; /* at this epoch */
    struct gateway gateway;
    struct vec2 gateway_position; /* m, at this epoch */
    struct decision decision;     /* for the next */
    double slot_time;             /* s: a packet, and its travel over the range */
    struct channel_noise fleet_noise, gateway_noise;
    stream report_noise;
    int on_patrol_since[VEHICLE_LIMIT];                 /* epoch */
    uint16_t last_heard[VEHICLE_LIMIT * VEHICLE_LIMIT]; /* epoch, by listener and speaker */
};

enum mission_outcome { MISSION_OK, MISSION_LEG_FAILED, MISSION_OUT_OF_MEMORY };

/* Brings the mission to epoch 0, and then to each next one. */
enum mission_outcome mission_start(struct mission *mission, const struct scenario *scenario,
                                   const struct noise *noise, uint64_t run);
enum mission_outcome mission_step(struct mission *mission);

static inline bool mission_has_gateway(const struct mission *mission)
{
    return mission->scenario.briefing.strategy != STRATEGY_NONE;
}

static inline bool mission_is_silent(const struct mission *mission, int vehicle)
{
    return vehicle + 1 == mission->scenario.silent_vehicle &&
           mission->epoch >= mission->scenario.silent_from;
}

/* The intervals since the gateway had news of a vehicle that is on patrol. */
static inline int mission_news_age(const struct mission *mission, int vehicle)
{
    return contact_missed(&mission->gateway.roster.contacts[vehicle],
                          mission->on_patrol_since[vehicle], mission->epoch);
}
