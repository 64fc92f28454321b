/* A vehicle's log, and a rough idea of its motion that comes straight from it. That idea shrugs off
 * outliers, and is only good enough to start a filter and to keep it on its way. */
#pragma once

#include "kernels/streamer/scenario.h"

/* A value of NaN is no reading. North and east come together. */
struct logbook {
    int rows;
    const double *time;                 /* [rows], which never falls */
    const double *value[CHANNEL_COUNT]; /* [rows] each */
    double fix_noise;                   /* m */
    double speed, depth;                /* to assume if the log does not tell */

    int count[CHANNEL_COUNT];   /* of each channel's readings, and ... */
    int *row_of[CHANNEL_COUNT]; /* ... [count] their rows */
};

/* Fills in those last two. False if memory is short; logbook_free follows either way. */
bool logbook_index(struct logbook *log);
void logbook_free(struct logbook *log);

/* Reorders the values. NaN if there are none. */
double median_of(double *values, int count);

/* The first of `count` rising times that is not before `time`, or `count`. */
int first_from(const double *times, int count, double time);

/* How many of a channel's readings are before a time, and the time of one by that number. */
int logbook_before(const struct logbook *log, enum channel channel, double time);
double logbook_time(const struct logbook *log, enum channel channel, int reading);

/* Seconds to the channel's nearest reading; infinite if it has none. */
double logbook_gap(const struct logbook *log, enum channel channel, double time);

/* The velocity over the ground that the fixes around a time show. False if there are too few. */
bool logbook_course(const struct logbook *log, double time, double *course, double *speed);

/* A channel's rough value, but for north and east. Where it has no readings, that is the course and
 * speed of the fixes, or else what is assumed, or else 0. */
double logbook_rough(const struct logbook *log, enum channel channel, double time);

/* The way made north and east between two times, by those values. */
void logbook_reckon(const struct logbook *log, double from, double to, double way[2]);

/* The position at a time by the nearest fixes, of which there must be one. */
void logbook_position(const struct logbook *log, double time, double position[2]);
