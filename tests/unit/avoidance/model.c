/* The model strategy: what its fit finds, and the manoeuvre that it chooses. */
#include "kernels/avoidance/escape.h"
#include "tests/unit/avoidance/checks.h"

static struct encounter modelled(double wall_angle)
{
    struct encounter encounter = snookie(wall_angle);
    encounter.design.strategy = STRATEGY_MODEL;
    return encounter;
}

TEST(the_fit_finds_distance_and_bearing)
{
    for (int angle = -85; angle <= 85; angle += 17) {
        struct encounter encounter = modelled(angle);
        encounter.design.speed = angle % 2 ? 0.5 : 0.1;
        struct encounter_result result = run_one(encounter);
        CU_ASSERT(result.outcome == OUTCOME_AVOIDED && result.triggers == 1);
        ASSERT_NEAR(result.detection_gap, encounter.design.standoff, 0.025);
        ASSERT_NEAR(result.bearing_error / RADIANS_PER_DEGREE, 0, 2);
    }
}

TEST(noise_alone_never_triggers_it)
{
    enum { RUNS = 32 };
    struct encounter encounters[RUNS];
    struct encounter_result results[RUNS];
    for (int run = 0; run < RUNS; run++) {
        encounters[run] = modelled(0);
        encounters[run].scene = (struct scene){OBSTACLE_CYLINDER, 50, .radius = 0.1, .offset = 50};
        encounters[run].faults.noise = 1e-5 * pow(1.3, run); /* up to 34 mV */
        encounters[run].number = run;
    }
    run_all(encounters, results, RUNS, widest_isa());
    for (int run = 0; run < RUNS; run++)
        CU_ASSERT(results[run].outcome == OUTCOME_TIMEOUT && results[run].triggers == 0);
}

TEST(gathering_speed_is_not_taken_for_a_wall)
{
    struct encounter encounter = modelled(45);
    encounter.design.blind_time = 0;
    struct encounter_result result = run_one(encounter);
    CU_ASSERT(result.outcome == OUTCOME_AVOIDED && result.triggers == 1);
}

TEST(a_dead_sensor_is_left_out_of_the_fit)
{
    struct design design = modelled(0).design;
    struct stretch first = {200, .voltages = {5, 5, 0.001, 5, 5, 5, 5, 5}};
    struct wall_fit fit;
    wall_fit_start(&fit, &design, &first);
    CU_ASSERT_EQUAL_FATAL(fit.sensor_count, 7);
    CU_ASSERT_EQUAL(fit.sensors[2].index, 3);
}

TEST(without_working_sensors_it_sees_nothing)
{
    struct encounter encounter = modelled(20);
    encounter.faults = (struct faults){.noise = 1e-4, .dead = UINT64_MAX};
    struct encounter_result result = run_one(encounter);
    CU_ASSERT(result.outcome == OUTCOME_COLLIDED && result.triggers == 0);
}

static struct escape escape_at(double bearing, double gap)
{
    struct design design = modelled(0).design;
    struct wall_estimate wall = {.bearing = bearing * RADIANS_PER_DEGREE, .gap = gap};
    return escape_from(&design, &wall);
}

TEST(with_room_it_mirrors_the_track_without_backing)
{
    ASSERT_NEAR(escape_at(40, 0.4).turn / RADIANS_PER_DEGREE, -100, 1e-9);
    ASSERT_NEAR(escape_at(-80, 0.4).turn / RADIANS_PER_DEGREE, 10 + 30, 1e-9);
    CU_ASSERT_EQUAL(escape_at(40, 0.4).reverse_speed, 0);
}

TEST(without_room_it_backs_off_or_turns_less)
{
    CU_ASSERT(escape_at(10, 0.03).reverse_speed > 0.1);
    double departure = -escape_at(88, 0.15).turn - 2 * RADIANS_PER_DEGREE;
    CU_ASSERT(departure > 0 && 0.245 * sin(departure) < 0.15 / 2);
}
