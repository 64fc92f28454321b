/* From the study's parameters to the kernel's scenario, and the checks between them. */
#include "src/studies/connectivity/connectivity.h"

/* Vehicles squared times intervals: a run's time, and the links that a replay holds, go as this. */
#define WORK_LIMIT 4e7

/* Intervals times nodes cubed, which SLSQP's time follows. */
#define GPM_WORK_LIMIT 1e6

static int fleet_size(const struct connectivity *own)
{
    if (own->layout == LAYOUT_FILE)
        return own->fleet_file->rows;
    return own->layout == LAYOUT_TIERS ? tiers_zone_count(own->tiers) : own->vehicles;
}

static struct patrol_orders orders_of(const struct connectivity *own)
{
    return (struct patrol_orders){vehicle_of_type(own->vehicle),
                                  own->speed,
                                  own->interval,
                                  own->refuel,
                                  own->endurance,
                                  own->refuel_time};
}

struct scenario connectivity_scenario(const struct connectivity *own, enum isa isa)
{
    return (struct scenario){
        .layout = own->layout,
        .vehicles = fleet_size(own),
        .tiers = {own->tiers, own->inner_radius, own->tier_width, own->sector * RADIANS_PER_DEGREE},
        .zone_x = own->fleet_file ? own->fleet_file->columns[FLEET_X] : NULL,
        .zone_y = own->fleet_file ? own->fleet_file->columns[FLEET_Y] : NULL,
        .jitter = own->layout_jitter,
        .random_phase = own->phase,
        .orders = orders_of(own),
        .channel = {own->channel, own->comms_range, own->packet_loss,
                    .acoustics = {own->frequency * 1000, own->source_level, own->spreading,
                                  own->wind_speed, own->shipping, own->fading, own->bit_rate},
                    .curve = connectivity_curve(own->delivery_file)},
        .position_noise = own->position_noise,
        .silent_vehicle = own->silent_vehicle,
        .silent_from = own->silent_from,
        .latitude = own->origin_latitude,
        .longitude = own->origin_longitude,
        .briefing = {.strategy = own->gateway,
                     .solver = own->solver,
                     .gpm_nodes = own->gpm_nodes,
                     .polling = own->polling,
                     .relayed_news = own->relayed_news,
                     .heading_kept = own->gateway_heading,
                     .reach = own->gateway_speed * own->interval,
                     .turn_radius = own->gateway_speed / own->gateway_turn_rate,
                     .mooring = own->buoy_position.count == 2 ? own->buoy_position.values : NULL,
                     .isa = isa},
    };
}

static bool check_patrol(const struct connectivity *own, struct error *error)
{
    struct patrol_orders orders = orders_of(own);
    struct voyage trial = patrol_trial(&orders);
    if (trial.reason == REASON_NONE)
        return true;
    error_set(error, EXIT_BAD_INPUT,
              "vehicle = %s cannot fly the patrol (%s): ", WORDS(VEHICLE_NAMES)[own->vehicle],
              WORDS(REASON_NAMES)[trial.reason]);
    if (trial.reason == REASON_TOO_LITTLE_TIME)
        error_append(error,
                     "at its top speed of %g m/s, with turns, a leg of %g m takes %.4g s and the "
                     "interval is %g s; lower speed, lengthen interval or pick another vehicle",
                     orders.vehicle.max_speed, own->speed * own->interval,
                     own->interval - trial.time_margin, own->interval);
    else
        error_append(error, "speed = %g m/s is too slow for it; raise it", own->speed);
    return false;
}

static bool check_work(const struct connectivity *own, int vehicles, struct error *error)
{
    int most = (int)(WORK_LIMIT / (vehicles * vehicles));
    if (own->intervals > most)
        return refuse(error, "intervals = %d is above the limit for %d vehicles, %d",
                      own->intervals, vehicles, most);
    most = (int)(GPM_WORK_LIMIT / (own->gpm_nodes * own->gpm_nodes * own->gpm_nodes));
    if (own->gateway == STRATEGY_PAPER && own->solver == SOLVER_GPM && own->intervals > most)
        return refuse(error,
                      "intervals = %d is above the limit for solver = gpm with %d nodes, %d; "
                      "lower gpm_nodes or use solver = global",
                      own->intervals, own->gpm_nodes, most);
    return true;
}

static bool check_channel(const struct connectivity *own, int vehicles, struct error *error)
{
    if (own->channel == CHANNEL_TABLE && !own->delivery_file)
        return refuse(error, "channel = table needs a delivery_file, a CSV of range and delivery");
    if (!isnan(own->comms_range))
        return true;
    if (own->channel == CHANNEL_DISC)
        return refuse(error, "comms_range = auto leaves channel = disc without a radius; give "
                             "one, or use channel = acoustic or table");
    struct channel channel = connectivity_scenario(own, ISA_GENERIC).channel;
    channel_tune(&channel,
                 message_format_for(vehicles, own->origin_latitude, own->origin_longitude).bits);
    if (!channel_has_half_range(&channel))
        return refuse(error,
                      "comms_range = auto finds no range from %g m to %g km at which delivery "
                      "falls to half; give a range, or check %s",
                      SHORTEST_RANGE, LONGEST_RANGE / 1000,
                      own->channel == CHANNEL_TABLE ? "delivery_file" : "source_level");
    return true;
}

bool connectivity_check(const void *parameters, struct error *error)
{
    const struct connectivity *own = parameters;
    if (own->layout == LAYOUT_FILE && !own->fleet_file)
        return refuse(error, "layout = file needs a fleet_file, a CSV of the zones' centres");
    if (own->buoy_position.count != 0 && own->buoy_position.count != 2)
        return refuse(error, "buoy_position needs two numbers, x and y, but has %d; or write none",
                      own->buoy_position.count);
    int vehicles = fleet_size(own);
    if (own->silent_vehicle > vehicles)
        return refuse(error, "silent_vehicle = %d is not in this fleet of %d; use 1 to %d, or 0",
                      own->silent_vehicle, vehicles, vehicles);
    return check_channel(own, vehicles, error) && check_work(own, vehicles, error) &&
           check_patrol(own, error);
}
