/* Cleans a log in stages, each of which says what it skipped or assumed. */
#include "src/studies/vehicle_log.h"

#include "kernels/lanes/maths.h"
#include "src/studies/projection.h"

#define FARTHEST_FIX 1e6      /* m from the first on each axis, where the scale is 1.2% too large */
#define SAME_PLACE 50         /* m between fixes that share a time */
#define IMPOSSIBLE_SPEED 100  /* m/s */
#define FIRST_SERIAL_DATE 2e4 /* a spreadsheet's days since 1900: the years 1954 */
#define LAST_SERIAL_DATE 8e4  /* and 2119 */
#define EARTH_RADIUS 6371e3   /* m, on average */
#define MIDDLE_LATITUDE 45    /* degrees: gravity anywhere is within 0.3% of that there */

static const struct column_format log_datetime = {WORDS("datetime", "date_time"), "s", -CLOCK_LIMIT,
                                                  CLOCK_LIMIT, COLUMN_ORDERED};
const struct column_format log_timestamp = {WORDS("timestamp", "time_stamp", "unix_time"),
                                            "s",
                                            -CLOCK_LIMIT,
                                            CLOCK_LIMIT,
                                            COLUMN_ORDERED,
                                            .otherwise = &log_datetime};
const struct column_format log_latitude = {WORDS("latitude", "lat"), "degree", -90, 90,
                                           COLUMN_BLANKS};
const struct column_format log_longitude = {WORDS("longitude", "lon", "long", "lng"), "degree",
                                            -180, 360, COLUMN_BLANKS};
const struct column_format log_pressure = {WORDS("pressure", "pres"), "dbar", -SURFACE_SLACK, 11000,
                                           COLUMN_BLANKS};

struct log {
    int rows;
    double *line, *time, *north, *east, *depth;
    bool geographic; /* north and east came as latitude and longitude */
    int first_fix;   /* its row */
    struct table_origin *origin;
    struct table_reading *reading;
    struct error *error;
};

static const char *plural(int count)
{
    return count == 1 ? "" : "s";
}

static void copy_row(struct log *log, int to, int from)
{
    double *columns[] = {log->line, log->time, log->north, log->east, log->depth};
    for (int k = 0; k < COUNT_OF(columns); k++)
        columns[k][to] = columns[k][from];
}

static double distance(const struct log *log, int from, int to)
{
    double north = log->north[to] - log->north[from];
    double east = log->east[to] - log->east[from];
    return sqrt(north * north + east * east);
}

void log_fill_blanks(const double *time, double *values, int rows)
{
    for (int before = -1, after = 0; after <= rows; after++) {
        if (after < rows ? isnan(values[after]) : before < 0)
            continue;
        int from = before < 0 ? after : before;
        int to = after < rows ? after : before;
        double span = time[to] - time[from];
        for (int row = before + 1; row < after; row++) {
            double share = span > 0 ? (time[row] - time[from]) / span : 0;
            values[row] = values[from] + share * (values[to] - values[from]);
        }
        before = after;
    }
}

/* Rows without a fix still lend their depths, so this comes before they go. */
static void fill_depths(struct log *log)
{
    int blanks = 0;
    for (int row = 0; row < log->rows; row++)
        blanks += isnan(log->depth[row]) && !isnan(log->north[row]);
    log_fill_blanks(log->time, log->depth, log->rows);
    if (blanks > 0 && !isnan(log->depth[0]))
        table_remark(log->reading, "interpolated %d blank depth%s", blanks, plural(blanks));
}

/* A receiver without a fix may write 0, 0, which shows if the other fixes are far from there. */
static bool is_zero_blank(const struct log *log)
{
    for (int row = 0; log->geographic && row < log->rows; row++)
        if (fabs(log->north[row]) > 1 || fabs(log->east[row]) > 1)
            return true;
    return false;
}

static bool is_fix(const struct log *log, int row, bool zero_is_blank)
{
    double north = log->north[row];
    double east = log->east[row];
    return !isnan(north + east) && !(zero_is_blank && north == 0 && east == 0);
}

static bool drop_rows_without_fix(struct log *log)
{
    bool zero_is_blank = is_zero_blank(log);
    int kept = 0;
    double deepest[2] = {0, 0}; /* of the rows dropped, and kept */
    for (int row = 0; row < log->rows; row++) {
        if (!log->geographic && !isnan(log->north[row]) != !isnan(log->east[row]))
            return refuse(log->error, "line %.0f has only half a position; give the other half",
                          log->line[row]);
        bool has_fix = is_fix(log, row, zero_is_blank);
        deepest[has_fix] = fmax(deepest[has_fix], log->depth[row]);
        if (has_fix)
            copy_row(log, kept++, row);
    }
    int dropped = log->rows - kept;
    if (dropped > 0)
        table_remark(log->reading, "skipped %d row%s without a fix", dropped, plural(dropped));
    if (deepest[0] > deepest[1] + SURFACE_SLACK)
        buffer_print(&log->reading->remarks, ", and with them the deepest part");
    log->rows = kept;
    return kept > 0 || refuse(log->error, "no row has a position");
}

/* Fofonoff and Millard, UNESCO Technical Papers in Marine Science 44 (1983), for water of 0 degC
 * and salinity 35. The pressure is in dbar above the atmosphere's. */
static void convert_pressures(struct log *log)
{
    double sine = lane_sin((log->geographic ? log->north[log->first_fix] : MIDDLE_LATITUDE) *
                           RADIANS_PER_DEGREE);
    double gravity = 9.780318 * (1 + (5.2788e-3 + 2.36e-5 * sine * sine) * sine * sine);
    double low = INFINITY;
    double high = -INFINITY;
    for (int row = 0; row < log->rows; row++) {
        double p = log->depth[row];
        double geopotential = (((-1.82e-15 * p + 2.279e-10) * p - 2.2512e-5) * p + 9.72659) * p;
        log->depth[row] = geopotential / (gravity + 1.092e-6 * p);
        low = fmin(low, log->depth[row]);
        high = fmax(high, log->depth[row]);
    }
    table_remark(log->reading, "depths of %.1f to %.1f m come from pressure, as 0 at the surface",
                 low, high);
}

/* Onto a map, or if that is NULL about the first fix. */
static bool convert_fixes(struct log *log, const struct table_origin *map)
{
    struct projection projection = {GRID_LOCAL, map ? map->latitude : log->north[log->first_fix],
                                    map ? map->longitude : log->east[log->first_fix]};
    log->origin->geographic = true;
    log->origin->latitude = projection.latitude;
    log->origin->longitude = projection.longitude;
    if (!map)
        table_remark(log->reading, "the origin is the first fix, at %.6f, %.6f degrees",
                     projection.latitude, projection.longitude);
    if (!map && fabs(projection.latitude) <= PI / 2 && fabs(projection.longitude) <= PI)
        buffer_print(&log->reading->remarks, " (for radians, write 'lat (rad)' and 'lon (rad)')");
    for (int row = 0; row < log->rows; row++) {
        double *north = &log->north[row];
        double *east = &log->east[row];
        if (isnan(*north))
            continue;
        project(projection, 1, north, east, north, east);
        if (fabs(*north) <= FARTHEST_FIX && fabs(*east) <= FARTHEST_FIX)
            continue;
        if (map)
            return refuse(
                log->error,
                "the position on line %.0f is over %g km from the vehicle's first fix, at "
                "%.6f, %.6f degrees; see to its signs, and to the order of its columns",
                log->line[row], FARTHEST_FIX / 1000, map->latitude, map->longitude);
        return refuse(log->error,
                      "the fixes on lines %.0f and %.0f are over %g km apart, too far for one "
                      "flat map; blank the one that is false, or else split the file",
                      log->line[log->first_fix], log->line[row], FARTHEST_FIX / 1000);
    }
    return true;
}

/* The place on a sphere, in radians from the origin's meridian and from the equator. */
static void place_on_sphere(const struct table_origin *map, double north, double east,
                            double *latitude, double *longitude)
{
    double sine;
    double cosine;
    lane_sincos(map->latitude * RADIANS_PER_DEGREE + north / EARTH_RADIUS, &sine, &cosine);
    double growth = lane_exp(east / EARTH_RADIUS);
    *latitude = lane_asin(2 * sine / (growth + 1 / growth));
    *longitude = lane_atan2((growth - 1 / growth) / 2, cosine);
}

double log_convergence(const struct table_origin *map, double north, double east)
{
    double latitude;
    double longitude;
    place_on_sphere(map, north, east, &latitude, &longitude);
    return lane_atan2(lane_sin(longitude) * lane_sin(latitude), lane_cos(longitude)) /
           RADIANS_PER_DEGREE;
}

/* A sphere's inverse is within 1% of the way from the origin, and each round corrects what it aims
 * at.
 */
void log_to_angles(const struct table_origin *map, double north, double east, double *latitude,
                   double *longitude)
{
    enum { ROUNDS = 12 };
    const double near_enough = 1e-5; /* m */
    double aim[2] = {north, east};
    for (int round = 0; round < ROUNDS; round++) {
        double reached[2];
        place_on_sphere(map, aim[0], aim[1], latitude, longitude);
        *latitude /= RADIANS_PER_DEGREE;
        *longitude = map->longitude + *longitude / RADIANS_PER_DEGREE;
        project((struct projection){GRID_LOCAL, map->latitude, map->longitude}, 1, latitude,
                longitude, &reached[0], &reached[1]);
        if (fabs(north - reached[0]) + fabs(east - reached[1]) < near_enough)
            break;
        aim[0] += north - reached[0];
        aim[1] += east - reached[1];
    }
    double west_end = map->longitude > 180 ? 0 : -180; /* as the log counts them */
    *longitude -= 360 * floor((*longitude - west_end) / 360);
}

/* Seconds of the day have the same size as serial dates, so it takes the speed to tell. */
static bool check_not_days(const struct log *log)
{
    double first = log->time[0];
    double last = log->time[log->rows - 1];
    double length = 0;
    for (int row = 1; row < log->rows; row++)
        length += distance(log, row - 1, row);
    if (first >= FIRST_SERIAL_DATE && last <= LAST_SERIAL_DATE && last > first &&
        length > IMPOSSIBLE_SPEED * (last - first))
        return refuse(log->error,
                      "the times, such as %.10g on line %.0f, look like a spreadsheet's serial "
                      "dates, which count days: as seconds they make the speed %.0f m/s; save them "
                      "as in 2026-05-14 12:00:00, or head the column 'time (day)'",
                      first, log->line[0], length / (last - first));
    return true;
}

static bool merge_repeated_times(struct log *log)
{
    int kept = 0;
    for (int first = 0, row = 0; row < log->rows; row++) {
        if (row == 0 || log->time[row] != log->time[kept - 1]) {
            first = row;
            copy_row(log, kept++, row);
            continue;
        }
        int mean = kept - 1;
        if (distance(log, mean, row) > SAME_PLACE)
            return refuse(log->error,
                          "lines %.0f and %.0f have the same time, but lie %.0f m apart; correct "
                          "the time, or save it with all its digits",
                          log->line[mean], log->line[row], distance(log, mean, row));
        double *columns[] = {log->north, log->east, log->depth};
        for (int k = 0; k < COUNT_OF(columns); k++)
            columns[k][mean] += (columns[k][row] - columns[k][mean]) / (row - first + 1);
    }
    if (kept < log->rows)
        table_remark(log->reading, "averaged rows that share a time, which leaves %d of %d", kept,
                     log->rows);
    log->rows = kept;
    return true;
}

static bool open_log(struct table *table, struct log_columns columns, struct table_reading *reading,
                     struct error *error, struct log *log)
{
    const struct column_format *north = reading->found[columns.north];
    const struct column_format *east = reading->found[columns.east];
    *log = (struct log){table->rows,
                        table->lines,
                        table->columns[columns.time],
                        table->columns[columns.north],
                        table->columns[columns.east],
                        table->columns[columns.depth],
                        north == &log_latitude,
                        .origin = &table->origin,
                        reading,
                        error};
    if (!north != !east)
        return refuse(error,
                      "%s alone is half a position; give north and east, or latitude and longitude",
                      (north ? north : east)->names[0]);
    return !north || log->geographic == (east == &log_longitude) ||
           refuse(error, "%s and %s do not make a position; give both in metres, or both as angles",
                  north->names[0], east->names[0]);
}

bool log_to_track(struct table *table, struct log_columns columns, struct table_reading *reading,
                  struct error *error)
{
    struct log log;
    if (!open_log(table, columns, reading, error, &log))
        return false;
    fill_depths(&log);
    if (!drop_rows_without_fix(&log))
        return false;
    if (reading->found[columns.depth] == &log_pressure && !isnan(log.depth[0]))
        convert_pressures(&log);
    if ((log.geographic && !convert_fixes(&log, NULL)) || !check_not_days(&log) ||
        !merge_repeated_times(&log))
        return false;
    table->rows = log.rows;
    return true;
}

bool log_to_metres(struct table *table, struct log_columns columns, struct table_reading *reading,
                   struct error *error)
{
    struct log log;
    if (!open_log(table, columns, reading, error, &log))
        return false;
    bool zero_is_blank = is_zero_blank(&log);
    bool has_depth = false;
    log.first_fix = -1;
    for (int row = log.rows - 1; row >= 0; row--) {
        has_depth |= !isnan(log.depth[row]);
        if (is_fix(&log, row, zero_is_blank))
            log.first_fix = row;
        else
            log.north[row] = log.east[row] = NAN;
    }
    log.geographic &= log.first_fix >= 0;
    if (reading->found[columns.depth] == &log_pressure && has_depth)
        convert_pressures(&log);
    if (log.geographic && reading->map_is_ambiguous)
        return refuse(error, "the tracks start at different places, so these angles have no one "
                             "origin; give north and east, in metres from a track's first fix");
    if (!log.geographic && log.first_fix >= 0 && reading->map)
        table_remark(reading, "took north and east for metres from the vehicle's first fix");
    return !log.geographic || convert_fixes(&log, reading->map);
}

void log_level_surface(double *depth, int rows, struct table_reading *reading)
{
    int count = 0;
    for (int row = 0; row < rows; row++) {
        if (depth[row] < 0 && depth[row] >= -SURFACE_SLACK) {
            depth[row] = 0;
            count++;
        }
    }
    if (count > 0)
        table_remark(reading, "took %d depth%s just above the surface for 0", count, plural(count));
}
