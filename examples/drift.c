/* A plugin study: how far has dead reckoning drifted by the end of a dive? See docs/plugins.md. */
#include <math.h>
#include <shoal.h>

enum { SPEED, DIVE_TIME, COMPASS_BIAS, COMPASS_NOISE, TOLERANCE };
static const struct shoal_parameter parameters[] = {
    {"speed", "m/s", "1.5", 0, 10, "speed through the water"},
    {"dive_time", "s", "600", 1, 1e5, "time between position fixes"},
    {"compass_bias", "degree", "normal(0, 1)", -30, 30, "constant error of the heading"},
    {"compass_noise", "degree", "2", 0, 30, "its random error, new every second"},
    {"tolerance", "m", "25", 0, 1e4, "drift that the survey can accept"},
};

enum { DRIFT, ON_TRACK };
static const struct shoal_output outputs[] = {
    {"drift", "m", "distance from the planned position at the end"},
    {"on_track", "1", "whether that is within the tolerance", SHOAL_SWITCH},
};

static const struct shoal_signal signals[] = {
    {"along", "m", "error along the track"},
    {"across", "m", "error across it"},
};

static int simulate(struct shoal_run *run)
{
    const double *value = run->parameters;
    double error[2] = {0, 0};
    for (int second = 1; second <= value[DIVE_TIME]; second++) {
        double degrees = value[COMPASS_BIAS] + value[COMPASS_NOISE] * run->normal(run, "compass");
        error[0] += value[SPEED] * (cos(degrees * M_PI / 180) - 1);
        error[1] += value[SPEED] * sin(degrees * M_PI / 180);
        run->record(run, second, error);
    }
    run->outputs[DRIFT] = sqrt(error[0] * error[0] + error[1] * error[1]);
    run->outputs[ON_TRACK] = run->outputs[DRIFT] <= value[TOLERANCE];
    return 0;
}

const struct shoal_study shoal_study = {
    .plugin_version = SHOAL_PLUGIN_VERSION,
    .name = "drift",
    .help = "how far dead reckoning drifts in a dive",
    .model_version = 1,
    .parameters = parameters,
    .parameter_count = SHOAL_COUNT(parameters),
    .outputs = outputs,
    .output_count = SHOAL_COUNT(outputs),
    .signals = signals,
    .signal_count = SHOAL_COUNT(signals),
    .simulate = simulate,
};
