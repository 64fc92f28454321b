/* What makes a vehicle's log into a track: a place in metres at each of rising times. */
#pragma once

#include "src/study/study.h"

#define CLOCK_LIMIT 1e10 /* s: room for times counted from 1970 */
#define SURFACE_SLACK 1  /* m by which a gauge at the surface may read above it */

/* Stand-ins, for the `otherwise` of the columns of time, north, east and depth. */
extern const struct column_format log_timestamp, log_latitude, log_longitude, log_pressure;

/* Where those columns are in a table. */
struct log_columns {
    int time, north, east, depth;
};

/* Converts the stand-ins, drops rows without a fix, merges those of one time and fills gaps in the
 * depth, which stays NaN if the log has none. A table that needs none of this keeps every bit. */
bool log_to_track(struct table *table, struct log_columns columns, struct table_reading *reading,
                  struct error *error);

/* Only converts the stand-ins, onto the map of an earlier table if there is one. Half a position
 * becomes none. */
bool log_to_metres(struct table *table, struct log_columns columns, struct table_reading *reading,
                   struct error *error);

/* Interpolates the blanks among some values, and holds the first and the last beyond them. */
void log_fill_blanks(const double *time, double *values, int rows);

/* For a place on a table's map: its latitude and longitude, and the degrees by which the map's
 * north lies east of true north there. */
void log_to_angles(const struct table_origin *map, double north, double east, double *latitude,
                   double *longitude);
double log_convergence(const struct table_origin *map, double north, double east);

/* Puts depths up to SURFACE_SLACK above the surface on it. */
void log_level_surface(double *depth, int rows, struct table_reading *reading);
