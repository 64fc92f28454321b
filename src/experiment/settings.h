/* The [experiment] section. */
#pragma once

#include "src/experiment/entries.h"
#include "src/experiment/input.h"

enum setting {
    SETTING_STUDY,
    SETTING_RUNS,
    SETTING_SEED,
    SETTING_TITLE,
    SETTING_SAMPLER,
    SETTING_CONFIDENCE,
    SETTING_BASELINE,
    SETTING_STORE,
    SETTING_PRECISION,
    SETTING_SENSITIVITY,
    SETTING_COUNT
};
enum sampler { SAMPLER_RANDOM, SAMPLER_LHS, SAMPLER_SOBOL };
enum store { STORE_RUNS, STORE_SUMMARY };

extern const char *const setting_names[], *const sampler_names[], *const store_names[];

struct settings {
    const struct study *study;
    uint64_t runs; /* per point */
    uint64_t seed;
    const char *title;
    enum sampler sampler;
    double confidence;
    int baseline; /* a case, or -1 */
    enum store store;
    int precision_output; /* or -1 */
    double precision;     /* the half-width to reach, in that output's unit */
    bool sensitivity;
    int lines[SETTING_COUNT]; /* 0 where not given */
};

bool settings_read(const struct input *input, const struct entries *entries, struct pool *pool,
                   struct settings *settings, struct error *error);
