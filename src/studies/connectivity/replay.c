/* What a replay shows at each waypoint time. */
#include "src/base/buffer.h"
#include "src/studies/connectivity/connectivity.h"

#include <stdlib.h>

#define PER_AUV .dimensions = {"auv"}

enum { STATE_PATROLLING, STATE_SILENT, STATE_AWAY };

const struct signal connectivity_signals[CONNECTIVITY_SIGNAL_COUNT] = {
    [SIGNAL_AUV_X] = {"auv_x", "m", "true x of each vehicle; missing while it is away", PER_AUV,
                      .label = "AUV x"},
    [SIGNAL_AUV_Y] = {"auv_y", "m", "true y of each vehicle; missing while it is away", PER_AUV,
                      .label = "AUV y"},
    [SIGNAL_AUV_STATE] = {"auv_state", NULL, "what each vehicle is doing",
                          WORDS("patrolling", "silent", "away"), PER_AUV, .label = "AUV state"},
    [SIGNAL_ZONE_X] = {"zone_x", "m", "x of the centre of each vehicle's zone", PER_AUV,
                       .label = "zone x"},
    [SIGNAL_ZONE_Y] = {"zone_y", "m", "y of the centre of each vehicle's zone", PER_AUV,
                       .label = "zone y"},
    [SIGNAL_CHARGE] = {"charge", "1", "share of a full charge left after the next leg", PER_AUV,
                       .label = "state of charge"},
    [SIGNAL_LINK] = {"link", "1", "1 where two vehicles hear each other",
                     .dimensions = {"auv", "peer"}, .label = "link between AUVs"},
    [SIGNAL_GATEWAY_X] = {"gateway_x", "m", "x of the gateway", .label = "gateway x"},
    [SIGNAL_GATEWAY_Y] = {"gateway_y", "m", "y of the gateway", .label = "gateway y"},
    [SIGNAL_GATEWAY_LINK] = {"gateway_link", "1", "1 where the gateway hears a vehicle", PER_AUV,
                             .label = "link to gateway"},
    [SIGNAL_WEIGHT] = {"weight", "1", "1 plus the waypoint times that a vehicle has missed",
                       PER_AUV, .label = "priority weight"},
    [SIGNAL_GATEWAY_MODE] = {"gateway_mode", NULL, "how the gateway chose its next position",
                             WORDS("moored", "centroid", "optimising", "polling", "lookahead"),
                             .label = "gateway mode"},
    [SIGNAL_DECISION_ROW] = {"decision_row", "1", "the row of the paper's Table 5 that decided",
                             .label = "decision rule"},
    [SIGNAL_PLANNING_RANGE] = {"planning_range", "m", "comms_range, or what auto made of it",
                               .constant = true, .label = "planning range"},
    [SIGNAL_SHARES + CONNECTIVITY] = {"connectivity_now", "1", "connectivity at this time",
                                      .label = "connectivity"},
    [SIGNAL_SHARES +
        PROPAGATION] = {"propagation_now", "1", "propagation at this time", .label = "propagation"},
    [SIGNAL_SHARES + FLEET_PROPAGATION] = {"fleet_propagation_now", "1",
                                           "fleet propagation at this time",
                                           .label = "fleet propagation"},
};

static void record_vehicles(struct trace *trace, const struct mission *mission)
{
    double values[SIGNAL_CHARGE + 1][VEHICLE_LIMIT];
    for (int i = 0; i < mission->chart.vehicles; i++) {
        const struct auv *auv = &mission->patrol.auvs[i];
        values[SIGNAL_AUV_X][i] = auv->present ? auv->position.x : NAN;
        values[SIGNAL_AUV_Y][i] = auv->present ? auv->position.y : NAN;
        values[SIGNAL_AUV_STATE][i] = !auv->present                   ? STATE_AWAY
                                      : mission_is_silent(mission, i) ? STATE_SILENT
                                                                      : STATE_PATROLLING;
        values[SIGNAL_ZONE_X][i] = auv->present ? auv->centre.x : NAN;
        values[SIGNAL_ZONE_Y][i] = auv->present ? auv->centre.y : NAN;
        values[SIGNAL_CHARGE][i] = auv->present ? auv->charge : NAN;
    }
    int last = mission->scenario.orders.refuel ? SIGNAL_CHARGE : SIGNAL_ZONE_Y;
    for (int signal = SIGNAL_AUV_X; signal <= last; signal++)
        trace_values(trace, signal, values[signal]);
}

static void record_links(struct trace *trace, const struct network *network)
{
    int count = network->vehicles;
    double *links = allocate((size_t)count * count, sizeof *links);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count; k++)
            links[i * count + k] = set_has(&network->neighbours[i], k);
    trace_values(trace, SIGNAL_LINK, links);
    free(links);
}

static void record_gateway(struct trace *trace, const struct mission *mission)
{
    double links[VEHICLE_LIMIT];
    double weights[VEHICLE_LIMIT];
    for (int i = 0; i < mission->chart.vehicles; i++) {
        const struct contact *contact = &mission->gateway.roster.contacts[i];
        links[i] = set_has(&mission->network.gateway, i);
        weights[i] = contact->away ? NAN : gateway_weight(contact, mission->epoch);
    }
    trace_value(trace, SIGNAL_GATEWAY_X, mission->gateway_position.x);
    trace_value(trace, SIGNAL_GATEWAY_Y, mission->gateway_position.y);
    trace_values(trace, SIGNAL_GATEWAY_LINK, links);
    trace_values(trace, SIGNAL_WEIGHT, weights);
    trace_value(trace, SIGNAL_GATEWAY_MODE, mission->decision.mode);
    if (mission->decision.row > 0)
        trace_value(trace, SIGNAL_DECISION_ROW, mission->decision.row);
}

void connectivity_record(struct trace *trace, const struct mission *mission)
{
    if (mission->epoch == 0) {
        trace_dimension(trace, "auv", mission->chart.vehicles);
        trace_dimension(trace, "peer", mission->chart.vehicles);
        trace_value(trace, SIGNAL_PLANNING_RANGE, mission->scenario.channel.range);
    }
    trace_instant(trace, mission->epoch * mission->scenario.orders.interval);
    record_vehicles(trace, mission);
    record_links(trace, &mission->network);
    if (mission_has_gateway(mission))
        record_gateway(trace, mission);
    for (int measure = 0; measure < MEASURE_COUNT; measure++)
        trace_value(trace, SIGNAL_SHARES + measure, mission->shares.with_gateway[measure]);
}
