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
    SETTING_CASES, /* from here on, a key gives way to a field of its name */
    SETTING_IGNORED_COLUMNS,
    SETTING_RUN_TIMEOUT,
    SETTING_RARE,
    SETTING_RARE_GUIDE,
    SETTING_SEARCH_RUNS,
    SETTING_OBJECTIVE, /* has several names, which come last */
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
    double run_timeout;                 /* s; infinite where not given */
    const char *written[SETTING_COUNT]; /* NULL where not given */
    const char *keys[SETTING_COUNT];    /* likewise: by which name */
    int lines[SETTING_COUNT];           /* 0 where not given */
};

/* `studies` ends with NULL. The methods read their own keys, from `written`. */
bool settings_read(const struct input *input, const struct entries *entries,
                   const struct study *const *studies, struct pool *pool, struct settings *settings,
                   struct error *error);

/* A setting's text without its quotes; NULL where it is not given, or is `none`. */
char *setting_text(const struct settings *settings, enum setting setting, struct pool *pool);

/* One of some words; and a number, which may carry a unit that converts to this one. */
bool setting_word(const char *text, const char *const *words, int *index, struct error *error);
bool setting_quantity(const char *text, const char *unit, double *number, struct error *error);

/* Puts the setting's place, key and value in front of an error, and is false. */
bool setting_locate(const struct input *input, const struct settings *settings,
                    enum setting setting, struct error *error);
