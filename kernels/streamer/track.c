/* Smooths in two stages. A fix far from a robust line through its neighbours is moved onto that
 * line. Then local linear regression runs over the straight pieces between the fixes, rather than
 * over the fixes, so that gaps, uneven rates and the track's ends need no care. */
#include "kernels/streamer/track.h"

#include <math.h>

#define JUMP_THRESHOLD 5      /* median misses of the line: 3.4 sigma of Gaussian jitter */
#define NEIGHBOUR_SPACING 0.1 /* of the span, at least: a fast log repeats a jumped fix */
#define ROWS_PER_SPAN 32      /* of the result */
enum { AXES = 3, NEIGHBOURS = 7, FEWEST_NEIGHBOURS = 5 }; /* counting the fix itself */

int track_piece(const struct track *track, double time)
{
    int low = 0;
    int high = track->rows - 1;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (track->time[middle] <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* Sorts its values. */
static double median(double *values, int count)
{
    for (int i = 1; i < count; i++) {
        double value = values[i];
        int place = i;
        for (; place > 0 && values[place - 1] > value; place--)
            values[place] = values[place - 1];
        values[place] = value;
    }
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* The row, then others from either side in turn. There are no others if the next fix on either
 * side is over a span away: that row is a waypoint, and may be a corner. */
static int find_neighbours(const struct track *track, int row, double span, int rows[NEIGHBOURS])
{
    const double *time = track->time;
    int last = track->rows - 1;
    int count = 0;
    rows[count++] = row;
    if ((row > 0 && time[row] - time[row - 1] > span) ||
        (row < last && time[row + 1] - time[row] > span))
        return count;
    double spacing = NEIGHBOUR_SPACING * span;
    for (int early = row, late = row; count < NEIGHBOURS && (early > 0 || late < last);) {
        if (early > 0) {
            int piece = track_piece(track, time[early] - spacing);
            rows[count++] = early = piece < early ? piece : early - 1;
        }
        if (late < last && count < NEIGHBOURS)
            rows[count++] = late = track_piece(track, time[late] + spacing) + 1;
    }
    return count;
}

/* The value at the first of the rows, or if it jumped, that of Siegel's repeated-median line. */
static double without_jump(const double *time, const double *values, const int *rows, int count)
{
    double value = values[rows[0]];
    if (count < FEWEST_NEIGHBOURS)
        return value;
    double each[NEIGHBOURS];
    for (int i = 0; i < count; i++) {
        double slopes[NEIGHBOURS];
        for (int j = 1; j < count; j++) {
            int other = rows[(i + j) % count];
            slopes[j - 1] = (values[other] - values[rows[i]]) / (time[other] - time[rows[i]]);
        }
        each[i] = median(slopes, count - 1);
    }
    double slope = median(each, count);
    for (int i = 0; i < count; i++)
        each[i] = values[rows[i]] - slope * (time[rows[i]] - time[rows[0]]);
    double line = median(each, count);
    for (int i = 0; i < count; i++)
        each[i] = fabs(each[i] - line);
    return fabs(value - line) > JUMP_THRESHOLD * median(each, count) ? line : value;
}

/* At `now`, the line that best fits the track within half a span, under Epanechnikov's weight
 * 1 - u^2. Three Gauss points integrate each straight piece exactly. */
static double fit_line(const struct track *track, const double *values, double span, double now)
{
    static const double nodes[] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double weights[] = {5, 8, 5};
    const double *time = track->time;
    double moments[3] = {0};  /* of the weight, times 1, u and u^2 */
    double products[2] = {0}; /* likewise, times the value */
    int first = track_piece(track, now - span / 2);
    for (int row = first; row < track->rows - 1 && time[row] - now < span / 2; row++) {
        double begins = 2 * (time[row] - now) / span;
        double ends = 2 * (time[row + 1] - now) / span;
        double from = fmax(begins, -1);
        double width = fmin(ends, 1) - from;
        double slope = (values[row + 1] - values[row]) / (ends - begins);
        for (int i = 0; i < 3; i++) {
            double u = from + nodes[i] * width;
            double weight = weights[i] * width * (1 - u * u);
            double value = values[row] - values[first] + slope * (u - begins);
            moments[0] += weight;
            moments[1] += weight * u;
            moments[2] += weight * u * u;
            products[0] += weight * value;
            products[1] += weight * u * value;
        }
    }
    return values[first] + (moments[2] * products[0] - moments[1] * products[1]) /
                               (moments[2] * moments[0] - moments[1] * moments[1]);
}

/* The result's rows, which are evenly spaced from the track's first, and the fixes behind them. */
struct extent {
    double span, spacing;
    double first_row;
    int rows, first_fix, fixes;
};

static double time_of_row(const struct track *track, const struct extent *extent, int row)
{
    return fmin(track->time[0] + (extent->first_row + row) * extent->spacing,
                track->time[track->rows - 1]);
}

static struct extent extent_of(const struct track *track, double span, double duration)
{
    struct extent extent = {fmax(span, STEP_TIME), fmax(span / ROWS_PER_SPAN, STEP_TIME)};
    double start = track->start - track->time[0];
    double end =
        fmin(start + duration + TRACK_CHORD_TIME, track->time[track->rows - 1] - track->time[0]);
    extent.first_row = floor(fmax(start - TRACK_CHORD_TIME, 0) / extent.spacing);
    extent.rows = (int)(ceil(end / extent.spacing) - extent.first_row) + 1;
    if (extent.rows > 2 && time_of_row(track, &extent, extent.rows - 2) ==
                               time_of_row(track, &extent, extent.rows - 1))
        extent.rows--;
    extent.first_fix = track_piece(track, time_of_row(track, &extent, 0) - extent.span);
    double last = time_of_row(track, &extent, extent.rows - 1);
    extent.fixes = track_piece(track, last + extent.span) + 2 - extent.first_fix;
    return extent;
}

size_t track_smoothing_room(const struct track *track, double span, double duration)
{
    struct extent extent = extent_of(track, span, duration);
    return (size_t)(1 + AXES) * extent.rows + extent.fixes;
}

struct track track_smoothed(const struct track *track, double span, double duration, double *room)
{
    struct extent extent = extent_of(track, span, duration);
    double *mended = room;
    double *time = mended + extent.fixes;
    for (int row = 0; row < extent.rows; row++)
        time[row] = time_of_row(track, &extent, row);

    const struct track part = {extent.fixes, track->time + extent.first_fix};
    const double *columns[AXES] = {track->north, track->east, track->depth};
    double *smooth = time + extent.rows;
    for (int axis = 0; axis < AXES && columns[axis]; axis++, smooth += extent.rows) {
        for (int fix = 0; fix < extent.fixes; fix++) {
            int rows[NEIGHBOURS];
            int count = find_neighbours(track, extent.first_fix + fix, extent.span, rows);
            mended[fix] = without_jump(track->time, columns[axis], rows, count);
        }
        for (int row = 0; row < extent.rows; row++)
            smooth[row] = fit_line(&part, mended, extent.span, time[row]);
        columns[axis] = smooth;
    }
    return (struct track){extent.rows, time, columns[0], columns[1], columns[2], track->start};
}
