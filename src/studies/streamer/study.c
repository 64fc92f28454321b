/* Study `streamer`: how well a Kalman filter locates the hydrophones that an AUV tows. */
#include "src/studies/streamer/locate.h"
#include "src/studies/streamer/parameters.h"
#include "src/studies/streamer/replay.h"

#include <stdlib.h>

enum {
    TAIL_RMSE,
    HYDROPHONE_RMSE,
    AUV_RMSE,
    TAIL_RMSE_ALONG,
    TAIL_RMSE_ACROSS,
    TAIL_RMSE_DEPTH,
    TAIL_SIGMA,
    TAIL_BOUND,
    NEES,
    NIS,
    RANGE_RESIDUAL,
    RANGES_REJECTED,
    DIVERGED,
    OUTPUT_COUNT
};

static const struct output outputs[OUTPUT_COUNT] = {
    [TAIL_RMSE] = {"tail_rmse", FIELD_REAL, "m",
                   "root mean square error in the last hydrophone's position", .headline = true,
                   .label = "tail RMS error", .prefer = PREFER_LOWER},
    [HYDROPHONE_RMSE] = {"hydrophone_rmse", FIELD_REAL, "m",
                         "root mean square error in each hydrophone's position",
                         .dimension = "hydrophone", .length_from = "links",
                         .label = "hydrophone RMS error"},
    [AUV_RMSE] = {"auv_rmse", FIELD_REAL, "m", "root mean square error in the AUV's position",
                  .label = "AUV RMS error", .prefer = PREFER_LOWER},
    [TAIL_RMSE_ALONG] = {"tail_rmse_along", FIELD_REAL, "m",
                         "the part of tail_rmse along the planned heading",
                         .label = "along-track tail RMS error"},
    [TAIL_RMSE_ACROSS] = {"tail_rmse_across", FIELD_REAL, "m",
                          "the part of tail_rmse across the planned heading",
                          .label = "cross-track tail RMS error"},
    [TAIL_RMSE_DEPTH] = {"tail_rmse_depth", FIELD_REAL, "m", "the part of tail_rmse in depth",
                         .label = "vertical tail RMS error"},
    [TAIL_SIGMA] = {"tail_sigma", FIELD_REAL, "m", "what the filter itself expects tail_rmse to be",
                    .label = "predicted tail RMS error"},
    [TAIL_BOUND] = {"tail_bound", FIELD_REAL, "m",
                    "posterior Cramer-Rao bound on tail_rmse along the true path; needs bound = on",
                    .label = "Cramer-Rao bound on tail error"},
    [NEES] = {"nees", FIELD_REAL, "1",
              "normalised estimation error squared, per degree of freedom; 1 is consistent",
              .headline = true, .label = "NEES per degree of freedom"},
    [NIS] = {"nis", FIELD_REAL, "1",
             "normalised innovation squared, per accepted measurement; 1 is consistent",
             .label = "NIS per measurement"},
    [RANGE_RESIDUAL] = {"range_residual", FIELD_REAL, "m",
                        "root mean square of accepted ranges minus their predictions",
                        .label = "RMS range residual"},
    [RANGES_REJECTED] = {"ranges_rejected", FIELD_REAL, "1",
                         "share of the ranges that the gate kept out",
                         .warning = "The gate kept many ranges from the filter, so the results do "
                                    "not show what ranging gives, even if nees is near 1. See that "
                                    "the filter's model and noise fit the ranges.",
                         .warn_above = 0.2, .label = "share of ranges rejected"},
    [DIVERGED] = {"diverged", FIELD_SWITCH, "1",
                  "whether tail_rmse passed both 10 tail_sigma and 0.1 m, or the filter overflowed",
                  .headline = true, .label = "divergence rate", .prefer = PREFER_LOWER},
};

static void report(const struct batch *batch, int run, int links,
                   const struct survey_result *result)
{
    if (!result->finite) {
        batch->status[run] = RUN_NON_FINITE;
        return;
    }
    const double values[OUTPUT_COUNT] = {
        [TAIL_RMSE] = result->hydrophone_rmse[links - 1],
        [AUV_RMSE] = result->auv_rmse,
        [TAIL_RMSE_ALONG] = result->tail_rmse_along,
        [TAIL_RMSE_ACROSS] = result->tail_rmse_across,
        [TAIL_RMSE_DEPTH] = result->tail_rmse_depth,
        [TAIL_SIGMA] = result->tail_sigma,
        [TAIL_BOUND] = result->tail_bound,
        [NEES] = result->nees,
        [NIS] = result->nis,
        [RANGE_RESIDUAL] = result->range_residual,
        [RANGES_REJECTED] = result->ranges_rejected,
        [DIVERGED] = result->diverged,
    };
    for (int output = 0; output < OUTPUT_COUNT; output++)
        *batch_output(batch, run, output, 0) = values[output];
    for (int i = 0; i < links; i++)
        *batch_output(batch, run, HYDROPHONE_RMSE, i) = result->hydrophone_rmse[i];
}

static bool is_cancelled(const void *batch)
{
    return batch_cancelled(batch);
}

static void record(const void *batch, const struct snapshot *snapshot)
{
    streamer_record(((const struct batch *)batch)->trace, snapshot);
}

static bool simulate(const struct batch *batch)
{
    const struct streamer_parameters *parameters = batch->parameters;
    struct {
        struct scenario scenario;
        struct survey_result result;
    } *work = calloc(batch->count, sizeof *work);
    struct survey_run *runs = calloc(batch->count, sizeof *runs);
    struct pool pool = {0};
    bool done = work && runs;
    if (done) {
        for (int i = 0; i < batch->count; i++) {
            work[i].scenario = streamer_scenario(&parameters[i], &pool);
            runs[i] = (struct survey_run){&work[i].scenario, batch->numbers[i], &work[i].result};
        }
        if (batch->trace)
            streamer_start_replay(batch->trace, &work[0].scenario);
        struct survey_watcher watcher = {is_cancelled, batch->trace ? record : NULL, batch};
        done = survey_simulate(batch->isa, runs, batch->count, batch->noise, &watcher);
    }
    for (int i = 0; done && i < batch->count && !batch_cancelled(batch); i++)
        report(batch, i, work[i].scenario.tow.links, &work[i].result);
    pool_free(&pool);
    free(work);
    free(runs);
    return done;
}

/* What both model versions have. */
#define STREAMER_STUDY                                                                             \
    .name = "streamer",                                                                            \
    .help = "how well a Kalman filter locates the hydrophones that an AUV tows", .noisy = true,    \
    .in_lanes = true, .parameters_size = sizeof(struct streamer_parameters),                       \
    .parameter_count = STREAMER_PARAMETER_COUNT, .outputs = outputs, .output_count = OUTPUT_COUNT, \
    .signals = streamer_signals, .signal_count = STREAMER_SIGNAL_COUNT, .check = streamer_check,   \
    .simulate = simulate

static const struct study release_1_study = {
    STREAMER_STUDY,
    .version = 1,
    .parameters = streamer_parameter_table,
    .difference = "link_inertia = morison, which misplaces the tail in turns; a new output file "
                  "gets slender_body",
};

const struct study streamer_study = {
    STREAMER_STUDY,
    .version = 2,
    .parameters = streamer_parameter_table + 1,
    .as_release_1 = &release_1_study,
    .locate_survey = streamer_locate,
    .survey_signals = located_signals,
    .survey_signal_count = LOCATED_SIGNAL_COUNT,
};
