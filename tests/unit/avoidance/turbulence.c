/* The field of turbulence against its definition. */
#include "kernels/avoidance/turbulence.h"
#include "tests/unit/avoidance/checks.h"

#define RMS 0.02   /* m/s */
#define LENGTH 0.3 /* m */

static void draw(int run, struct wave *waves)
{
    turbulence_draw(&(struct turbulence){RMS, LENGTH}, stream_open(TEST_SEED, run), waves);
}

/* In a cube that holds many eddies. */
static vec3 random_point(stream *source)
{
    vec3 point;
    point.x = stream_uniform(source);
    point.y = stream_uniform(source);
    point.z = stream_uniform(source);
    return vec3_scale(point, 1000 * LENGTH);
}

/* The standard errors are 0.007 of RMS for the mean, and 0.005 for the root mean square. */
TEST(each_field_has_the_stated_root_mean_square_in_each_component)
{
    enum { POINTS = 20000 };
    stream source = stream_open(1, 0);
    for (int run = 0; run < 3; run++) {
        struct wave waves[WAVE_COUNT];
        draw(run, waves);
        vec3 mean = {0};
        vec3 square = {0};
        for (int i = 0; i < POINTS; i++) {
            vec3 water = turbulence_at(waves, random_point(&source));
            mean = vec3_add_scaled(mean, water, 1.0 / POINTS);
            square = vec3_add_scaled(square, vec3_multiply(water, water), 1.0 / POINTS);
        }
        ASSERT_NEAR(vec3_norm(mean), 0, 0.03 * RMS);
        ASSERT_NEAR(sqrt(square.x), RMS, 0.02 * RMS);
        ASSERT_NEAR(sqrt(square.y), RMS, 0.02 * RMS);
        ASSERT_NEAR(sqrt(square.z), RMS, 0.02 * RMS);
    }
}

/* Continuity ties the correlation across a line to that along it. Standard errors are 0.008. */
TEST(correlations_are_drydens)
{
    enum { RUNS = 1000, POINTS = 20, LAGS = 4 };
    const double lags[LAGS] = {0.2, 0.5, 1, 2};
    vec3 products[LAGS] = {0};
    stream source = stream_open(1, 0);
    for (int run = 0; run < RUNS; run++) {
        struct wave waves[WAVE_COUNT];
        draw(run, waves);
        for (int i = 0; i < POINTS; i++) {
            vec3 point = random_point(&source);
            vec3 here = vec3_scale(turbulence_at(waves, point), 1 / (RMS * RMS * RUNS * POINTS));
            for (int k = 0; k < LAGS; k++) {
                vec3 there = turbulence_at(waves, vec3_add(point, (vec3){lags[k] * LENGTH}));
                products[k] = vec3_add(products[k], vec3_multiply(here, there));
            }
        }
    }
    for (int k = 0; k < LAGS; k++) {
        ASSERT_NEAR(products[k].x, exp(-lags[k]), 0.03);
        ASSERT_NEAR(products[k].y, (1 - lags[k] / 2) * exp(-lags[k]), 0.03);
        ASSERT_NEAR(products[k].z, (1 - lags[k] / 2) * exp(-lags[k]), 0.03);
    }
}

TEST(the_field_has_no_divergence)
{
    const double step = 1e-6; /* m */
    const vec3 axes[] = {{1}, {0, 1}, {0, 0, 1}};
    stream source = stream_open(1, 0);
    for (int run = 0; run < 10; run++) {
        struct wave waves[WAVE_COUNT];
        draw(run, waves);
        vec3 point = random_point(&source);
        double sum = 0;
        double size = 0;
        for (int i = 0; i < 3; i++) {
            vec3 ahead = turbulence_at(waves, vec3_add_scaled(point, axes[i], step));
            vec3 behind = turbulence_at(waves, vec3_add_scaled(point, axes[i], -step));
            double change = vec3_dot(vec3_sub(ahead, behind), axes[i]);
            sum += change;
            size += fabs(change);
        }
        ASSERT_NEAR(sum / size, 0, 1e-5);
    }
}
