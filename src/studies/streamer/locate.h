/* The streamer study on a recorded survey. */
#pragma once

#include "kernels/streamer/locate.h"
#include "src/studies/streamer/parameters.h"

enum { LOCATED_SIGNAL_COUNT = 44 };
extern const struct signal located_signals[];

bool streamer_locate(struct located_survey *survey, struct error *error);

/* What the parts of that share. All times are on the clock of the ranges. */
struct located {
    struct located_survey *survey;
    const struct streamer_parameters *own;
    const struct table_origin *map; /* of the positions, if they were angles; or NULL */
    struct scenario scenario;
    struct logbook log;
    struct location location;
    struct pool pool;
};

/* A time for a message: a date, or seconds with their unit. */
const char *located_time(struct located *located, double time);

/* One of the kernel's constants, in the unit of its parameter. */
struct estimate located_constant(int constant, struct estimate estimate);

/* Fills the survey's trace, and names its columns. */
void located_record(struct located *located);

/* Fills the survey's account of the fit, and its warnings. */
void located_judge(struct located *located);

/* Each looks for one mistake in a survey that fits badly, and is true if it has warned of it. */
bool suspect_heading(struct located *located);
bool suspect_numbering(struct located *located);
bool suspect_clock(struct located *located);
bool suspect_lag(struct located *located);
bool suspect_weight(struct located *located);

#define located_warn(located, ...)                            \
    (buffer_print(&(located)->survey->warnings, __VA_ARGS__), \
     buffer_print(&(located)->survey->warnings, "\n"))
