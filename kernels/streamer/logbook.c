/* Medians of readings, lines through fixes, and dead reckoning. */
#include "kernels/streamer/logbook.h"
#include "kernels/lanes/maths.h"

#include <stdlib.h>

#define NEIGHBOURHOOD 2.0   /* s either way, within which readings outvote a spike */
#define FRESH_TIME 5.0      /* s for which a reading counts for more than the fixes */
#define COURSE_PER_NOISE 20 /* s of fixes that make a course, for each metre of their noise */
#define SHORTEST_COURSE 4.0 /* s */
#define LONGEST_COURSE 60.0 /* s */
#define RECKONING_STEP 0.5  /* s */
enum { VOTERS = 5, COURSE_FIXES = 7, RECKONING_STEP_LIMIT = 2000 };

bool logbook_index(struct logbook *log)
{
    for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
        log->row_of[channel] = malloc(log->rows * sizeof(int));
        if (!log->row_of[channel])
            return false;
        log->count[channel] = 0;
        for (int row = 0; row < log->rows; row++)
            if (!isnan(log->value[channel][row]))
                log->row_of[channel][log->count[channel]++] = row;
    }
    return true;
}

void logbook_free(struct logbook *log)
{
    for (int channel = 0; channel < CHANNEL_COUNT; channel++)
        free(log->row_of[channel]);
}

static int compare_numbers(const void *first, const void *second)
{
    double a = *(const double *)first;
    double b = *(const double *)second;
    return (a > b) - (a < b);
}

double median_of(double *values, int count)
{
    if (count == 0)
        return NAN;
    qsort(values, count, sizeof *values, compare_numbers);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* `rows` picks the times, or is NULL for all. */
static int search(const double *times, const int *rows, int count, double time)
{
    int low = 0;
    while (low < count) {
        int middle = low + (count - low) / 2;
        if (times[rows ? rows[middle] : middle] < time)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

int first_from(const double *times, int count, double time)
{
    return search(times, NULL, count, time);
}

int logbook_before(const struct logbook *log, enum channel channel, double time)
{
    return search(log->time, log->row_of[channel], log->count[channel], time);
}

double logbook_time(const struct logbook *log, enum channel channel, int reading)
{
    if (reading < 0 || reading >= log->count[channel])
        return reading < 0 ? -INFINITY : INFINITY;
    return log->time[log->row_of[channel][reading]];
}

static double value_of(const struct logbook *log, enum channel channel, int reading)
{
    return log->value[channel][log->row_of[channel][reading]];
}

double logbook_gap(const struct logbook *log, enum channel channel, double time)
{
    int next = logbook_before(log, channel, time);
    return fmin(time - logbook_time(log, channel, next - 1),
                logbook_time(log, channel, next) - time);
}

/* Readings from `first` up to `end`. */
struct window {
    int first, end;
};

/* The readings within `reach` of a time, or else the nearest `fewest`, as far as there are any. */
static struct window window_around(const struct logbook *log, enum channel channel, double time,
                                   double reach, int fewest)
{
    struct window window = {logbook_before(log, channel, time - reach),
                            logbook_before(log, channel, time + reach)};
    while (window.end - window.first < fewest && window.end - window.first < log->count[channel]) {
        if (time - logbook_time(log, channel, window.first - 1) <
            logbook_time(log, channel, window.end) - time)
            window.first--;
        else
            window.end++;
    }
    return window;
}

/* The median of the slopes between pairs of fixes: Theil and Sen's line. */
bool logbook_course(const struct logbook *log, double time, double *course, double *speed)
{
    double span = lane_clamp(COURSE_PER_NOISE * log->fix_noise, SHORTEST_COURSE, LONGEST_COURSE);
    struct window window = window_around(log, CHANNEL_NORTH, time, span / 2, VOTERS);
    int count = window.end - window.first;
    int used = count < COURSE_FIXES ? count : COURSE_FIXES;
    double slopes[2][COURSE_FIXES * COURSE_FIXES / 2];
    int pairs = 0;
    for (int i = 1; i < used; i++) {
        for (int k = 0; k < i; k++) {
            int from = window.first + k * (count - 1) / (used - 1);
            int to = window.first + i * (count - 1) / (used - 1);
            double taken =
                logbook_time(log, CHANNEL_NORTH, to) - logbook_time(log, CHANNEL_NORTH, from);
            for (int axis = 0; axis < 2 && taken > 0; axis++)
                slopes[axis][pairs] = (value_of(log, axis, to) - value_of(log, axis, from)) / taken;
            pairs += taken > 0;
        }
    }
    if (pairs == 0)
        return false;
    double north = median_of(slopes[0], pairs);
    double east = median_of(slopes[1], pairs);
    *course = lane_atan2(east, north);
    *speed = sqrt(north * north + east * east);
    return true;
}

static double difference(enum channel channel, double a, double b)
{
    return channel == CHANNEL_HEADING || channel == CHANNEL_ROLL ? lane_wrap_angle(a - b) : a - b;
}

/* Of a reading and its neighbours, the one that is nearest to all the others. */
static double outvoted(const struct logbook *log, enum channel channel, int reading)
{
    double time = logbook_time(log, channel, reading);
    struct window window = window_around(log, channel, time, 0, VOTERS);
    double best = value_of(log, channel, reading);
    double least = INFINITY;
    for (int i = window.first; i < window.end; i++) {
        double distance = 0;
        for (int k = window.first; k < window.end; k++)
            distance +=
                fabs(difference(channel, value_of(log, channel, i), value_of(log, channel, k)));
        if (distance < least && fabs(logbook_time(log, channel, i) - time) <= NEIGHBOURHOOD) {
            least = distance;
            best = value_of(log, channel, i);
        }
    }
    return best;
}

static double interpolated(const struct logbook *log, enum channel channel, double time)
{
    int next = logbook_before(log, channel, time);
    if (next == 0 || next == log->count[channel])
        return outvoted(log, channel, next == 0 ? 0 : next - 1);
    double start = logbook_time(log, channel, next - 1);
    double end = logbook_time(log, channel, next);
    double share = (time - start) / (end - start);
    double before = outvoted(log, channel, next - 1);
    double change = difference(channel, outvoted(log, channel, next), before);

    /* Across a gap, the way that was made tells to which side the vehicle turned. */
    double course;
    double speed;
    if (channel == CHANNEL_HEADING && end - start > FRESH_TIME && fabs(change) > PI / 2 &&
        logbook_course(log, (start + end) / 2, &course, &speed) &&
        fabs(lane_wrap_angle(before + change / 2 - course)) > PI / 2)
        change -= copysign(2 * PI, change);
    return before + share * change;
}

double logbook_rough(const struct logbook *log, enum channel channel, double time)
{
    double gap = logbook_gap(log, channel, time);
    bool in_fixes = channel == CHANNEL_HEADING || channel == CHANNEL_SURGE;
    double course;
    double speed;
    if (in_fixes && gap > logbook_gap(log, CHANNEL_NORTH, time) + FRESH_TIME &&
        logbook_course(log, time, &course, &speed))
        return channel == CHANNEL_HEADING ? course : speed;
    if (in_fixes || channel == CHANNEL_DEPTH ? isfinite(gap) : gap <= FRESH_TIME)
        return interpolated(log, channel, time);
    return channel == CHANNEL_DEPTH ? log->depth : channel == CHANNEL_SURGE ? log->speed : 0;
}

void logbook_reckon(const struct logbook *log, double from, double to, double way[2])
{
    int steps = (int)fmin(ceil(fabs(to - from) / RECKONING_STEP), RECKONING_STEP_LIMIT);
    way[0] = way[1] = 0;
    for (int i = 0; i < steps; i++) {
        double span = (to - from) / steps;
        double time = from + (i + 0.5) * span;
        double ahead = span * logbook_rough(log, CHANNEL_SURGE, time);
        double aside = span * logbook_rough(log, CHANNEL_SWAY, time);
        double sine;
        double cosine;
        lane_sincos(logbook_rough(log, CHANNEL_HEADING, time), &sine, &cosine);
        way[0] += ahead * cosine - aside * sine;
        way[1] += ahead * sine + aside * cosine;
    }
}

void logbook_position(const struct logbook *log, double time, double position[2])
{
    struct window window = window_around(log, CHANNEL_NORTH, time, 0, VOTERS);
    double votes[2][VOTERS];
    for (int i = window.first; i < window.end; i++) {
        double way[2];
        logbook_reckon(log, logbook_time(log, CHANNEL_NORTH, i), time, way);
        for (int axis = 0; axis < 2; axis++)
            votes[axis][i - window.first] = value_of(log, axis, i) + way[axis];
    }
    for (int axis = 0; axis < 2; axis++)
        position[axis] = median_of(votes[axis], window.end - window.first);
}
