/* Study `connectivity`: what a mobile gateway adds to the network of an AUV fleet. */
#include "src/studies/connectivity/connectivity.h"

#include <stdlib.h>

#define OWN(member) PARAMETER(struct connectivity, member)

#define ACOUSTIC .used_with = {"channel", "acoustic"}

enum { INTERVAL_LIMIT = 10000 };

static const struct parameter parameters[] = {
    {OWN(layout), FIELD_CATEGORY, NULL, "tiers",
     .help = "zones in tiers, at random over the tiers' area, or from fleet_file",
     .categories = WORDS("tiers", "random", "file"), .label = "fleet layout"},
    {OWN(fleet_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of zone centres for layout = file: x and y, or latitude and longitude",
     .format = &connectivity_fleet_format, .used_with = {"layout", "file"}, .label = "fleet"},
    {OWN(tiers), FIELD_INTEGER, "1", "3", 2, TIER_LIMIT, "number of tiers; tier t has t zones",
     .label = "number of tiers"},
    {OWN(inner_radius), FIELD_REAL, "m", "700", 0, 1e5, "radius at which the first tier begins",
     .label = "inner radius"},
    {OWN(tier_width), FIELD_REAL, "m", "350", 1, 1e4, "width of a tier", .label = "tier width"},
    {OWN(sector), FIELD_REAL, "degree", "90", 1, 360, "angle that the tiers span",
     .label = "sector angle"},
    {OWN(vehicles), FIELD_INTEGER, "1", "6", 2, VEHICLE_LIMIT, "size of a random fleet",
     .used_with = {"layout", "random"}, .label = "fleet size"},
    {OWN(layout_jitter), FIELD_REAL, "m", "0", 0, 1e4,
     "standard deviation of each zone's centre, on each axis", .label = "zone position scatter"},
    {OWN(origin_latitude), FIELD_REAL, "degree", "41", -80, 84,
     "latitude of the origin, where the gateway starts", .fixed = true, .label = "origin latitude"},
    {OWN(origin_longitude), FIELD_REAL, "degree", "-71", -180, 180, "longitude of the origin",
     .fixed = true, .label = "origin longitude"},
    {OWN(phase), FIELD_CATEGORY, NULL, "staggered",
     .help = "where in its figure eight each vehicle starts",
     .categories = WORDS("staggered", "random"), .label = "patrol phase"},
    {OWN(vehicle), FIELD_CATEGORY, NULL, "typhoon",
     .help = "type of vehicle, as in the study transit", .categories = WORDS(VEHICLE_NAMES),
     .label = "vehicle"},
    {OWN(speed), FIELD_REAL, "m/s", "1.5", 0.01, 5, "mean speed from waypoint to waypoint",
     .label = "vehicle speed"},
    {OWN(interval), FIELD_REAL, "s", "150", 10, 3600, "time from waypoint to waypoint",
     .label = "waypoint interval"},
    {OWN(intervals), FIELD_INTEGER, "1", "60", 1, INTERVAL_LIMIT, "length of the mission",
     .label = "number of intervals"},
    {OWN(silent_vehicle), FIELD_INTEGER, "1", "0", 0, VEHICLE_LIMIT,
     "the vehicle whose modem fails; 0 for none", .label = "vehicle with failed modem"},
    {OWN(silent_from), FIELD_INTEGER, "1", "7", 1, INTERVAL_LIMIT,
     "the first waypoint time that it misses", .label = "interval of modem failure"},
    {OWN(refuel), FIELD_SWITCH, NULL, "off", .help = "whether vehicles leave to refuel",
     .label = "refuelling"},
    {OWN(endurance), FIELD_REAL, "s", "6000", 10, 1e8, "time on patrol that a full charge gives",
     .label = "endurance"},
    {OWN(refuel_time), FIELD_REAL, "s", "1500", 1, 1e8, "time away, the trips included",
     .label = "refuelling time"},
    {OWN(channel), FIELD_CATEGORY, NULL, "disc",
     .help = "links within comms_range, by the sonar equation, or by delivery_file",
     .categories = WORDS("disc", "acoustic", "table"), .label = "channel model"},
    {OWN(delivery_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of the share of packets that arrive at each range, for channel = table",
     .format = &connectivity_delivery_format, .used_with = {"channel", "table"},
     .label = "packet delivery table"},
    {OWN(comms_range), FIELD_REAL, "m", "750", SHORTEST_RANGE, LONGEST_RANGE,
     "radius of the disc, and what the gateway plans with; auto is where another channel delivers "
     "half",
     .takes_auto = true, .label = "communication range"},
    {OWN(packet_loss), FIELD_REAL, "1", "0", 0, 1,
     "chance that a link fails at a waypoint time, on any channel",
     .label = "packet loss probability"},
    {OWN(position_noise), FIELD_REAL, "m", "0", 0, 1e4,
     "standard deviation of a reported position, on each axis", .label = "position noise"},
    {OWN(bit_rate), FIELD_REAL, "bit/s", "1000", 1, 1e6, "modem's rate", .label = "bit rate"},
    {OWN(frequency), FIELD_REAL, "kHz", "25", 0.4, 1000, "modem's frequency (acoustic)", ACOUSTIC,
     .label = "carrier frequency"},
    {OWN(source_level), FIELD_REAL, "dB", "133", 60, 230,
     "level re 1 uPa at 1 m, minus the receiver's losses (acoustic)", ACOUSTIC,
     .label = "source level"},
    {OWN(spreading), FIELD_REAL, "1", "1.5", 1, 2, "1 is cylindrical and 2 spherical (acoustic)",
     ACOUSTIC, .label = "spreading factor"},
    {OWN(wind_speed), FIELD_REAL, "m/s", "10", 0, 50, "wind, for the ambient noise (acoustic)",
     ACOUSTIC, .label = "wind speed"},
    {OWN(shipping), FIELD_REAL, "1", "0.5", 0, 1, "shipping, from none to heavy (acoustic)",
     ACOUSTIC, .label = "shipping activity"},
    {OWN(fading), FIELD_REAL, "dB", "3", 0, 30,
     "standard deviation of a link's level at a waypoint time (acoustic)", ACOUSTIC,
     .label = "fading"},
    {OWN(gateway), FIELD_CATEGORY, NULL, "paper", .help = "how the gateway places itself",
     .categories = WORDS("paper", "none", "buoy", "centroid", "lookahead"), .label = "gateway"},
    {OWN(polling), FIELD_SWITCH, NULL, "on",
     .help =
         "whether the paper's gateway visits a vehicle that has missed more than 3 waypoint times",
     .label = "polling"},
    {OWN(solver), FIELD_CATEGORY, NULL, "global",
     .help = "branch and bound, or the paper's Gauss pseudospectral method",
     .categories = WORDS("global", "gpm"), .label = "solver"},
    {OWN(gpm_nodes), FIELD_INTEGER, "1", "10", 2, GPM_NODE_LIMIT, "Legendre-Gauss nodes of gpm",
     .label = "collocation nodes"},
    {OWN(gateway_speed), FIELD_REAL, "m/s", "3", 0.01, 50, "gateway's speed",
     .label = "gateway speed"},
    {OWN(gateway_turn_rate), FIELD_REAL, "rad/s", "0.3", 0.001, 10, "gateway's top rate of turn",
     .label = "gateway turn rate"},
    {OWN(gateway_heading), FIELD_CATEGORY, NULL, "free",
     .help = "whether the gateway may leave each waypoint in any direction",
     .categories = WORDS("free", "kept"), .label = "gateway heading"},
    {OWN(relayed_news), FIELD_SWITCH, NULL, "off",
     .help = "whether other vehicles' status fields count as hearing a vehicle",
     .label = "relayed status"},
    {OWN(buoy_position), FIELD_LIST, "m", "none", -FARTHEST_ZONE, FARTHEST_ZONE,
     "x and y of the buoy; none is the mean of each run's zone centres",
     .used_with = {"gateway", "buoy"}, .label = "buoy position"},
};

/* Each of the first three begins a group with one output for each measure. */
enum {
    SHARE,
    BASE = SHARE + MEASURE_COUNT,
    GAIN = BASE + MEASURE_COUNT,
    MAX_SILENCE = GAIN + MEASURE_COUNT,
    NEWS_AGE,
    GATEWAY_DISTANCE,
    UNCONVERGED,
    MESSAGE_BITS,
    CYCLE_TIME,
    CONNECTIVITY_SERIES,
    PROPAGATION_SERIES,
    GAIN_SERIES,
};

#define BY_EPOCH .dimension = "epoch", .length_from = "intervals"

static const struct output outputs[] = {
    {"connectivity", FIELD_REAL, "1", "share of pairs in one hop, the gateway being a node",
     .label = "connectivity"},
    {"propagation", FIELD_REAL, "1", "share of pairs within two hops, the gateway being a node",
     .label = "propagation"},
    {"fleet_propagation", FIELD_REAL, "1",
     "share of vehicle pairs within two hops, the gateway being a relay", .headline = true,
     .label = "fleet propagation", .prefer = PREFER_HIGHER},
    {"connectivity_base", FIELD_REAL, "1", "connectivity of the same run without the gateway",
     .label = "connectivity without gateway"},
    {"propagation_base", FIELD_REAL, "1", "propagation of the same run without the gateway",
     .label = "propagation without gateway"},
    {"fleet_propagation_base", FIELD_REAL, "1",
     "fleet propagation of the same run without the gateway",
     .label = "fleet propagation without gateway"},
    {"connectivity_gain", FIELD_REAL, "1", "connectivity with the gateway minus that without",
     .label = "gain in connectivity", .prefer = PREFER_HIGHER},
    {"propagation_gain", FIELD_REAL, "1", "propagation with the gateway minus that without",
     .label = "gain in propagation", .prefer = PREFER_HIGHER},
    {"fleet_propagation_gain", FIELD_REAL, "1",
     "fleet propagation with the gateway minus that without", .headline = true,
     .label = "gain in fleet propagation", .prefer = PREFER_HIGHER},
    [MAX_SILENCE] = {"max_silence", FIELD_INTEGER, "1",
                     "most intervals that the gateway went without news of a vehicle",
                     .label = "longest silence in intervals", .prefer = PREFER_LOWER},
    [NEWS_AGE] = {"news_age", FIELD_REAL, "1", "mean age of the gateway's news, in intervals",
                  .label = "age of information in intervals", .prefer = PREFER_LOWER},
    [GATEWAY_DISTANCE] = {"gateway_distance", FIELD_REAL, "m", "distance that the gateway sailed",
                          .label = "gateway path length"},
    [UNCONVERGED] = {"unconverged", FIELD_REAL, "1",
                     "share of guidance problems that the solver or the flown path failed",
                     .label = "share of unconverged solves"},
    [MESSAGE_BITS] = {"message_bits", FIELD_INTEGER, "1", "length of the status message",
                      .label = "message length in bits"},
    [CYCLE_TIME] = {"cycle_time", FIELD_REAL, "s", "length of a TDMA cycle, with one slot per node",
                    .label = "TDMA cycle time"},
    [CONNECTIVITY_SERIES] = {"connectivity_series", FIELD_REAL, "1",
                             "connectivity at each waypoint time", BY_EPOCH,
                             .label = "connectivity"},
    [PROPAGATION_SERIES] = {"propagation_series", FIELD_REAL, "1",
                            "propagation at each waypoint time", BY_EPOCH, .label = "propagation"},
    [GAIN_SERIES] = {"gain_series", FIELD_REAL, "1",
                     "gain in fleet propagation at each waypoint time", BY_EPOCH,
                     .label = "gain in fleet propagation"},
};

/* Sums over the waypoint times from 1. */
struct totals {
    struct shares shares;
    int max_silence, solves, unconverged;
    double news_age, distance;
};

/* The decision is the one that brought the gateway here. */
static void add_epoch(struct totals *totals, const struct mission *mission,
                      const struct decision *decision)
{
    for (int measure = 0; measure < MEASURE_COUNT; measure++) {
        totals->shares.with_gateway[measure] += mission->shares.with_gateway[measure];
        totals->shares.base[measure] += mission->shares.base[measure];
    }
    totals->distance += decision->course.length;
    totals->solves += decision->solves;
    totals->unconverged += decision->unconverged;

    int ages = 0;
    for (int i = 0; i < mission->chart.vehicles; i++) {
        int age = mission->patrol.auvs[i].present ? mission_news_age(mission, i) : 0;
        totals->max_silence = age > totals->max_silence ? age : totals->max_silence;
        ages += age;
    }
    totals->news_age += (double)ages / mission->network.present;
}

static void write_outputs(const struct batch *batch, int run, const struct mission *mission,
                          const struct totals *totals)
{
    for (int measure = 0; measure < MEASURE_COUNT; measure++) {
        double share = totals->shares.with_gateway[measure] / mission->epoch;
        double base = totals->shares.base[measure] / mission->epoch;
        *batch_output(batch, run, SHARE + measure, 0) = share;
        *batch_output(batch, run, BASE + measure, 0) = base;
        *batch_output(batch, run, GAIN + measure, 0) = share - base;
    }
    int nodes = mission->chart.vehicles + mission_has_gateway(mission);
    *batch_output(batch, run, MESSAGE_BITS, 0) = mission->format.bits;
    *batch_output(batch, run, CYCLE_TIME, 0) = nodes * mission->slot_time;
    if (!mission_has_gateway(mission))
        return;
    *batch_output(batch, run, MAX_SILENCE, 0) = totals->max_silence;
    *batch_output(batch, run, NEWS_AGE, 0) = totals->news_age / mission->epoch;
    *batch_output(batch, run, GATEWAY_DISTANCE, 0) = totals->distance;
    if (totals->solves > 0)
        *batch_output(batch, run, UNCONVERGED, 0) = (double)totals->unconverged / totals->solves;
}

static bool simulate_run(const struct batch *batch, int run, struct mission *mission)
{
    const struct connectivity *own = (const struct connectivity *)batch->parameters + run;
    struct scenario scenario = connectivity_scenario(own, batch->isa);
    struct totals totals = {0};
    enum mission_outcome outcome =
        mission_start(mission, &scenario, &batch->noise, batch->numbers[run]);
    while (outcome == MISSION_OK && !batch_cancelled(batch)) {
        if (batch->trace)
            connectivity_record(batch->trace, mission);
        if (!isfinite(vec2_length(mission->gateway_position))) {
            batch->status[run] = RUN_NON_FINITE;
            break;
        }
        if (mission->epoch == own->intervals) {
            write_outputs(batch, run, mission, &totals);
            break;
        }
        struct decision decision = mission->decision;
        outcome = mission_step(mission);
        add_epoch(&totals, mission, &decision);
        const double *shares = mission->shares.with_gateway;
        *batch_output(batch, run, CONNECTIVITY_SERIES, mission->epoch - 1) = shares[CONNECTIVITY];
        *batch_output(batch, run, PROPAGATION_SERIES, mission->epoch - 1) = shares[PROPAGATION];
        *batch_output(batch, run, GAIN_SERIES, mission->epoch - 1) =
            shares[FLEET_PROPAGATION] - mission->shares.base[FLEET_PROPAGATION];
    }
    if (outcome == MISSION_LEG_FAILED)
        batch->status[run] = RUN_MODEL_ERROR;
    return outcome != MISSION_OUT_OF_MEMORY;
}

static bool simulate(const struct batch *batch)
{
    struct mission *mission = calloc(1, sizeof *mission);
    bool done = mission != NULL;
    for (int run = 0; done && run < batch->count && !batch_cancelled(batch); run++)
        done = simulate_run(batch, run, mission);
    free(mission);
    return done;
}

const struct study connectivity_study = {
    .name = "connectivity",
    .help = "what a mobile gateway adds to the network of an AUV fleet",
    .version = 1,
    .noisy = true,
    .parameters_size = sizeof(struct connectivity),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .outputs = outputs,
    .output_count = COUNT_OF(outputs),
    .signals = connectivity_signals,
    .signal_count = CONNECTIVITY_SIGNAL_COUNT,
    .check = connectivity_check,
    .simulate = simulate,
};
