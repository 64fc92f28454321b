/* Records a located survey. A signal that a replay has too has the same name. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/geometry.h"
#include "src/studies/streamer/locate.h"
#include "src/studies/streamer/replay.h"
#include "src/studies/vehicle_log.h"
#include "src/study/trace.h"

enum { POINT_ESTIMATE = 0, POINT_SIGMA = 3, POINT_FILTERED = 6, POINT_CORRELATION = 9, POINT = 10 };
enum { PER_CONSTANT = 4 };

enum {
    SIGNAL_AUV = 0,
    SIGNAL_HYDROPHONE = SIGNAL_AUV + POINT,
    SIGNAL_LATITUDE = SIGNAL_HYDROPHONE + POINT,
    SIGNAL_LONGITUDE,
    SIGNAL_SPARKER,
    SIGNAL_CURRENT = SIGNAL_SPARKER + 3,
    SIGNAL_HEADING = SIGNAL_CURRENT + 2,
    SIGNAL_RESIDUAL,
    SIGNAL_REJECTED,
    SIGNAL_ORIGIN,
    SIGNAL_CONSTANTS = SIGNAL_ORIGIN + 2,
};

/* clang-format off */
#define POINT_SIGNALS(name, title, whose, dimension)                                             \
    AXES(name "_estimate", "estimated " title, whose " estimated position", dimension),          \
    AXES(name "_sigma", "standard deviation of " title,                                          \
         "standard deviation of " whose " position", dimension),                                 \
    AXES(name "_filtered", "filtered " title,                                                    \
         whose " position by the readings until then alone", dimension),                         \
    {name "_correlation", "1", "correlation of " whose " north and east errors",                 \
     .dimensions = {dimension}, .label = title " error correlation"}

#define CONSTANT_SIGNALS(name, unit, title)                                                      \
    {name "_estimate", unit, "estimated " name, .constant = true, .label = (title)},               \
    {name "_estimate_sigma", unit, "standard deviation of that estimate", .constant = true,      \
     .label = "standard deviation of " title},                                                   \
    {name "_prior", unit, name " as the experiment states it", .constant = true,                 \
     .label = "stated " title},                                                                  \
    {name "_prior_sigma", unit, "standard deviation of that statement", .constant = true,        \
     .label = "standard deviation of stated " title}
/* clang-format on */

const struct signal located_signals[] = {
    POINT_SIGNALS("auv", "AUV", "the AUV's", NULL),
    POINT_SIGNALS("hydrophone", "hydrophone", "each hydrophone's", "hydrophone"),
    {"hydrophone_estimate_latitude", "degree_north", "each hydrophone's estimated latitude",
     .dimensions = {"hydrophone"}, .label = "estimated hydrophone latitude"},
    {"hydrophone_estimate_longitude", "degree_east", "each hydrophone's estimated longitude",
     .dimensions = {"hydrophone"}, .label = "estimated hydrophone longitude"},
    AXES("sparker_estimate", "estimated sparker", "each sparker's estimated position", "sparker"),
    {"current_estimate_north", "m/s", "estimated current at the AUV, north",
     .label = "estimated north current"},
    {"current_estimate_east", "m/s", "estimated current at the AUV, east",
     .label = "estimated east current"},
    {"heading_estimate", "degree", "the AUV's estimated heading", .label = "estimated heading"},
    {"range_residual", "m", "a range minus what the estimates make it",
     .dimensions = {"sparker", "hydrophone"}, .label = "range residual"},
    {"range_rejected", NULL, "whether the gate kept that range out", WORDS("no", "yes"),
     .dimensions = {"sparker", "hydrophone"}, .label = "range rejected"},
    {"origin_latitude", "degree_north", "latitude at which north and east are 0", .constant = true,
     .label = "latitude of the origin"},
    {"origin_longitude", "degree_east", "longitude at which north and east are 0", .constant = true,
     .label = "longitude of the origin"},
    CONSTANT_SIGNALS("sound_speed_error", "m/s", "sound speed error"),
    CONSTANT_SIGNALS("trigger_delay", "ms", "trigger delay"),
    CONSTANT_SIGNALS("compass_bias", "degree", "compass bias"),
};
_Static_assert(COUNT_OF(located_signals) == LOCATED_SIGNAL_COUNT &&
                   SIGNAL_CONSTANTS + PER_CONSTANT * CONSTANT_COUNT == LOCATED_SIGNAL_COUNT,
               "the signals and their numbers must agree");

/* clang-format off */
#define OTHER_COLUMNS                                          \
    {"depth", SIGNAL_HYDROPHONE + POINT_ESTIMATE + 2, 3},      \
    {"sigma_north", SIGNAL_HYDROPHONE + POINT_SIGMA, 4},       \
    {"sigma_east", SIGNAL_HYDROPHONE + POINT_SIGMA + 1, 4},    \
    {"sigma_depth", SIGNAL_HYDROPHONE + POINT_SIGMA + 2, 4},   \
    {NULL}
/* clang-format on */

static const struct survey_column columns_in_metres[] = {
    {"north", SIGNAL_HYDROPHONE + POINT_ESTIMATE, 3},
    {"east", SIGNAL_HYDROPHONE + POINT_ESTIMATE + 1, 3},
    OTHER_COLUMNS};
static const struct survey_column columns_in_angles[] = {
    {"latitude", SIGNAL_LATITUDE, 9}, {"longitude", SIGNAL_LONGITUDE, 9}, OTHER_COLUMNS};

struct estimate located_constant(int constant, struct estimate estimate)
{
    static const double units[CONSTANT_COUNT] = {1, MILLISECOND, RADIANS_PER_DEGREE};
    return (struct estimate){estimate.value / units[constant], estimate.sigma / units[constant]};
}

static void record_constants(const struct located *located, struct trace *trace)
{
    for (int i = 0; i < CONSTANT_COUNT; i++) {
        struct estimate after = located_constant(i, located->location.after[i]);
        struct estimate before = located_constant(i, located->location.before[i]);
        const double values[PER_CONSTANT] = {after.value, after.sigma, before.value, before.sigma};
        for (int k = 0; k < PER_CONSTANT; k++)
            trace_value(trace, SIGNAL_CONSTANTS + PER_CONSTANT * i + k, values[k]);
    }
    if (located->map) {
        trace_value(trace, SIGNAL_ORIGIN, located->map->latitude);
        trace_value(trace, SIGNAL_ORIGIN + 1, located->map->longitude);
    }
}

static void record_points(struct trace *trace, int signal, const struct located_point *points,
                          int count)
{
    double values[POINT][LINK_LIMIT];
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            values[POINT_ESTIMATE + axis][i] = points[i].position[axis];
            values[POINT_SIGMA + axis][i] = points[i].sigma[axis];
            values[POINT_FILTERED + axis][i] = points[i].filtered[axis];
        }
        values[POINT_CORRELATION][i] = points[i].correlation;
    }
    for (int k = 0; k < POINT; k++)
        trace_values(trace, signal + k, values[k]);
}

static void record_tow(const struct located *located, struct trace *trace, int number)
{
    int links = located->scenario.tow.links;
    const struct located_shot *shot = &located->location.shots[number];
    const struct located_point *points = located->location.points + (size_t)number * (links + 1);
    record_points(trace, SIGNAL_AUV, points, 1);
    record_points(trace, SIGNAL_HYDROPHONE, points + 1, links);
    trace_value(trace, SIGNAL_CURRENT, shot->current[0]);
    trace_value(trace, SIGNAL_CURRENT + 1, shot->current[1]);
    trace_value(trace, SIGNAL_HEADING, shot->heading / RADIANS_PER_DEGREE);
    if (!located->map)
        return;
    double angles[2][LINK_LIMIT];
    for (int i = 0; i < links; i++)
        log_to_angles(located->map, points[i + 1].position[0], points[i + 1].position[1],
                      &angles[0][i], &angles[1][i]);
    trace_values(trace, SIGNAL_LATITUDE, angles[0]);
    trace_values(trace, SIGNAL_LONGITUDE, angles[1]);
}

static void record_sparkers(const struct located *located, struct trace *trace, double time)
{
    const struct geometry *geometry = &located->scenario.geometry;
    double values[3][SPARKER_LIMIT];
    for (int i = 0; i < geometry->sparkers; i++) {
        double position[3] = {NAN, NAN, NAN};
        if (sparker_is_known(&geometry->sparker[i].track, time))
            sparker_on_track(geometry, i, time, position);
        for (int axis = 0; axis < 3; axis++)
            values[axis][i] = position[axis] + located->location.sparker_offset[i][axis];
    }
    for (int axis = 0; axis < 3; axis++)
        trace_values(trace, SIGNAL_SPARKER + axis, values[axis]);
}

/* Of the picks from `row` on that share its time. Returns the row after them. */
static int record_ranges(const struct located *located, struct trace *trace, int row)
{
    const struct picks *picks = &located->scenario.picks;
    double residuals[SPARKER_LIMIT * LINK_LIMIT];
    double rejected[SPARKER_LIMIT * LINK_LIMIT];
    for (int i = 0; i < SPARKER_LIMIT * LINK_LIMIT; i++)
        residuals[i] = rejected[i] = NAN;
    for (double time = picks->time[row]; row < picks->rows && picks->time[row] == time; row++) {
        if (located->location.fates[row] == RANGE_UNUSED)
            continue;
        int place = ((int)picks->sparker[row] - 1) * located->scenario.tow.links +
                    (int)picks->hydrophone[row] - 1;
        residuals[place] = located->location.residuals[row];
        rejected[place] = located->location.fates[row] == RANGE_REJECTED;
    }
    trace_values(trace, SIGNAL_RESIDUAL, residuals);
    trace_values(trace, SIGNAL_REJECTED, rejected);
    return row;
}

void located_record(struct located *located)
{
    struct trace *trace = located->survey->trace;
    located->survey->columns = located->map ? columns_in_angles : columns_in_metres;
    trace_dimension(trace, "hydrophone", located->scenario.tow.links);
    trace_dimension(trace, "sparker", located->scenario.geometry.sparkers);
    record_constants(located, trace);
    for (int i = 0, row = 0; i < located->location.shot_count; i++) {
        const struct located_shot *shot = &located->location.shots[i];
        trace_instant(trace, shot->time);
        if (shot->located)
            record_tow(located, trace, i);
        record_sparkers(located, trace, shot->time);
        row = record_ranges(located, trace, row);
    }
}
