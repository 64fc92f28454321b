/* What the gateway would add at a place: the pairs that the fleet is not expected to join within
 * two hops by itself, and a little for news. */
#include "kernels/gateway/lookahead.h"

/* In pairs joined. */
#define WORTH_OF_HEARING 0.02 /* any vehicle, for each interval since its last news */
#define WORTH_OF_LEARNING 0.5 /* two new places of a lap */
#define NEGLIGIBLE_WORTH 0.002

enum { WIDEST_LANE = 8 };
enum { STALE_AFTER = 12 }; /* intervals after which news gets no older */

static int padded(int count)
{
    return (count + WIDEST_LANE - 1) / WIDEST_LANE * WIDEST_LANE;
}

static void expect_vehicles(struct demand *demand, const struct forecast *forecast,
                            const struct roster *roster, int now, int then)
{
    for (int i = 0; i < padded(demand->count); i++) {
        struct prospect prospect = {.variance = 1};
        int age = 0;
        if (i < demand->count) {
            prospect = forecast_at(forecast, roster, i, then);
            age = contact_missed(&roster->contacts[i], roster->contacts[i].since, now);
        }
        demand->x[i] = prospect.position.x;
        demand->y[i] = prospect.position.y;
        demand->variance[i] = prospect.variance;
        demand->alive[i] = prospect.alive;
        demand->worth[i] =
            prospect.alive * (WORTH_OF_HEARING * (1 + (age < STALE_AFTER ? age : STALE_AFTER)) +
                              WORTH_OF_LEARNING * prospect.unseen);
    }
    for (int i = 0; i < demand->count; i += LANE_WIDTH) {
        lane sharpness = edge_sharpness(demand->range, lane_load(demand->variance + i));
        lane_store(demand->sharpness + i, sharpness);
        lane_store(demand->farthest + i,
                   lane_sqrt(demand->range * demand->range + 0.5 / sharpness));
    }
}

static void expect_links(struct demand *demand, double delivery)
{
    int stride = padded(demand->count);
    for (int i = 0; i < demand->count; i++) {
        for (int k = 0; k < demand->count; k += LANE_WIDTH) {
            lane variance = demand->variance[i] + lane_load(demand->variance + k);
            lane chance = chance_in_range(demand->range, edge_sharpness(demand->range, variance),
                                          demand->x[i] - lane_load(demand->x + k),
                                          demand->y[i] - lane_load(demand->y + k));
            lane_store(demand->links + i * stride + k, delivery * chance);
        }
        demand->links[i * stride + i] = 0;
    }
}

/* The chances that a vehicle reaches each earlier one neither directly nor through a third, taking
 * links as independent. */
static void chances_apart(const struct demand *demand, int vehicle, double *apart)
{
    int stride = padded(demand->count);
    const double *own = demand->links + vehicle * stride;
    for (int k = 0; k < vehicle; k += LANE_WIDTH)
        lane_store(apart + k, 1 - lane_load(own + k));
    for (int relay = 0; relay < demand->count; relay++) {
        double first_hop = own[relay] * demand->alive[relay];
        const double *onward = demand->links + relay * stride;
        for (int k = 0; first_hop > 0 && k < vehicle; k += LANE_WIDTH) {
            lane chance = lane_load(apart + k) * lane_fma(-first_hop, lane_load(onward + k), 1);
            lane_store(apart + k, lane_max(chance, NEGLIGIBLE_WORTH / 2)); /* never subnormal */
        }
    }
}

/* Whether any place could have both in range, errors allowed for. */
static bool can_be_joined(const struct demand *demand, int first, int second)
{
    struct vec2 offset = {demand->x[first] - demand->x[second],
                          demand->y[first] - demand->y[second]};
    double span = demand->farthest[first] + demand->farthest[second];
    return vec2_dot(offset, offset) < span * span;
}

void LANE_NAME(demand_expect)(struct demand *demand, const struct forecast *forecast,
                              const struct roster *roster, double range, int now, int then)
{
    double delivery = average_of(forecast->delivery);
    demand->range = range;
    demand->count = roster->chart->vehicles;
    expect_vehicles(demand, forecast, roster, now, then);
    expect_links(demand, delivery);

    demand->pair_count = 0;
    for (int i = 1; i < demand->count; i++) {
        double apart[VEHICLE_LIMIT];
        chances_apart(demand, i, apart);
        for (int k = 0; k < i; k++) {
            double worth = apart[k] * demand->alive[i] * demand->alive[k];
            if (worth > NEGLIGIBLE_WORTH && can_be_joined(demand, i, k))
                demand->pairs[demand->pair_count++] = (struct pair){i, k, worth * delivery};
        }
    }
}

void LANE_NAME(demand_value)(const struct demand *demand, int count, const double *x,
                             const double *y, double *values)
{
    for (int place = 0; place < count; place += LANE_WIDTH) {
        lane in_range[VEHICLE_LIMIT];
        lane value = {0};
        for (int i = 0; i < demand->count; i++) {
            in_range[i] = chance_in_range(demand->range, lane_of(demand->sharpness[i]),
                                          demand->x[i] - lane_load(x + place),
                                          demand->y[i] - lane_load(y + place));
            value = lane_fma(demand->worth[i], in_range[i], value);
        }
        for (const struct pair *pair = demand->pairs; pair < demand->pairs + demand->pair_count;
             pair++)
            value += pair->worth * in_range[pair->first] * in_range[pair->second];
        lane_store(values + place, value);
    }
}
