/* Their columns, and what is done to each once it is read. */
#include "src/studies/streamer/tables.h"
#include "kernels/streamer/logbook.h"
#include "src/studies/vehicle_log.h"

#include <math.h>

#define MAP_LIMIT 2e7 /* m: room for UTM coordinates */

static const struct column_format track_columns[] = {
    [TRACK_TIME] = {WORDS("time"), "s", -CLOCK_LIMIT, CLOCK_LIMIT, COLUMN_ORDERED, &log_timestamp},
    [TRACK_NORTH] = {WORDS("north"), "m", -MAP_LIMIT, MAP_LIMIT, COLUMN_BLANKS, &log_latitude},
    [TRACK_EAST] = {WORDS("east"), "m", -MAP_LIMIT, MAP_LIMIT, COLUMN_BLANKS, &log_longitude},
    [TRACK_DEPTH] = {WORDS("depth"), "m", -SURFACE_SLACK, DEPTH_LIMIT,
                     COLUMN_OPTIONAL | COLUMN_BLANKS, &log_pressure},
};

static bool complete_track(struct table *table, struct table_reading *reading,
                           const void *parameters, struct error *error)
{
    (void)parameters;
    const struct log_columns columns = {TRACK_TIME, TRACK_NORTH, TRACK_EAST, TRACK_DEPTH};
    if (!log_to_track(table, columns, reading, error))
        return false;
    log_level_surface(table->columns[TRACK_DEPTH], table->rows, reading);
    if (isnan(table->columns[TRACK_DEPTH][0]))
        table_remark(reading, "it has no depth or pressure, so the parameter depth holds");
    return true;
}

const struct table_format track_format = {track_columns, COUNT_OF(track_columns), complete_track};

static const struct column_format pick_columns[] = {
    [PICK_TIME] = {WORDS("time"), "s", -CLOCK_LIMIT, CLOCK_LIMIT, COLUMN_ORDERED, &log_timestamp},
    [PICK_SPARKER] = {WORDS("sparker"), "1", 1, SPARKER_LIMIT, COLUMN_WHOLE},
    [PICK_HYDROPHONE] = {WORDS("hydrophone"), "1", 1, LINK_LIMIT, COLUMN_WHOLE},
    [PICK_RANGE] = {WORDS("range"), "m", 0, 1e5, COLUMN_BLANKS},
};
const struct table_format pick_format = {pick_columns, COUNT_OF(pick_columns)};

static void keep_row(struct table *table, int columns, int to, int from)
{
    table->lines[to] = table->lines[from];
    for (int k = 0; k < columns; k++)
        table->columns[k][to] = table->columns[k][from];
}

#define READING (COLUMN_OPTIONAL | COLUMN_BLANKS)
#define ANY_NUMBER -1e100, 1e100, READING

static const struct column_format navigation_columns[1 + CHANNEL_COUNT] = {
    [NAVIGATION_TIME] = {WORDS("time"), "s", -CLOCK_LIMIT, CLOCK_LIMIT, COLUMN_ORDERED,
                         &log_timestamp},
    [1 + CHANNEL_NORTH] = {WORDS("north"), "m", -MAP_LIMIT, MAP_LIMIT, READING, &log_latitude},
    [1 + CHANNEL_EAST] = {WORDS("east"), "m", -MAP_LIMIT, MAP_LIMIT, READING, &log_longitude},
    [1 + CHANNEL_DEPTH] = {WORDS("depth"), "m", ANY_NUMBER, &log_pressure},
    [1 + CHANNEL_ROLL] = {WORDS("roll"), "degree", ANY_NUMBER},
    [1 + CHANNEL_PITCH] = {WORDS("pitch"), "degree", ANY_NUMBER},
    [1 + CHANNEL_HEADING] = {WORDS("heading"), "degree", ANY_NUMBER},
    [1 + CHANNEL_SURGE] = {WORDS("surge"), "m/s", ANY_NUMBER},
    [1 + CHANNEL_SWAY] = {WORDS("sway"), "m/s", ANY_NUMBER},
    [1 + CHANNEL_HEAVE] = {WORDS("heave"), "m/s", ANY_NUMBER},
};

/* Instruments write numbers such as -32.768 or 9999 for no reading. A heading may count on past a
 * full turn, unless it gets there by a jump. */
static bool blank_impossible(struct table *table, enum channel channel,
                             struct table_reading *reading, struct error *error)
{
    static const double range[CHANNEL_COUNT][2] = {[CHANNEL_DEPTH] = {-5, DEPTH_LIMIT},
                                                   [CHANNEL_ROLL] = {-360, 360},
                                                   [CHANNEL_PITCH] = {-90, 90},
                                                   [CHANNEL_HEADING] = {-450, 450},
                                                   [CHANNEL_SURGE] = {-9, 9},
                                                   [CHANNEL_SWAY] = {-9, 9},
                                                   [CHANNEL_HEAVE] = {-9, 9}};
    const struct column_format *column = &navigation_columns[NAVIGATION_CHANNELS + channel];
    double *values = table->columns[NAVIGATION_CHANNELS + channel];
    double last = 0;
    int counts[2] = {0, 0}; /* blanked, and kept */
    int first = 0;
    for (int row = 0; row < table->rows; row++) {
        double value = values[row];
        if (isnan(value))
            continue;
        bool possible = (value >= range[channel][0] && value <= range[channel][1]) ||
                        (channel == CHANNEL_HEADING && fabs(value - last) < 90);
        first = !possible && counts[0] == 0 ? row : first;
        counts[possible]++;
        last = possible ? value : last;
        values[row] = possible ? value : NAN;
    }
    if (counts[0] > counts[1])
        return refuse(
            error,
            "line %.0f: most of the column %s is outside %g to %g %s; give its unit in "
            "brackets after its name, see to its sign, or blank the cells that are no readings",
            table->lines[first], column->names[0], range[channel][0], range[channel][1],
            column->unit);
    if (counts[0] > 0)
        table_remark(reading,
                     "took an impossible %s for no reading in %d row%s, first on line %.0f",
                     column->names[0], counts[0], counts[0] == 1 ? "" : "s", table->lines[first]);
    return true;
}

/* Many loggers write the latest fix in every row. Taken for new ones, the repeats would hold the
 * vehicle back, and shrink its sigmas. */
static void blank_held_fixes(struct table *table, struct table_reading *reading)
{
    double *north = table->columns[NAVIGATION_CHANNELS + CHANNEL_NORTH];
    double *east = table->columns[NAVIGATION_CHANNELS + CHANNEL_EAST];
    int held = 0;
    for (int row = table->rows - 1; row > 0; row--) {
        if (north[row] == north[row - 1] && east[row] == east[row - 1]) {
            north[row] = east[row] = NAN;
            held++;
        }
    }
    if (held > 0)
        table_remark(reading, "took a position that repeats the row above for no fix in %d row%s",
                     held, held == 1 ? "" : "s");
}

static bool complete_navigation(struct table *table, struct table_reading *reading,
                                const void *parameters, struct error *error)
{
    (void)parameters;
    const struct log_columns columns = {NAVIGATION_TIME, NAVIGATION_CHANNELS + CHANNEL_NORTH,
                                        NAVIGATION_CHANNELS + CHANNEL_EAST,
                                        NAVIGATION_CHANNELS + CHANNEL_DEPTH};
    if (!log_to_metres(table, columns, reading, error))
        return false;
    for (int channel = CHANNEL_DEPTH; channel < CHANNEL_COUNT; channel++)
        if (!blank_impossible(table, channel, reading, error))
            return false;
    blank_held_fixes(table, reading);

    double *const *values = table->columns + NAVIGATION_CHANNELS;
    double convergence = 0;
    int kept = 0;
    for (int row = 0; row < table->rows; row++) {
        if (table->origin.geographic && !isnan(values[CHANNEL_NORTH][row]))
            convergence = log_convergence(&table->origin, values[CHANNEL_NORTH][row],
                                          values[CHANNEL_EAST][row]);
        values[CHANNEL_HEADING][row] -= convergence;
        bool has_reading = false;
        for (int channel = 0; channel < CHANNEL_COUNT; channel++)
            has_reading |= !isnan(values[channel][row]);
        if (has_reading)
            keep_row(table, COUNT_OF(navigation_columns), kept++, row);
    }
    table->rows = kept;
    return kept > 0 ||
           refuse(error,
                  "no row has a reading; besides time, the columns are north and east "
                  "or latitude and longitude, depth, heading, pitch, roll, surge, sway and heave");
}

const struct table_format navigation_format = {navigation_columns, COUNT_OF(navigation_columns),
                                               complete_navigation};

static const struct column_format sparker_columns[] = {
    [SPARKER_TIME] = {WORDS("time"), "s", -CLOCK_LIMIT, CLOCK_LIMIT, 0, &log_timestamp},
    [SPARKER_NUMBER] = {WORDS("sparker"), "1", 1, SPARKER_LIMIT, COLUMN_OPTIONAL | COLUMN_WHOLE},
    [SPARKER_NORTH] = {WORDS("north"), "m", -MAP_LIMIT, MAP_LIMIT, COLUMN_BLANKS, &log_latitude},
    [SPARKER_EAST] = {WORDS("east"), "m", -MAP_LIMIT, MAP_LIMIT, COLUMN_BLANKS, &log_longitude},
    [SPARKER_DEPTH] = {WORDS("depth"), "m", -SURFACE_SLACK, DEPTH_LIMIT, READING, &log_pressure},
};

/* Adds one sparker's rows of `from` to the table, which has room. */
static bool gather_sparker(struct table *table, const struct table *from, int sparker,
                           struct table_reading *reading, struct error *error)
{
    double *time = table->columns[SPARKER_TIME];
    int first = table->rows;
    int skipped = 0;
    for (int row = 0; row < from->rows; row++) {
        double now = from->columns[SPARKER_TIME][row];
        double last = table->rows > first ? time[table->rows - 1] : -INFINITY;
        if (fmax(from->columns[SPARKER_NUMBER][row], 1) != sparker)
            continue;
        if (now < last)
            return refuse(error, "line %.0f: sparker %d's time runs backwards; sort the rows",
                          from->lines[row], sparker);
        if (now == last || isnan(from->columns[SPARKER_NORTH][row])) {
            skipped++;
            continue;
        }
        table->lines[table->rows] = from->lines[row];
        for (int k = 0; k < COUNT_OF(sparker_columns); k++)
            table->columns[k][table->rows] = k == SPARKER_NUMBER ? sparker : from->columns[k][row];
        table->rows++;
    }
    log_fill_blanks(time + first, table->columns[SPARKER_DEPTH] + first, table->rows - first);
    if (skipped > 0)
        table_remark(reading, "skipped %d row%s of sparker %d without a position or a new time",
                     skipped, skipped == 1 ? "" : "s", sparker);
    if (table->rows > first && isnan(table->columns[SPARKER_DEPTH][first]))
        table_remark(reading, "sparker %d has no depth, so sparker%d_depth holds", sparker,
                     sparker);
    return true;
}

static bool complete_sparkers(struct table *table, struct table_reading *reading,
                              const void *parameters, struct error *error)
{
    (void)parameters;
    const struct log_columns columns = {SPARKER_TIME, SPARKER_NORTH, SPARKER_EAST, SPARKER_DEPTH};
    if (!log_to_metres(table, columns, reading, error))
        return false;
    struct pool pool = {0};
    size_t bytes = table->rows * sizeof(double);
    struct table mixed = {.rows = table->rows, .lines = pool_copy(&pool, table->lines, bytes)};
    for (int k = 0; k < COUNT_OF(sparker_columns); k++)
        mixed.columns[k] = pool_copy(&pool, table->columns[k], bytes);
    table->rows = 0;
    bool sorted = true;
    for (int sparker = 1; sparker <= SPARKER_LIMIT && sorted; sparker++)
        sorted = gather_sparker(table, &mixed, sparker, reading, error);
    pool_free(&pool);
    return sorted && (table->rows > 0 || refuse(error, "no row has a position"));
}

const struct table_format sparker_format = {sparker_columns, COUNT_OF(sparker_columns),
                                            complete_sparkers};

void place_sparkers(const struct table *table, struct geometry *geometry)
{
    double *const *columns = table->columns;
    for (int first = 0, end = 0; first < table->rows; first = end) {
        geometry->sparkers = (int)columns[SPARKER_NUMBER][first];
        end = first_from(columns[SPARKER_NUMBER], table->rows, geometry->sparkers + 1);
        geometry->sparker[geometry->sparkers - 1].track = (struct track){
            end - first, columns[SPARKER_TIME] + first, columns[SPARKER_NORTH] + first,
            columns[SPARKER_EAST] + first,
            isnan(columns[SPARKER_DEPTH][first]) ? NULL : columns[SPARKER_DEPTH] + first};
    }
}
