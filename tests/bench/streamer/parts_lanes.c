/* Calls each hot kernel over and over, on the matrices of a default run. */
#include "kernels/streamer/filter.h"
#include "kernels/streamer/truth.h"
#include "tests/bench/streamer/parts.h"
#include "tests/unit/streamer/folaga.h"

#include <stdio.h>

enum { REPEATS = 2000, MEASUREMENTS = 10 };

static void print_time(const char *name, double start)
{
    printf("%s %g\n", name, (thread_seconds() - start) / REPEATS / LANE_WIDTH);
}

void LANE_NAME(time_truth)(int links)
{
    struct scenario scenario = folaga_scenario();
    scenario.tow.links = links;
    struct group group = group_of(&scenario);
    struct truth truth;
    truth_start(&truth, &group);
    double start = thread_seconds();
    for (int i = 0; i < REPEATS; i++)
        truth_step(&truth);
    print_time("seconds", start);
}

/* Q, the prediction, the ten measurements of an ordinary step, and the factor. */
static void update_covariance(struct covariance *covariance)
{
    lane correction[ERROR_LIMIT];
    struct slope slope;
    covariance_form_noise(covariance);
    covariance_predict(covariance);
    for (int i = 0; i < MEASUREMENTS; i++) {
        slope.count = 0;
        slope_add(&slope, ERROR_LINKS - 1 - i, lane_of(1.0));
        covariance_absorb(covariance,
                          covariance_weigh(covariance, &slope, lane_of(0.0), lane_of(0.01)),
                          EVERY_LANE);
    }
    covariance_commit(covariance, correction);
    covariance_factor(covariance);
}

void LANE_NAME(time_parts)(void)
{
    static struct tow_gains gains;
    struct scenario scenario = folaga_scenario();
    struct group group = group_of(&scenario);
    struct truth truth;
    truth_start(&truth, &group);
    struct tow_loads loads = {0};
    for (int i = 0; i < steps_in(scenario.settle_time); i++)
        loads.auv = truth_step(&truth);
    struct filter_design design = {.model = truth.model, .shear_decay = truth.shear_decay};
    for (int i = 0; i < ERROR_LIMIT; i++)
        design.initial_sigma[i] = lane_of(0.1);
    struct filter *filter = filter_create(&design, &truth.state);
    struct jacobians jacobians = {filter->covariance->transition, filter->covariance->noise_gain};

    double start = thread_seconds();
    for (int i = 0; i < REPEATS; i++) {
        tow_copy(truth.model.links, &filter->estimate, &truth.state);
        tow_step(&truth.model, &filter->estimate, &loads, NULL);
    }
    print_time("step", start);

    struct tow_motion motion;
    tow_accelerate(&truth.model, &truth.state, &loads, &motion);
    start = thread_seconds();
    for (int i = 0; i < STAGES * REPEATS; i++)
        tow_linearise(&truth.model, &motion, &truth.disturbance, &gains);
    print_time("gains", start);

    start = thread_seconds();
    for (int i = 0; i < REPEATS; i++) {
        tow_copy(truth.model.links, &filter->estimate, &truth.state);
        tow_step_with_jacobians(&truth.model, &filter->estimate, &loads, &truth.disturbance,
                                filter->workspace, EVERY_LANE, jacobians);
    }
    print_time("step_with_jacobians", start);

    start = thread_seconds();
    for (int i = 0; i < REPEATS; i++)
        update_covariance(filter->covariance);
    print_time("covariance", start);
    filter_free(filter);
}
