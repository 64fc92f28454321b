/* Whole runs: one answer in any company, and the bound against a linear case. */
#include "kernels/streamer/survey.h"
#include "src/base/cpu.h"
#include "tests/unit/streamer/folaga.h"
#include "tests/unit/unit.h"

static void simulate(enum isa isa, const struct scenario *scenarios, int first, int count,
                     struct survey_result *results)
{
    struct survey_run runs[32];
    for (int i = 0; i < count; i++)
        runs[i] = (struct survey_run){&scenarios[first + i], first + i, &results[first + i]};
    CU_ASSERT(survey_simulate(isa, runs, count, (struct noise){7}, &(struct survey_watcher){0}));
}

/* Neighbours differ in everything that may differ within a group, and in some that may not. */
static struct scenario odd_one(int i)
{
    static const double times[] = {0, 2, 9}, norths[] = {0, 2, 4}, easts[] = {0, 0, 6};
    static const double depths[] = {5, 5, 6}, ones[] = {1, 1, 1}, ranges[] = {21, 20.7, NAN};
    struct scenario scenario = folaga_scenario();
    scenario.tow.links = i % 7 == 6 ? 2 : 3;
    scenario.tow.link_length = i % 11 == 10 ? 0.2 : 1 + 0.01 * i;
    scenario.duration = 3 + 0.37 * (i % 4);
    scenario.settle_time = 0.5 * (i % 3);
    scenario.geometry = (struct geometry){i % 4,
                                          0.8,
                                          5,
                                          1,
                                          20,
                                          1,
                                          6,
                                          {3, times, norths, easts, depths},
                                          i % 5,
                                          i % 2,
                                          {{-5, 20, 0}, {9, 0, 0}, {0, 3, 1}, {1, -9, 2}}};
    for (int sensor = 0; sensor < SENSOR_COUNT; sensor++)
        scenario.frequency[sensor] = (i + 2 * sensor) % 5 * 1.7;
    scenario.range_dropout = 0.2 * (i % 3);
    scenario.range_outliers = 0.3 * (i % 2);
    scenario.outlier_sigma = 5;
    scenario.jacobian_frequency = 10.0 / (1 + i % 4);
    scenario.estimate_current = i % 3 > 0;
    scenario.bound = i >= 12;
    scenario.tow.link_inertia = i % 9 == 8 ? INERTIA_MORISON : INERTIA_SLENDER_BODY;
    scenario.bias = (struct biases){i - 10, 1e-5 * i, 0.01 * (i % 3)};
    scenario.bias_sigma = (struct biases){i, 3e-4 * (i % 2), 0.02};
    scenario.usbl_bias = 0.2 * (i % 4);
    scenario.sparker_position_error = i % 3;
    scenario.estimate_biases = i >= 20;
    if (i >= 24)
        scenario.geometry.sparkers = 3 + i % 5 / 4;
    if (i % 8 == 3)
        scenario.picks = (struct picks){3, times, ones, ones, ranges};
    if (i == 5)
        scenario.sea.force_disturbance = 1e9;
    return scenario;
}

static bool same_bits(const struct survey_result *a, const struct survey_result *b)
{
    size_t skip = offsetof(struct survey_result, auv_rmse);
    return a->finite == b->finite && a->diverged == b->diverged &&
           memcmp((const char *)a + skip, (const char *)b + skip, sizeof *a - skip) == 0;
}

TEST(a_run_is_the_same_alone_and_in_any_company)
{
    enum { RUNS = 32 };
    struct scenario scenarios[RUNS];
    struct survey_result alone[RUNS];
    struct survey_result together[RUNS];
    for (int i = 0; i < RUNS; i++) {
        scenarios[i] = odd_one(i);
        simulate(ISA_GENERIC, scenarios, i, 1, alone);
        CU_ASSERT_EQUAL(alone[i].finite, i != 5);
    }
    FOR_EACH_ISA(isa) {
        simulate(isa, scenarios, 0, RUNS, together);
        for (int i = 0; i < RUNS; i++)
            CU_ASSERT(same_bits(&alone[i], &together[i]));
    }
}

/* Sum over the first `fixes` seconds, of t to this power. */
static double power_sum(int fixes, int power)
{
    double sum = 0;
    for (int t = 1; t <= fixes; t++)
        sum += pow(t, power);
    return sum;
}

/* The variance of p + c t, from priors on p and c and a fix of it each second. */
static double line_fit_variance(double position, double current, double fix, int step)
{
    double time = step * STEP_TIME;
    double pp = 1 / (position * position) + power_sum(step / 10, 0) / (fix * fix);
    double pc = power_sum(step / 10, 1) / (fix * fix);
    double cc = 1 / (current * current) + power_sum(step / 10, 2) / (fix * fix);
    return (cc - 2 * pc * time + pp * time * time) / (pp * cc - pc * pc);
}

/* With no disturbance, no shear and only the first position and the current unknown, the tow is a
 * known shape that drifts. */
static struct scenario usbl_alone(double current_sigma)
{
    struct scenario scenario = folaga_scenario();
    scenario.sea = (struct sea){.current_sigma = current_sigma, .shear_time = 20};
    scenario.initial = (struct initial_error){.position = 1};
    memset(scenario.frequency, 0, sizeof scenario.frequency);
    scenario.frequency[SENSOR_USBL] = 1;
    scenario.duration = 15;
    scenario.settle_time = 5;
    scenario.bound = 1;
    return scenario;
}

/* Locating that by USBL is a straight-line fit on each axis. */
TEST(the_bound_is_exact_in_a_linear_case)
{
    struct scenario scenario = usbl_alone(0.1);
    struct survey_result result;
    simulate(ISA_GENERIC, &scenario, 0, 1, &result);

    double sum = 0;
    for (int step = 51; step <= 150; step++)
        sum += 2 * line_fit_variance(1, 0.1, 0.2, step) + line_fit_variance(1, 1e-20, 0.2, step);
    ASSERT_NEAR(result.tail_bound, sqrt(sum / 100), 1e-12);
    ASSERT_NEAR(result.tail_sigma, result.tail_bound, 1e-12);
}

/* With only the first position unknown, n fixes that share an offset are worth one fix whose
 * variance is the offset's plus an nth of the noise's. */
TEST(an_offset_in_every_fix_does_not_average_out)
{
    struct scenario scenario = usbl_alone(0);
    scenario.usbl_bias = 0.5;
    scenario.estimate_biases = true;
    struct survey_result result;
    simulate(ISA_GENERIC, &scenario, 0, 1, &result);

    double sum = 0;
    for (int step = 51; step <= 150; step++)
        sum += 3 / (1 + 1 / (0.5 * 0.5 + 0.2 * 0.2 / power_sum(step / 10, 0)));
    ASSERT_NEAR(result.tail_bound, sqrt(sum / 100), 1e-12);
    ASSERT_NEAR(result.tail_sigma, result.tail_bound, 1e-12);
}

static bool after_three_polls(const void *polls)
{
    return ++*(int *)polls > 3;
}

TEST(a_cancelled_survey_stops_at_once)
{
    struct scenario scenario = folaga_scenario();
    struct survey_result result;
    int polls = 0;
    struct survey_watcher watcher = {.cancelled = after_three_polls, .context = &polls};
    survey_simulate(ISA_GENERIC, &(struct survey_run){&scenario, 0, &result}, 1, (struct noise){1},
                    &watcher);
    CU_ASSERT_EQUAL(polls, 4);
}
