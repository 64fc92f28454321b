/* Looks for the common mistakes in a survey's files, by trying whether undoing one corrects the
 * fit. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/geometry.h"
#include "src/studies/streamer/locate.h"

#include <stdlib.h>

#define STEERAGE_SPEED 0.3     /* m/s over the ground, below which a course means little */
#define LEAST_DISAGREEMENT 3.0 /* degrees */
#define WILD_DISAGREEMENT 30.0 /* degrees, in the median, that no constant bias explains */
#define TRIAL_TIME 240.0       /* s of shots */
#define DECISIVE_MISFIT 50.0   /* a gain in -2 log likelihood */
#define TELLING_MISFIT 9.0     /* likewise: three sigmas, as for a bias */
#define LASTING_SHEAR 0.4      /* of its sigma, in the mean */
#define FIRST_WEIGHT 0.01      /* of the displaced water's, the first change that is tried */
#define LONGEST_SHIFT 60.0     /* s */
#define TRIAL_LAG 0.25         /* s of travel, by which the streamer is moved along its track */
#define SHIFT_STEP 0.1         /* s */
enum { SAMPLES = 400, FEWEST_SAMPLES = 10, WEIGHT_TRIALS = 5, MOST_LAGS = 6 };

/* The direction of travel by the fixes, and what the heading and the DVL's drift angle say. */
struct bearings {
    int count;
    double course[SAMPLES], heading[SAMPLES], drift[SAMPLES], speed[SAMPLES];
};

static void take_bearings(const struct located *located, struct bearings *bearings)
{
    const struct logbook *log = &located->log;
    const struct picks *picks = &located->scenario.picks;
    int first = logbook_before(log, CHANNEL_NORTH, picks->time[0]);
    int end = logbook_before(log, CHANNEL_NORTH, picks->time[picks->rows - 1]);
    bearings->count = 0;
    for (int fix = first; fix < end; fix += (end - first) / SAMPLES + 1) {
        double time = logbook_time(log, CHANNEL_NORTH, fix);
        int i = bearings->count;
        if (logbook_gap(log, CHANNEL_HEADING, time) > LONGEST_OVERHANG ||
            !logbook_course(log, time, &bearings->course[i], &bearings->speed[i]) ||
            bearings->speed[i] < STEERAGE_SPEED)
            continue;
        bearings->heading[i] =
            logbook_rough(log, CHANNEL_HEADING, time) - located->scenario.bias.compass;
        bearings->drift[i] = lane_atan2(logbook_rough(log, CHANNEL_SWAY, time),
                                        fabs(logbook_rough(log, CHANNEL_SURGE, time)));
        bearings->count++;
    }
}

/* In degrees: the typical excess of `scale` times the heading over the track, and the median size
 * of what that leaves. */
static struct estimate disagreement(const struct bearings *bearings, double scale)
{
    double excess[SAMPLES];
    double sizes[SAMPLES];
    double sums[2] = {0, 0};
    for (int i = 0; i < bearings->count; i++) {
        excess[i] = scale * bearings->heading[i] + bearings->drift[i] - bearings->course[i];
        sums[0] += lane_cos(excess[i]);
        sums[1] += lane_sin(excess[i]);
    }
    double mean = lane_atan2(sums[1], sums[0]);
    for (int i = 0; i < bearings->count; i++)
        excess[i] = lane_wrap_angle(excess[i] - mean);
    double middle = median_of(excess, bearings->count);
    for (int i = 0; i < bearings->count; i++)
        sizes[i] = fabs(excess[i] - middle);
    return (struct estimate){lane_wrap_angle(mean + middle) / RADIANS_PER_DEGREE,
                             median_of(sizes, bearings->count) / RADIANS_PER_DEGREE};
}

/* How far, in degrees, the heading is from agreeing once it is scaled and lessened by an offset. */
static double distance_from(const struct bearings *bearings, double scale, double offset)
{
    struct estimate found = disagreement(bearings, scale);
    return fabs(remainder(found.value + offset, 360)) + found.sigma;
}

bool suspect_heading(struct located *located)
{
    const struct scenario *scenario = &located->scenario;
    struct bearings bearings;
    take_bearings(located, &bearings);
    if (bearings.count < FEWEST_SAMPLES)
        return false;
    struct estimate found = disagreement(&bearings, 1);

    /* Without a DVL, a current sets the track off the heading too. */
    double crab = located->log.count[CHANNEL_SWAY] > 0
                      ? 0
                      : scenario->sea.current_sigma / median_of(bearings.speed, bearings.count);
    double bias = scenario->estimate_biases ? scenario->bias_sigma.compass : 0;
    double allowed = 3 * sqrt(bias * bias + crab * crab) / RADIANS_PER_DEGREE +
                     8 * found.sigma / sqrt(bearings.count);
    if (fabs(found.value) < fmax(allowed, LEAST_DISAGREEMENT) && found.sigma < WILD_DISAGREEMENT)
        return false;

    double plain = fabs(found.value) + found.sigma;
    const char *cause = "It must be in degrees, clockwise from north";
    if (distance_from(&bearings, 1 / RADIANS_PER_DEGREE, 0) < plain / 3)
        cause = "It seems to be in radians: head the column 'heading (rad)'";
    else if (distance_from(&bearings, -1, 90) < plain / 3)
        cause = "It seems to count anticlockwise from east, and must count clockwise from north";
    else if (found.sigma < WILD_DISAGREEMENT / 2)
        cause = pool_print(
            &located->pool,
            "If it is magnetic, or the compass is mounted askew, set compass_bias = %.0f%s",
            found.value + scenario->bias.compass / RADIANS_PER_DEGREE,
            crab > 0 ? "; if a current did it, raise current_sigma" : "");
    located_warn(
        located,
        "the heading disagrees with the track: it reads %.0f degrees %s, give or take %.0f. %s",
        fabs(found.value), found.value > 0 ? "high" : "low", found.sigma, cause);
    return true;
}

/* The scenario with only the picks of some time from the first range that was used. */
static struct scenario trial_scenario(const struct located *located, double span)
{
    struct scenario scenario = located->scenario;
    const struct picks *all = &located->scenario.picks;
    int first = 0;
    while (located->location.fates[first] == RANGE_UNUSED)
        first++;
    scenario.picks = (struct picks){
        first_from(all->time, all->rows, all->time[first] + span) - first, all->time + first,
        all->sparker + first, all->hydrophone + first, all->range + first};
    return scenario;
}

static bool try(const struct located *located, const struct scenario *scenario,
                struct location *location)
{
    return recording_locate((struct recording){scenario, &located->log}, located->survey->isa,
                            location) &&
           isnan(location->overflow) && !location->unplaced;
}

static double misfit_of(const struct located *located, const struct scenario *scenario)
{
    struct location trial = {0};
    double misfit = try(located, scenario, &trial) ? trial.misfit : INFINITY;
    location_free(&trial);
    return misfit;
}

/* Of a trial's scenario before any change. A short survey is its own trial. */
static double stated_misfit(const struct located *located, const struct scenario *trial)
{
    return trial->picks.rows == located->scenario.picks.rows ? located->location.misfit
                                                             : misfit_of(located, trial);
}

static bool mostly_fits(const struct location *location)
{
    return 5 * location->range_fit.rejected < location->range_fit.count;
}

bool suspect_numbering(struct located *located)
{
    struct scenario scenario = trial_scenario(located, TRIAL_TIME);
    struct location as_given = {0};
    struct location reversed = {0};
    int links = scenario.tow.links;
    double *numbers = pool_allocate(&located->pool, scenario.picks.rows, sizeof *numbers);
    for (int row = 0; row < scenario.picks.rows; row++)
        numbers[row] = fmax(1, links + 1 - scenario.picks.hydrophone[row]);
    bool found = links > 1 && try(located, &scenario, &as_given);
    scenario.picks.hydrophone = numbers;
    found = found && try(located, &scenario, &reversed) &&
            reversed.misfit < as_given.misfit - DECISIVE_MISFIT && mostly_fits(&reversed);
    if (found)
        located_warn(located,
                     "the hydrophones seem to be numbered from the wrong end: the other way round "
                     "the ranges fit far "
                     "better, with %.0f%% rejected. Hydrophone 1 is the nearest to the vehicle, "
                     "and %d the tail",
                     100.0 * reversed.range_fit.rejected / reversed.range_fit.count, links);
    location_free(&as_given);
    location_free(&reversed);
    return found;
}

/* A hydrophone's place between the shots of a location. False where that has none. */
static bool place_between(const struct location *location, const double *times, int links,
                          int hydrophone, double time, double place[3])
{
    int next = first_from(times, location->shot_count, time);
    if (next == 0 || next == location->shot_count || !location->shots[next - 1].located ||
        !location->shots[next].located)
        return false;
    const struct located_point *after = &location->points[next * (links + 1) + hydrophone];
    const struct located_point *before = after - (links + 1);
    double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
    for (int axis = 0; axis < 3; axis++)
        place[axis] =
            before->position[axis] + share * (after->position[axis] - before->position[axis]);
    return true;
}

/* The median size of the residuals about their own median, had the shots been `shift` later. */
static double scatter_at(const struct scenario *scenario, const struct location *unranged,
                         const double *times, double shift)
{
    const struct picks *picks = &scenario->picks;
    double residuals[SAMPLES];
    int count = 0;
    int tried = 0;
    for (int row = 0; row < picks->rows; row += picks->rows / SAMPLES + 1, tried++) {
        int sparker = (int)picks->sparker[row] - 1;
        double time = picks->time[row] + shift;
        double place[3];
        double source[3];
        if (isnan(picks->range[row]) ||
            !sparker_is_known(&scenario->geometry.sparker[sparker].track, time) ||
            !place_between(unranged, times, scenario->tow.links, (int)picks->hydrophone[row], time,
                           place))
            continue;
        sparker_on_track(&scenario->geometry, sparker, time, source);
        double square = 0;
        for (int axis = 0; axis < 3; axis++)
            square += (place[axis] - source[axis]) * (place[axis] - source[axis]);
        residuals[count++] = picks->range[row] - sqrt(square);
    }
    if (count < FEWEST_SAMPLES || 3 * count < tried)
        return INFINITY;
    double middle = median_of(residuals, count);
    for (int i = 0; i < count; i++)
        residuals[i] = fabs(residuals[i] - middle);
    return median_of(residuals, count);
}

static bool fits_when_shifted(struct located *located, struct scenario scenario, double shift)
{
    double *times = pool_allocate(&located->pool, scenario.picks.rows, sizeof *times);
    for (int row = 0; row < scenario.picks.rows; row++)
        times[row] = scenario.picks.time[row] + shift;
    scenario.picks.time = times;
    struct location shifted = {0};
    bool fits = try(located, &scenario, &shifted) && mostly_fits(&shifted);
    location_free(&shifted);
    return fits;
}

/* Compares the ranges with the streamer as the log alone places it, every second. */
bool suspect_clock(struct located *located)
{
    enum { SECONDS = (int)(TRIAL_TIME + 2 * LONGEST_SHIFT) };
    const struct scenario ranged = trial_scenario(located, TRIAL_TIME);
    double times[SECONDS];
    double ones[SECONDS];
    double blanks[SECONDS];
    for (int i = 0; i < SECONDS; i++) {
        times[i] = ranged.picks.time[0] - LONGEST_SHIFT + i;
        ones[i] = 1;
        blanks[i] = NAN;
    }
    struct scenario scenario = ranged;
    scenario.picks = (struct picks){SECONDS, times, ones, ones, blanks};
    struct location unranged = {0};
    double best = 0;
    bool found = try(located, &scenario, &unranged);
    if (found) {
        double as_given = scatter_at(&ranged, &unranged, times, 0);
        double least = as_given;
        for (int i = -(int)(LONGEST_SHIFT / SHIFT_STEP); i * SHIFT_STEP <= LONGEST_SHIFT; i++) {
            double scatter = scatter_at(&ranged, &unranged, times, i * SHIFT_STEP);
            best = scatter < least ? i * SHIFT_STEP : best;
            least = fmin(least, scatter);
        }
        found = least < as_given / 2 && fits_when_shifted(located, ranged, best);
    }
    if (found)
        located_warn(located,
                     "the clocks seem to differ: the ranges fit the track far better with about "
                     "%.1f s %s their times",
                     fabs(best), best > 0 ? "added to" : "taken from");
    location_free(&unranged);
    return found;
}

/* Clocks that differ a little move the streamer along its track, as another tow_offset does. The
 * trial changes that, because other times would bring in other readings, and so another misfit. */
bool suspect_lag(struct located *located)
{
    struct scenario scenario = trial_scenario(located, TRIAL_TIME);
    double stated = scenario.tow.tow_offset;
    double step = copysign(TRIAL_LAG * scenario.geometry.speed, located->location.fix_lead);
    double as_given = stated_misfit(located, &scenario);
    scenario.tow.tow_offset = stated + step;
    double once = misfit_of(located, &scenario);
    if (!(once < as_given - TELLING_MISFIT))
        return false;
    scenario.tow.tow_offset = stated + 2 * step;
    double curvature = misfit_of(located, &scenario) - 2 * once + as_given;
    double steps = curvature > 0 ? fmin(0.5 + (as_given - once) / curvature, MOST_LAGS) : MOST_LAGS;
    located_warn(located,
                 "the ranges put the streamer about %.1f m further %s than the log does, so the "
                 "positions may be that far off. Either the clocks differ, and about %.1f s should "
                 "be %s the ranges' times, or tow_offset = %g m or link_length is too %s",
                 steps * fabs(step), step > 0 ? "astern" : "ahead", steps * TRIAL_LAG,
                 step > 0 ? "taken from" : "added to", stated, step > 0 ? "short" : "long");
    return true;
}

/* A wrong weight passes for a vertical shear that never lets up. */
bool suspect_weight(struct located *located)
{
    const struct location *location = &located->location;
    double sinking = 0;
    for (int i = 0; i < location->shot_count; i++)
        sinking += location->shots[i].sinking / location->shot_count;
    if (isnan(sinking) || fabs(sinking) < LASTING_SHEAR)
        return false;

    struct scenario scenario = trial_scenario(located, TRIAL_TIME);
    double stated = scenario.tow.link_weight;
    double change =
        copysign(FIRST_WEIGHT * (GRAVITY * cable_mass(&scenario.tow) - stated), sinking);
    double misfits[WEIGHT_TRIALS] = {stated_misfit(located, &scenario)};
    int best = 0;
    for (int i = 1; i < WEIGHT_TRIALS && best >= i - 1; i++) {
        scenario.tow.link_weight = stated + change * ((1 << i) - 1);
        misfits[i] = misfit_of(located, &scenario);
        best = misfits[i] < misfits[best] ? i : best;
    }
    if (!(misfits[best] < misfits[0] - TELLING_MISFIT))
        return false;
    located_warn(located,
                 "the ranges put the streamer %s than link_weight = %g N/m does, and fit better "
                 "with roughly %.2g N/m, "
                 "so its depths are in doubt. See to that, to link_length and to the sparkers' "
                 "depths, or raise "
                 "link_weight_sigma",
                 sinking > 0 ? "deeper" : "shallower", stated, stated + change * ((1 << best) - 1));
    return true;
}
