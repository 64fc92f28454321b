/* Puts a survey's three tables on one clock and one map, and hands them to the kernel. */
#include "src/studies/streamer/locate.h"
#include "kernels/lanes/maths.h"
#include "src/studies/streamer/tables.h"
#include "src/study/trace.h"

#define FIRST_UNIX_TIME 1e8 /* s: a clock that has counted this far counts from 1970 */
#define LEAST_SPEED 0.2     /* m/s */
#define WEIGHT_DOUBT 0.2    /* assumed: what an uncertain drag does to a streamer's sag */
#define IMPOSSIBLE_SPEED 5  /* m/s, for a vehicle that tows a streamer */
enum { SPEED_SAMPLES = 500, FASTEST_SAMPLES = 10 };

const char *located_time(struct located *located, double time)
{
    const struct trace *trace = located->survey->trace;
    return pool_print(&located->pool, "%s%s", trace_time_text(trace, rint(time * 10) / 10).text,
                      trace->epoch ? "" : " s");
}

static bool check_tables(const struct streamer_parameters *own, struct error *error)
{
    if (!own->navigation_file)
        return refuse(error,
                      "a recorded survey needs a navigation_file, with the column time and any of "
                      "latitude and longitude or north and east, depth, heading, pitch, roll, "
                      "surge, sway and heave");
    if (!own->range_file)
        return refuse(error,
                      "a recorded survey needs a range_file, with the columns time, sparker, "
                      "hydrophone and range; `shoal picks` makes one from a SEG-Y recording");
    if (!own->sparker_file)
        return refuse(error,
                      "a recorded survey needs a sparker_file, with the columns time, sparker, "
                      "latitude and longitude or north and east, and depth");
    return streamer_check_lists(own, error);
}

/* What to add to a table's times to put them on the log's clock. */
static bool find_offset(const struct table *log, const char *name, const struct table *table,
                        double *offset, struct error *error)
{
    const struct instant *epoch = &table->origin.epoch;
    *offset = 0;
    if (log->origin.dated && !table->origin.dated)
        *offset = log->origin.first_time;
    if (log->origin.dated || !table->origin.dated)
        return true;
    *offset = epoch->whole + epoch->fraction;
    return log->columns[NAVIGATION_TIME][0] >= FIRST_UNIX_TIME ||
           refuse(error,
                  "%s %s has dates, but navigation_file %s has bare seconds, so their clocks "
                  "cannot be "
                  "compared; give the log dates or Unix times, or give both in seconds from one "
                  "moment",
                  name, table->path, log->path);
}

static const double *changed(struct located *located, const double *values, int count, double scale,
                             double offset)
{
    if (scale == 1 && offset == 0)
        return values;
    double *copy = pool_allocate(&located->pool, count, sizeof *copy);
    for (int i = 0; i < count; i++)
        copy[i] = values[i] * scale + offset;
    return copy;
}

static bool join_clocks(struct located *located, struct error *error)
{
    const struct streamer_parameters *own = located->own;
    const struct table *log = own->navigation_file;
    double ranges;
    if (!find_offset(log, "range_file", own->range_file, &ranges, error))
        return false;
    located->survey->trace->epoch =
        own->range_file->origin.dated ? &own->range_file->origin.epoch : NULL;
    located->log.time = changed(located, log->columns[NAVIGATION_TIME], log->rows, 1, -ranges);
    for (int i = 0; i < SPARKER_LIMIT; i++) {
        struct track *track = &located->scenario.geometry.sparker[i].track;
        double sparkers = 0;
        if (track->rows > 1 &&
            !find_offset(log, "sparker_file", own->sparker_file, &sparkers, error))
            return false;
        track->time = changed(located, track->time, track->rows, 1, sparkers - ranges);
    }
    return true;
}

static bool open_log(struct located *located, struct error *error)
{
    const struct table *table = located->own->navigation_file;
    const struct table *sparkers = located->own->sparker_file;
    struct logbook *log = &located->log;
    log->rows = table->rows;
    log->fix_noise = located->scenario.noise[SENSOR_USBL];
    log->speed = located->scenario.geometry.speed;
    log->depth = located->scenario.geometry.depth;
    for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
        bool is_angle = channel >= CHANNEL_ROLL && channel <= CHANNEL_HEADING;
        log->value[channel] = changed(located, table->columns[NAVIGATION_CHANNELS + channel],
                                      table->rows, is_angle ? RADIANS_PER_DEGREE : 1, 0);
    }
    if (!logbook_index(log))
        return fail(error, "out of memory");
    bool has_fixes = log->count[CHANNEL_NORTH] > 0;
    if (log->count[CHANNEL_NORTH] < 2 && log->count[CHANNEL_HEADING] == 0)
        return refuse(error,
                      "navigation_file %s has neither a track nor a heading; give it latitude and "
                      "longitude or north and east, or else heading and surge",
                      table->path);
    if (has_fixes && sparkers->origin.geographic && !table->origin.geographic)
        return refuse(
            error,
            "sparker_file %s has latitudes, but navigation_file %s has metres; give both in "
            "the same way",
            sparkers->path, table->path);
    const struct table_origin *origin = has_fixes ? &table->origin : &sparkers->origin;
    located->map = origin->geographic ? origin : NULL;
    return true;
}

static bool check_overlap(struct located *located, struct error *error)
{
    const struct picks *picks = &located->scenario.picks;
    const struct logbook *log = &located->log;
    for (int row = 0; row < picks->rows; row++) {
        int next = first_from(log->time, log->rows, picks->time[row] - LONGEST_OVERHANG);
        if (next < log->rows && log->time[next] < picks->time[row] + LONGEST_OVERHANG)
            return true;
    }
    bool counts_from_log =
        located->own->navigation_file->origin.dated && !located->survey->trace->epoch;
    return refuse(
        error,
        "range_file %s and navigation_file %s have clocks that do not overlap: the shots go "
        "from %s to %s, and the log from %s to %s; %s",
        located->own->range_file->path, located->own->navigation_file->path,
        located_time(located, picks->time[0]), located_time(located, picks->time[picks->rows - 1]),
        located_time(located, log->time[0]), located_time(located, log->time[log->rows - 1]),
        counts_from_log ? "beside a log with dates, bare seconds count from its first row"
                        : "look for another time zone, or pick again with --start-time");
}

/* The speed decides how finely the streamer's motion is integrated. */
static bool find_speed(struct located *located, struct error *error)
{
    const struct logbook *log = &located->log;
    const struct picks *picks = &located->scenario.picks;
    double speeds[SPEED_SAMPLES];
    for (int i = 0; i < SPEED_SAMPLES; i++) {
        int row = (int)((long)i * picks->rows / SPEED_SAMPLES);
        speeds[i] =
            logbook_rough(log, CHANNEL_SURGE,
                          lane_clamp(picks->time[row], log->time[0], log->time[log->rows - 1]));
    }
    double typical = median_of(speeds, SPEED_SAMPLES);
    located->scenario.geometry.speed =
        lane_clamp(speeds[SPEED_SAMPLES - FASTEST_SAMPLES], LEAST_SPEED, IMPOSSIBLE_SPEED);
    return typical < IMPOSSIBLE_SPEED || refuse(error,
                                                "navigation_file %s has the vehicle at %.3g m/s; "
                                                "if it is not in seconds and metres, "
                                                "give its units in the header, as in 'time (ms)'",
                                                located->own->navigation_file->path, typical);
}

static bool prepare(struct located *located, struct error *error)
{
    if (!check_tables(located->own, error))
        return false;
    struct streamer_parameters towed = *located->own;
    towed.scenario.geometry.path = PATH_STRAIGHT;
    located->scenario = streamer_scenario(&towed, &located->pool);
    located->scenario.estimate_biases = towed.estimate_biases != BIASES_OFF;
    if (isnan(towed.scenario.link_weight_sigma))
        located->scenario.link_weight_sigma = WEIGHT_DOUBT * fabs(towed.scenario.tow.link_weight);
    return streamer_check_numbers(&located->scenario, &towed, error) &&
           join_clocks(located, error) && open_log(located, error) &&
           check_overlap(located, error) && find_speed(located, error) &&
           streamer_check_tow(&located->scenario, error);
}

static bool estimate(struct located *located, struct error *error)
{
    struct location *location = &located->location;
    if (!recording_locate((struct recording){&located->scenario, &located->log},
                          located->survey->isa, location))
        return fail(error, "out of memory");
    if (location->unplaced)
        return refuse(
            error,
            "navigation_file %s has no position, and no range tells where the vehicle was; "
            "give it at least one fix",
            located->own->navigation_file->path);
    if (!isnan(location->overflow)) {
        suspect_heading(located);
        return fail(
            error,
            "the filter's numbers overflowed at %s; see that the streamer's parameters and the "
            "sensors' noise are the real ones, or leave that part of the survey out\n%s",
            located_time(located, location->overflow), buffer_text(&located->survey->warnings));
    }
    return true;
}

bool streamer_locate(struct located_survey *survey, struct error *error)
{
    struct located located = {survey, survey->parameters};
    bool done = prepare(&located, error) && estimate(&located, error);
    if (done) {
        located_judge(&located);
        located_record(&located);
    }
    location_free(&located.location);
    logbook_free(&located.log);
    pool_free(&located.pool);
    return done;
}
