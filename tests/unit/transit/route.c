/* The paper's Table 2, and every planned move against the vehicle's limits. */
#include "kernels/transit/route.h"
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

enum { ENTRY_LIMIT = 512 };

struct flight {
    struct voyage voyage;
    int count;
    struct log_entry entries[ENTRY_LIMIT];
};

static void keep(void *context, const struct log_entry *entry)
{
    struct flight *flight = context;
    CU_ASSERT_FATAL(flight->count < ENTRY_LIMIT);
    flight->entries[flight->count++] = *entry;
}

static void fly_route(struct flight *flight, const struct vehicle *vehicle, enum planner planner,
                      const struct route *route)
{
    flight->count = 0;
    flight->voyage = route_fly(vehicle, planner, route, &(struct logbook){keep, flight});
}

static struct flight fly(struct vehicle vehicle, enum planner planner, double x, double depth,
                         double time)
{
    struct flight flight;
    struct route route = {1, &time, &x, &(double){0}, &depth, .battery = INFINITY};
    fly_route(&flight, &vehicle, planner, &route);
    return flight;
}

struct row {
    double time, x, depth;
    enum action action;
};

static void assert_table(const struct flight *flight, const struct row *rows, int count)
{
    CU_ASSERT_EQUAL_FATAL(flight->count, count);
    for (int i = 0; i < count; i++) {
        ASSERT_NEAR(flight->entries[i].time, rows[i].time, 0.01);
        ASSERT_NEAR(flight->entries[i].x, rows[i].x, 0.02);
        ASSERT_NEAR(flight->entries[i].depth, rows[i].depth, 0.02);
        CU_ASSERT_EQUAL(flight->entries[i].action, rows[i].action);
    }
}

TEST(typhoon_and_marta_give_table_2)
{
    const struct row rows[] = {
        {0, 0, 0, ACTION_HEAVE}, {153.85, 0, 40, ACTION_SURGE}, {200, 15, 40, ACTION_STOP}};
    for (enum vehicle_type type = VEHICLE_TYPHOON; type <= VEHICLE_MARTA; type++) {
        struct flight flight = fly(vehicle_of_type(type), PLANNER_PAPER, 15, 40, 200);
        assert_table(&flight, rows, 3);
        ASSERT_NEAR(flight.voyage.energy, 3419.081, 0.001);
    }
}

TEST(remus_gives_table_2)
{
    const struct row rows[] = {{0, 0, 0, ACTION_PITCH},          {3.5, 0, 0, ACTION_SURGE},
                               {23.55, 22.95, 40, ACTION_PITCH}, {27.05, 22.95, 40, ACTION_TURN},
                               {37.52, 22.95, 40, ACTION_SURGE}, {200, 15, 40, ACTION_STOP}};
    struct flight flight = fly(vehicle_of_type(VEHICLE_REMUS), PLANNER_PAPER, 15, 40, 200);
    assert_table(&flight, rows, 6);
    ASSERT_NEAR(flight.voyage.energy, 10978.195, 0.001);
}

TEST(seaglider_gives_table_2)
{
    const struct row rows[] = {{0, 0, 0, ACTION_GLIDE},
                               {1000, 21.13, 36.42, ACTION_TURN},
                               {1010.47, 21.13, 36.42, ACTION_GLIDE},
                               {2000, 15, 40, ACTION_STOP}};
    struct flight flight = fly(vehicle_of_type(VEHICLE_SEAGLIDER), PLANNER_PAPER, 15, 40, 2000);
    assert_table(&flight, rows, 4);
    ASSERT_NEAR(flight.voyage.energy, 1.623, 0.001);
}

TEST(least_energy_on_the_papers_leg)
{
    struct vehicle remus = vehicle_of_type(VEHICLE_REMUS);
    ASSERT_NEAR(
        fly(vehicle_of_type(VEHICLE_TYPHOON), PLANNER_MIN_ENERGY, 15, 40, 200).voyage.energy,
        3067.878, 0.001);
    ASSERT_NEAR(fly(remus, PLANNER_MIN_ENERGY, 15, 40, 200).voyage.energy, 213.374, 0.001);

    remus.min_speed = 1;
    struct flight held = fly(remus, PLANNER_MIN_ENERGY, 15, 40, 200);
    ASSERT_NEAR(held.voyage.energy, 45 * held.voyage.length, 1e-9);
    CU_ASSERT_EQUAL(held.entries[held.count - 2].action, ACTION_WAIT);
}

TEST(impossible_legs_have_reasons)
{
    struct vehicle typhoon = vehicle_of_type(VEHICLE_TYPHOON);
    struct vehicle glider = vehicle_of_type(VEHICLE_SEAGLIDER);
    CU_ASSERT_EQUAL(fly(typhoon, PLANNER_PAPER, 15, -1, 200).voyage.reason, REASON_ABOVE_SURFACE);
    CU_ASSERT_EQUAL(fly(typhoon, PLANNER_PAPER, 15, 301, 1e4).voyage.reason, REASON_TOO_DEEP);
    CU_ASSERT_EQUAL(fly(glider, PLANNER_PAPER, 1, 0, 1e6).voyage.reason, REASON_NO_STEADY_FLIGHT);

    /* The dive alone outlasts the leg: the check that Algorithm 1 lacks. */
    struct voyage late = fly(typhoon, PLANNER_PAPER, 15, 40, 100).voyage;
    CU_ASSERT_EQUAL(late.reason, REASON_TOO_LITTLE_TIME);
    ASSERT_NEAR(late.time_margin, 100 - 40 / 0.26 - 15 / 2.5, 1e-9);
    CU_ASSERT(isnan(late.energy));
}

TEST(a_slow_glider_flies_steeper)
{
    struct vehicle glider = vehicle_of_type(VEHICLE_SEAGLIDER);
    ASSERT_NEAR(glide_least_speed(0.24), 0.117, 0.0005);
    ASSERT_NEAR(fly(glider, PLANNER_PAPER, 1000, 0, 5000).entries[0].pitch, -0.24, 1e-12);
    struct log_entry slow = fly(glider, PLANNER_PAPER, 1000, 0, 20000).entries[0];
    CU_ASSERT(slow.pitch < -0.25);
    ASSERT_NEAR(slow.speed, glide_least_speed(-slow.pitch), 1e-6);
}

TEST(heading_and_charge_carry_over)
{
    struct vehicle typhoon = vehicle_of_type(VEHICLE_TYPHOON);
    struct route corner = {3,
                           (double[]){0, 100, 200},
                           (double[]){50, 50, 150},
                           (double[]){0, 100, 100},
                           (double[]){5, 5, 5},
                           .battery = 15000};
    double speed = 100 / (100 - PI / 2 / 0.3);
    struct voyage voyage = route_fly(&typhoon, PLANNER_PAPER, &corner, NULL);
    ASSERT_NEAR(voyage.energy, 110 * 100 * (1 + speed * speed), 1e-6);
    CU_ASSERT_EQUAL(voyage.reason, REASON_BATTERY);
    CU_ASSERT_EQUAL(voyage.failed_leg, 2);
}

/* Dives straight down in one step or two, then goes 100 m along a bearing. */
static struct voyage dive_and_go(enum vehicle_type type, int dives, double bearing)
{
    struct vehicle vehicle = vehicle_of_type(type);
    double time[] = {400, 800, 1200};
    double x[] = {0, 0, 100 * cos(bearing)};
    double y[] = {0, 0, 100 * sin(bearing)};
    double depth[] = {dives == 2 ? 20 : 0, 40, 40};
    struct route route = {3, time, x, y, depth, .battery = INFINITY};
    struct flight flight;
    fly_route(&flight, &vehicle, PLANNER_PAPER, &route);
    CU_ASSERT_EQUAL(flight.voyage.reason, REASON_NONE);
    for (int i = 0; i < flight.count; i++)
        CU_ASSERT(flight.entries[i].leg < 3 || flight.entries[i].action != ACTION_TURN);
    return flight.voyage;
}

TEST(after_a_vertical_start_the_heading_is_still_free)
{
    for (enum vehicle_type type = VEHICLE_TYPHOON; type <= VEHICLE_SEAGLIDER; type++)
        for (int dives = 1; dives <= 2; dives++)
            for (int bearing = 1; bearing <= 6; bearing++)
                ASSERT_NEAR(dive_and_go(type, dives, bearing).energy,
                            dive_and_go(type, dives, 0).energy, 1e-6);
}

/* Judges one move by where it starts and ends, and not by what the planner says of it. */
static void assert_within_limits(const struct vehicle *vehicle, const struct route *route,
                                 const struct log_entry *from, const struct log_entry *to)
{
    const double slack = 1e-6;
    double time = to->time - from->time;
    double x = to->x - from->x - route->current_x * time;
    double y = to->y - from->y - route->current_y * time;
    double descent = to->depth - from->depth;
    double length = sqrt(x * x + y * y + descent * descent);
    double turn = fabs(lane_wrap_angle(to->heading - from->heading));
    CU_ASSERT(time > 0);
    CU_ASSERT(to->depth >= -slack && to->depth <= vehicle->max_depth + slack);
    CU_ASSERT(turn <= (from->action == ACTION_TURN ? vehicle->max_yaw_rate * time : 0) + slack);
    CU_ASSERT(fabs(from->pitch) <= vehicle->max_pitch + slack);
    ASSERT_NEAR(length, from->speed * time, slack);
    if (vehicle->gait == GAIT_PITCH)
        CU_ASSERT(fabs(to->pitch - from->pitch) <= vehicle->max_pitch_rate * time + slack);
    if (from->action == ACTION_HEAVE) {
        CU_ASSERT(from->speed <= vehicle->max_heave_speed + slack);
        ASSERT_NEAR(fabs(descent), length, slack);
    } else if (from->speed > 0) {
        CU_ASSERT(from->speed >= vehicle->min_speed - slack);
        CU_ASSERT(from->speed <= vehicle->max_speed + slack);
        CU_ASSERT(fabs(from->pitch) >= vehicle->min_pitch - slack);
        ASSERT_NEAR(x, length * cos(from->pitch) * cos(from->heading), slack);
        ASSERT_NEAR(y, length * cos(from->pitch) * sin(from->heading), slack);
        ASSERT_NEAR(descent, -length * sin(from->pitch), slack);
    }
    if (from->action == ACTION_GLIDE)
        CU_ASSERT(from->speed >= glide_least_speed(fabs(from->pitch)) * (1 - slack));
}

TEST(random_routes_keep_every_limit)
{
    stream random = stream_open(stream_key(1, "test/", "routes"), 0);
    int flown[4] = {0};
    for (int trial = 0; trial < 4000; trial++) {
        struct vehicle vehicle = vehicle_of_type(trial % 4);
        vehicle.max_depth = 100;
        if (vehicle.gait != GAIT_GLIDE && trial % 3 == 0)
            vehicle.min_speed = 0.5;
        double time[3], x[3], y[3], depth[3];
        double extent = 5000 * pow(stream_uniform(&random), 4);
        for (int i = 0; i < 3; i++) {
            time[i] = (i ? time[i - 1] : 0) + (extent + 100) * 12 * stream_uniform(&random);
            x[i] = extent * (stream_uniform(&random) - 0.5);
            y[i] = extent * (stream_uniform(&random) - 0.5);
            depth[i] = lane_clamp(140 * stream_uniform(&random) - 20, 0, 100);
        }
        struct route route = {3, time, x, y, depth, trial % 5 ? 0 : 0.05, 0, INFINITY};
        struct flight flights[2];
        for (enum planner planner = PLANNER_PAPER; planner <= PLANNER_MIN_ENERGY; planner++) {
            struct flight *flight = &flights[planner];
            fly_route(flight, &vehicle, planner, &route);
            for (int i = 1; i < flight->count; i++)
                assert_within_limits(&vehicle, &route, flight->entries + i - 1,
                                     flight->entries + i);
        }
        struct voyage paper = flights[PLANNER_PAPER].voyage;
        CU_ASSERT_EQUAL(flights[PLANNER_MIN_ENERGY].voyage.reason, paper.reason);
        if (paper.reason == REASON_NONE) {
            flown[trial % 4]++;
            CU_ASSERT(flights[PLANNER_MIN_ENERGY].voyage.energy <= paper.energy * (1 + 1e-6));
            ASSERT_NEAR(flights[0].entries[flights[0].count - 1].energy / paper.energy, 1, 1e-9);
        }
    }
    for (int type = 0; type < 4; type++)
        CU_ASSERT(flown[type] > 300 && flown[type] < 1000);
}
