/* The flow and the thermistors against reference values and against the paper's equations. */
#include "kernels/avoidance/flow.h"
#include "kernels/avoidance/thermistor.h"
#include "tests/unit/avoidance/checks.h"

#define RADIUS 0.125

static struct thermistor paper_thermistor(void)
{
    struct encounter encounter = snookie(0);
    return thermistor_of(&encounter.design.thermistor);
}

static struct place place_at(double degrees)
{
    struct place place;
    lane_sincos(lane_of(degrees * RADIANS_PER_DEGREE), &place.sine, &place.cosine);
    return place;
}

TEST(steady_temperatures_and_voltages)
{
    const double temperatures[] = {97.44959, 91.10573, 89.68764, 88.74270};
    const double voltages[] = {4.198583, 4.854754, 5.018410, 5.131253};
    struct thermistor thermistor = paper_thermistor();
    for (int i = 0; i < 4; i++) {
        struct bead bead = bead_steady(&thermistor, lane_of(-0.05 * i));
        ASSERT_LANE_NEAR(bead.temperature - ZERO_CELSIUS, temperatures[i], 5e-6);
        ASSERT_LANE_NEAR(bead.voltage, voltages[i], 5e-7);
    }
}

TEST(response_is_the_slope_of_the_steady_voltage)
{
    struct thermistor thermistor = paper_thermistor();
    for (int sign = -1; sign <= 1; sign += 2) {
        lane flow = lane_of(0.1 * sign);
        struct bead bead = bead_steady(&thermistor, flow);
        lane rise = bead_steady(&thermistor, flow + 1e-5).voltage -
                    bead_steady(&thermistor, flow - 1e-5).voltage;
        ASSERT_LANE_NEAR(bead_response(&thermistor, &bead, flow) - rise / 2e-5, 0, 1e-6);
    }
}

/* The voltage after 0.2 s of a flow that grows by a tenth. */
static lane after_ramp(int steps, bool exponential)
{
    struct thermistor thermistor = paper_thermistor();
    struct bead bead = bead_steady(&thermistor, lane_of(0.1));
    for (int step = 1; step <= steps; step++) {
        lane cooling =
            thermistor_cooling(&thermistor, log_speed(lane_of(0.1 + 0.01 * step / steps)));
        if (exponential)
            bead_exponential_step(&thermistor, &bead, cooling, lane_of(0.2 / steps));
        else
            bead_euler_step(&thermistor, &bead, cooling, lane_of(0.2 / steps));
        bead_update_voltage(&thermistor, &bead);
    }
    return bead.voltage;
}

TEST(exponential_steps_follow_fine_euler_steps)
{
    lane fine = after_ramp(20000, false);
    ASSERT_LANE_NEAR(after_ramp(20, true) - fine, 0, 1e-6);
    ASSERT_LANE_NEAR(after_ramp(1, true) - fine, 0, 2e-4);
}

TEST(head_on_flow_rises_near_the_wall)
{
    const double gaps[] = {0.4, 0.2, 0.1, 0.05};
    const double flows[] = {29.3207, 29.6117, 30.9329, 34.9410};
    vec3 velocity = {lane_of(0.1)};
    lane open = open_flow(velocity, place_at(11.25));
    ASSERT_LANE_NEAR(1000 * open, 29.264, 5e-4);
    for (int i = 0; i < 4; i++) {
        struct image image =
            image_of(velocity, (vec3){lane_of(1.0)}, lane_of(gaps[i] + RADIUS), lane_of(RADIUS));
        ASSERT_LANE_NEAR(1000 * (open + image_flow(&image, place_at(11.25))), flows[i], 5e-5);
    }
}

static vec3 dipole(vec3 r, vec3 v)
{
    lane r2 = vec3_dot(r, r);
    return vec3_scale(vec3_sub(vec3_scale(r, 3 * vec3_dot(v, r)), vec3_scale(v, r2)),
                      RADIUS * RADIUS * RADIUS / (2 * r2 * r2 * lane_sqrt(r2)));
}

TEST(flow_is_that_of_two_dipoles_in_any_direction)
{
    vec3 velocity = {lane_of(0.3), lane_of(-0.1), lane_of(0.05)};
    vec3 direction = {lane_of(2 / 7.0), lane_of(6 / 7.0), lane_of(-3 / 7.0)};
    vec3 mirrored = vec3_add_scaled(velocity, direction, -2 * vec3_dot(velocity, direction));
    struct image image = image_of(velocity, direction, lane_of(0.2), lane_of(RADIUS));
    for (int azimuth = -90; azimuth <= 90; azimuth += 15) {
        struct place place = place_at(azimuth);
        vec3 r = {RADIUS * place.cosine, RADIUS * place.sine};
        vec3 water = vec3_add(dipole(r, velocity),
                              dipole(vec3_add_scaled(r, direction, lane_of(-0.4)), mirrored));
        lane expected = vec3_dot(vec3_sub(water, velocity), (vec3){-place.sine, place.cosine});
        ASSERT_LANE_NEAR(open_flow(velocity, place) + image_flow(&image, place) - expected, 0,
                         1e-15);
    }
}
