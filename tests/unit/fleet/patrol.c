/* Zones, and a fleet that refuels. */
#include "kernels/fleet/patrol.h"
#include "tests/unit/unit.h"

TEST(the_fullest_tier_gives_up_a_zone_and_the_inner_on_a_tie)
{
    for (int tiers = 2; tiers <= TIER_LIMIT; tiers++) {
        int expected[TIER_LIMIT];
        for (int tier = 0; tier < tiers; tier++)
            expected[tier] = tier + 1;
        for (int on_patrol = tiers_zone_count(tiers); on_patrol >= tiers; on_patrol--) {
            int zones[TIER_LIMIT];
            tiers_share(tiers, on_patrol, zones);
            CU_ASSERT(memcmp(zones, expected, tiers * sizeof *zones) == 0);
            int fullest = 0;
            for (int tier = 1; tier < tiers; tier++)
                fullest = expected[tier] > expected[fullest] ? tier : fullest;
            expected[fullest]--;
        }
    }
}

static struct chart chart = {6, {3, 700, 350, PI / 2}};
static struct patrol patrol;
static const int phases[6] = {0, 1, 2, 3, 4, 5};

static struct patrol_orders orders_for(enum vehicle_type type, double speed, double endurance)
{
    return (struct patrol_orders){vehicle_of_type(type), speed, 150, true, endurance, 1500};
}

TEST(a_full_charge_lasts_the_endurance)
{
    struct patrol_orders orders = orders_for(VEHICLE_TYPHOON, 1.5, 600 * 150);
    patrol_start(&patrol, &orders, &chart, phases);
    for (int epoch = 0; epoch < 60; epoch++) {
        CU_ASSERT_FATAL(patrol_set_legs(&patrol, epoch));
        ASSERT_NEAR(vec2_distance(patrol.auvs[5].position, patrol.auvs[5].next), 225, 1e-9);
        patrol_advance(&patrol);
    }
    ASSERT_NEAR(patrol.auvs[5].charge, 0.9, 0.001);
}

/* Returns the fewest vehicles that were ever on patrol. */
static int assert_orderly_shifts(const struct patrol_orders *orders)
{
    int fewest = 6;
    int away[6] = {0};
    patrol_start(&patrol, orders, &chart, phases);
    for (int epoch = 0; epoch < 300; epoch++) {
        CU_ASSERT_FATAL(patrol_set_legs(&patrol, epoch));
        unsigned tasks = 0;
        for (int i = 0; i < 6; i++) {
            const struct auv *auv = &patrol.auvs[i];
            tasks += auv->task > 0 ? 1U << (auv->task - 1) : 0;
            if (auv->present) {
                CU_ASSERT(away[i] == 0 || away[i] == 10);
                CU_ASSERT(vec2_distance(auv->position, auv->next) <=
                          orders->vehicle.max_speed * 150);
            }
            away[i] = auv->present ? 0 : away[i] + 1;
        }
        CU_ASSERT_EQUAL(tasks, (1U << patrol.on_patrol) - 1);
        fewest = patrol.on_patrol < fewest ? patrol.on_patrol : fewest;
        patrol_advance(&patrol);
    }
    return fewest;
}

TEST(zones_are_filled_at_speeds_that_the_vehicle_has)
{
    struct patrol_orders rested = orders_for(VEHICLE_REMUS, 1.5, 90000);
    struct patrol_orders tired = orders_for(VEHICLE_TYPHOON, 1.5, 300);
    struct patrol_orders gliders = orders_for(VEHICLE_SEAGLIDER, 0.3, 300);
    CU_ASSERT_EQUAL(assert_orderly_shifts(&rested), 5);
    CU_ASSERT_EQUAL(assert_orderly_shifts(&tired), 3);
    CU_ASSERT_EQUAL(assert_orderly_shifts(&gliders), 3);
}

TEST(when_the_inner_vehicle_leaves_an_outer_one_takes_its_zone)
{
    struct patrol_orders orders = orders_for(VEHICLE_TYPHOON, 1.5, 1e6);
    patrol_start(&patrol, &orders, &chart, phases);
    patrol.auvs[0].charge = 0;
    for (int epoch = 0; epoch < 9; epoch++) {
        CU_ASSERT_FATAL(patrol_set_legs(&patrol, epoch));
        patrol_advance(&patrol);
    }
    CU_ASSERT_EQUAL(patrol.auvs[5].task, 1);
    ASSERT_NEAR(vec2_length(patrol.auvs[5].centre), 875, 1e-9);
    CU_ASSERT(vec2_distance(patrol.auvs[5].position, patrol.auvs[5].centre) <= 225 + 1e-9);
    ASSERT_NEAR(vec2_angle(patrol.auvs[3].centre), PI / 8, 1e-12);
    ASSERT_NEAR(vec2_angle(patrol.auvs[4].centre), 3 * PI / 8, 1e-12);
}
