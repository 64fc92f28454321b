/* The stages of a waypoint time: set the legs, link, count, broadcast, decide. */
#include "kernels/mission/mission.h"

#define SOUND_SPEED 1500.0 /* m/s */

static struct vec2 normal_point(stream *source, double deviation)
{
    struct vec2 unit = {0};
    if (deviation > 0)
        stream_normal_pair(source, &unit.x, &unit.y);
    return vec2_scale(unit, deviation);
}

/* Evenly over the area that the tiers cover. */
static struct vec2 random_zone(const struct tiers *tiers, stream *source)
{
    double inner = tiers->inner_radius;
    double outer = inner + tiers->count * tiers->width;
    double radius =
        lane_sqrt(inner * inner + (outer * outer - inner * inner) * stream_uniform(source));
    return vec2_scale(vec2_at_angle(tiers->sector * stream_uniform(source)), radius);
}

static void draw_chart(const struct scenario *scenario, const struct noise *noise, uint64_t run,
                       struct chart *chart)
{
    stream layout = noise_open(noise, "layout", run);
    stream jitter = noise_open(noise, "layout_jitter", run);
    chart->vehicles = scenario->vehicles;
    chart->tiers = scenario->layout == LAYOUT_TIERS ? scenario->tiers : (struct tiers){0};
    for (int i = 0; i < chart->vehicles; i++) {
        if (scenario->layout == LAYOUT_RANDOM)
            chart->zones[i] = random_zone(&scenario->tiers, &layout);
        else if (scenario->layout == LAYOUT_FILE)
            chart->zones[i] = (struct vec2){scenario->zone_x[i], scenario->zone_y[i]};
        chart->shifts[i] = normal_point(&jitter, scenario->jitter);
    }
}

static void deploy(struct mission *mission, const struct noise *noise, uint64_t run)
{
    const struct scenario *scenario = &mission->scenario;
    stream source = noise_open(noise, "phase", run);
    int phases[VEHICLE_LIMIT];
    for (int i = 0; i < scenario->vehicles; i++)
        phases[i] = scenario->random_phase ? (int)(PATROL_WAYPOINTS * stream_uniform(&source))
                                           : i % PATROL_WAYPOINTS;
    patrol_start(&mission->patrol, &scenario->orders, &mission->chart, phases);
}

/* The gateway's links draw from streams of their own, so the fleet's are the same with any gateway
 * or none. */
static void find_links(struct mission *mission)
{
    const struct channel *channel = &mission->scenario.channel;
    const struct auv *auvs = mission->patrol.auvs;
    struct network *network = &mission->network;
    bool speaks[VEHICLE_LIMIT];
    network->vehicles = mission->chart.vehicles;
    network->present = 0;
    network->gateway = (struct vehicle_set){0};
    for (int i = 0; i < network->vehicles; i++) {
        speaks[i] = auvs[i].present && !mission_is_silent(mission, i);
        network->present += auvs[i].present;
        struct vehicle_set earlier = {0};
        for (int k = 0; k < i; k++) {
            bool linked =
                channel_links(channel, &mission->fleet_noise, auvs[i].position, auvs[k].position) &
                speaks[i] & speaks[k];
            set_add_if(&earlier, k, linked);
            set_add_if(&network->neighbours[k], i, linked);
        }
        network->neighbours[i] = earlier;
        if (mission_has_gateway(mission))
            set_add_if(&network->gateway, i,
                       channel_links(channel, &mission->gateway_noise, auvs[i].position,
                                     mission->gateway_position) &
                           speaks[i]);
    }
}

/* The cycle before a waypoint tells each vehicle whom it can hear. */
static void arrival_cycle(struct mission *mission)
{
    int vehicles = mission->chart.vehicles;
    for (int i = 0; i < vehicles; i++) {
        const struct vehicle_set *heard = &mission->network.neighbours[i];
        uint16_t *last_heard = mission->last_heard + i * vehicles;
        last_heard[i] = mission->epoch;
        for (int k = set_next(heard, 0); k < vehicles; k = set_next(heard, k + 1))
            last_heard[k] = mission->epoch;
    }
}

static void compose(const struct mission *mission, int vehicle, const struct vec2 errors[2],
                    struct packet *packet)
{
    const struct auv *auv = &mission->patrol.auvs[vehicle];
    const struct patrol_orders *orders = &mission->scenario.orders;
    struct vec2 step = vec2_sub(auv->next, auv->position);
    struct status status = {
        .platform = vehicle + 1,
        .time = mission->epoch * orders->interval + vehicle * mission->slot_time,
        .position = vec2_add(auv->position, errors[0]),
        .next = vec2_add(auv->next, errors[1]),
        .depth = PATROL_DEPTH,
        .heading = lane_atan2(step.x, step.y),
        .speed = vec2_length(step) / orders->interval,
        .power = orders->refuel ? auv->charge : 1,
        .task = auv->task,
        .on_patrol = mission->patrol.on_patrol,
    };
    const uint16_t *last_heard = mission->last_heard + vehicle * mission->chart.vehicles;
    for (int k = 0; k < mission->chart.vehicles; k++) {
        int silence = mission->epoch - last_heard[k];
        status.silences[k] = silence < SILENCE_LIMIT ? silence : SILENCE_LIMIT;
    }
    message_pack(&mission->format, &status, packet);
}

/* In the cycle after it each vehicle, in its slot, passes that on with its next waypoint. At epoch
 * 0 the gateway hears them all. */
static void departure_cycle(struct mission *mission)
{
    for (int i = 0; i < mission->chart.vehicles; i++) {
        struct vec2 errors[2];
        for (int k = 0; k < 2; k++)
            errors[k] = normal_point(&mission->report_noise, mission->scenario.position_noise);
        if (mission->epoch == 0 || set_has(&mission->network.gateway, i)) {
            struct packet packet;
            compose(mission, i, errors, &packet);
            gateway_hear(&mission->gateway, &packet, mission->epoch);
        }
    }
}

static enum mission_outcome pass_waypoint(struct mission *mission)
{
    if (!patrol_set_legs(&mission->patrol, mission->epoch))
        return MISSION_LEG_FAILED;
    mission->gateway_position = mission->gateway.pose.position;
    find_links(mission);
    mission->shares = network_shares(&mission->network);
    if (!mission_has_gateway(mission)) {
        memcpy(mission->shares.with_gateway, mission->shares.base, sizeof mission->shares.base);
        return MISSION_OK;
    }
    arrival_cycle(mission);
    departure_cycle(mission);
    return gateway_decide(&mission->gateway, mission->epoch, &mission->decision)
               ? MISSION_OK
               : MISSION_OUT_OF_MEMORY;
}

enum mission_outcome mission_start(struct mission *mission, const struct scenario *scenario,
                                   const struct noise *noise, uint64_t run)
{
    size_t vehicles = scenario->vehicles;
    mission->scenario = *scenario;
    mission->epoch = 0;
    mission->decision = (struct decision){0};
    memset(mission->on_patrol_since, 0, vehicles * sizeof *mission->on_patrol_since);
    memset(mission->last_heard, 0, vehicles * vehicles * sizeof *mission->last_heard);

    struct channel *channel = &mission->scenario.channel;
    mission->format = message_format_for(vehicles, scenario->latitude, scenario->longitude);
    channel_tune(channel, mission->format.bits);
    if (isnan(channel->range))
        channel->range = channel_half_range(channel);
    mission->scenario.briefing.range = channel->range;
    mission->slot_time = channel->bits / channel->acoustics.bit_rate + channel->range / SOUND_SPEED;
    mission->fleet_noise = (struct channel_noise){noise_open(noise, "fleet_loss", run),
                                                  noise_open(noise, "fleet_fading", run)};
    mission->gateway_noise = (struct channel_noise){noise_open(noise, "gateway_loss", run),
                                                    noise_open(noise, "gateway_fading", run)};
    mission->report_noise = noise_open(noise, "position", run);

    draw_chart(scenario, noise, run, &mission->chart);
    deploy(mission, noise, run);
    if (!gateway_start(&mission->gateway, &mission->scenario.briefing, &mission->chart,
                       &mission->format))
        return MISSION_OUT_OF_MEMORY;
    return pass_waypoint(mission);
}

enum mission_outcome mission_step(struct mission *mission)
{
    mission->epoch++;
    for (int i = 0; i < mission->chart.vehicles; i++)
        if (!mission->patrol.auvs[i].present)
            mission->on_patrol_since[i] = mission->epoch;
    patrol_advance(&mission->patrol);
    return pass_waypoint(mission);
}
