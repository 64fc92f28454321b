/* Says how well a located survey's readings fit, and warns where they do not. */
#include "kernels/lanes/maths.h"
#include "src/studies/streamer/locate.h"

#define MANY_RANGES 0.2   /* the share rejected that is warned of */
#define MANY_READINGS 0.1 /* likewise of a sensor in the log */
#define STANDS_OUT 1.5    /* times the share of all, for one hydrophone to be blamed */
#define WIDE_SCATTER 1.4  /* times what the stated noise leads the filter to expect */
#define SOME_DOUBT 0.6    /* of the way to a warning, from which causes are looked for */
#define FAR_OFF 3.0       /* of a prior's sigmas */
#define LASTING_LEAD 0.1  /* of a fix's noise, in the mean */
#define SLACK_SPEED 0.2   /* m/s through the water, below which a streamer's shape is a guess */
#define LONG_SILENCE 10.0 /* s without any reading in the log */
enum { FEWEST_READINGS = 10, LOCKED_OUT_SHOTS = 15 };

#define say(located, ...) buffer_print(&(located)->survey->fit, __VA_ARGS__)

static double rejected_share(struct fit fit)
{
    return fit.count > 0 ? (double)fit.rejected / fit.count : 0;
}

static double scatter_of(struct fit fit)
{
    return fit.count > fit.rejected ? sqrt(fit.squares / (fit.count - fit.rejected)) : 0;
}

/* 1 where a warning is due. Few readings may scatter widely by chance. */
static double badness_of(struct fit fit, double many)
{
    if (fit.count < FEWEST_READINGS)
        return 0;
    double widest = WIDE_SCATTER + 2 / sqrt(fit.count);
    return fmax(rejected_share(fit) / many, (scatter_of(fit) - 1) / (widest - 1));
}

static void say_fit(struct located *located, const char *name, struct fit fit, const char *noise)
{
    say(located, "%-12s %d, with %.1f%% rejected", name, fit.count, 100 * rejected_share(fit));
    if (fit.count > fit.rejected)
        say(located, "; the rest scatter %.2f times as much as %s implies", scatter_of(fit), noise);
    say(located, "\n");
}

static void judge_shots(struct located *located)
{
    const struct location *location = &located->location;
    int links = located->scenario.tow.links;
    int count = 0;
    int slack = 0;
    double first_lost = NAN;
    double first_slack = NAN;
    double variance = 0;
    for (int i = 0; i < location->shot_count; i++) {
        const struct located_shot *shot = &location->shots[i];
        const double *sigma = location->points[(size_t)i * (links + 1) + links].sigma;
        count += shot->located;
        variance += sigma[0] * sigma[0] + sigma[1] * sigma[1] + sigma[2] * sigma[2];
        if (!shot->located)
            first_lost = fmin(first_lost, shot->time);
        else if (shot->surge < SLACK_SPEED && slack++ == 0)
            first_slack = shot->time;
    }
    say(located,
        "%-12s %d located; the last hydrophone's sigma is %.2f m (root mean square, in three "
        "dimensions)\n",
        "shots", count, sqrt(variance / count));
    const struct logbook *log = &located->log;
    if (count < location->shot_count)
        located_warn(
            located,
            "%d of %d shots have no positions, the first at %s, as the log does not cover them: it "
            "goes from %s to %s, and no gap over %g s is bridged. If it should, the clocks differ",
            location->shot_count - count, location->shot_count, located_time(located, first_lost),
            located_time(located, log->time[0]), located_time(located, log->time[log->rows - 1]),
            LONGEST_OUTAGE);
    if (slack > 0)
        located_warn(located,
                     "at %d shot%s, first at %s, the vehicle made under %g m/s ahead through the "
                     "water. A slack "
                     "streamer may lie anywhere, so do not trust the sigmas there",
                     slack, slack == 1 ? "" : "s", located_time(located, first_slack), SLACK_SPEED);
    if (location->restarts > 0)
        located_warn(located,
                     "the filter lost the tow and started afresh %d time%s, first at %s: the fixes "
                     "jumped, or the "
                     "vehicle stopped. Do not trust the half minute before each",
                     location->restarts, location->restarts == 1 ? "" : "s",
                     located_time(located, location->first_restart));
}

static void judge_coverage(struct located *located)
{
    const struct logbook *log = &located->log;
    const struct location *location = &located->location;
    for (int row = 1; row < log->rows; row++) {
        double gap = log->time[row] - log->time[row - 1];
        if (gap > LONG_SILENCE && gap <= LONGEST_OUTAGE &&
            log->time[row] > location->shots[0].time &&
            log->time[row - 1] < location->shots[location->shot_count - 1].time) {
            located_warn(located,
                         "the log has no reading at all for %.0f s from %s. Such gaps are bridged, "
                         "but if the "
                         "vehicle turned sharply in one, the sigmas there are too small",
                         gap, located_time(located, log->time[row - 1]));
            break;
        }
    }
    if (location->from_ranges)
        located_warn(located,
                     "with no fix to start from, positions rest on the ranges and dead reckoning. "
                     "Unless the vehicle turned, they may be mirrored or rotated about a sparker");
    if (log->count[CHANNEL_DEPTH] == 0)
        located_warn(located,
                     "the log has no depth, so depths rest on the ranges and on depth = %g m",
                     log->depth);
}

/* Returns the badness of the worst sensor. */
static double judge_log(struct located *located)
{
    static const struct {
        const char *name, *noise;
        int first, count; /* its channels */
    } sensors[] = {{"fixes", "usbl_noise", CHANNEL_NORTH, 2},
                   {"depths", "depth_noise", CHANNEL_DEPTH, 1},
                   {"headings", "attitude_noise", CHANNEL_HEADING, 1},
                   {"tilts", "attitude_noise", CHANNEL_ROLL, 2},
                   {"velocities", "dvl_noise", CHANNEL_SURGE, 3}};
    double worst = 0;
    for (int i = 0; i < COUNT_OF(sensors); i++) {
        bool is_compass =
            sensors[i].first == CHANNEL_HEADING && located->scenario.frequency[SENSOR_COMPASS] > 0;
        const char *noise = is_compass ? "compass_noise" : sensors[i].noise;
        struct fit all = {0};
        double badness = 0;
        for (int k = 0; k < sensors[i].count; k++) {
            struct fit fit = located->location.log_fit[sensors[i].first + k];
            all = (struct fit){all.count + fit.count, all.rejected + fit.rejected,
                               all.squares + fit.squares};
            badness = fmax(badness, badness_of(fit, MANY_READINGS));
        }
        if (sensors[i].first == CHANNEL_NORTH)
            all = (struct fit){all.count / 2, all.rejected / 2, all.squares / 2};
        if (all.count == 0)
            say(located, "%-12s none\n", sensors[i].name);
        else
            say_fit(located, sensors[i].name, all, noise);
        if (badness >= 1)
            located_warn(located,
                         "the %s fit badly, so the sigmas are too small. See to their units and "
                         "signs, or raise %s",
                         sensors[i].name, noise);
        worst = fmax(worst, badness);
    }
    return worst;
}

/* A small difference between the clocks is taken up by the positions, and hardly widens any
 * scatter. */
static double judge_lead(struct located *located)
{
    struct fit fixes = located->location.log_fit[CHANNEL_NORTH];
    int count = fixes.count - fixes.rejected;
    if (count < FEWEST_READINGS)
        return 0;
    double lead = located->location.fix_lead / count;
    double badness = fabs(lead) / (located->log.fix_noise * (LASTING_LEAD + FAR_OFF / sqrt(count)));
    if (badness >= 1)
        located_warn(located,
                     "on average the fixes lie %.2f m %s where the other readings put the vehicle. "
                     "The clocks may "
                     "differ by some tenths of a second, or tow_offset or the surge be wrong",
                     fabs(lead), lead > 0 ? "ahead of" : "astern of");
    return badness;
}

/* Of the ranges that were used. */
static double median_residual(struct located *located)
{
    double *residuals =
        pool_allocate(&located->pool, located->scenario.picks.rows, sizeof *residuals);
    int count = 0;
    for (int row = 0; row < located->scenario.picks.rows; row++)
        if (located->location.fates[row] != RANGE_UNUSED)
            residuals[count++] = located->location.residuals[row];
    return median_of(residuals, count);
}

/* Names one sparker, one hydrophone or one stretch of time whose ranges are mostly rejected. */
static void find_culprits(struct located *located, const struct fit *sparkers,
                          const struct fit *hydrophones)
{
    const struct picks *picks = &located->scenario.picks;
    size_t said = located->survey->warnings.size;
    for (int i = 0; i < SPARKER_LIMIT; i++)
        if (badness_of(sparkers[i], 2 * MANY_RANGES) >= 1 &&
            sparkers[i].count < located->location.range_fit.count)
            located_warn(located,
                         "%.0f%% of sparker %d's ranges were rejected. See to its position, or "
                         "allow for it with sparker_position_error",
                         100 * rejected_share(sparkers[i]), i + 1);
    if (located->survey->warnings.size > said ||
        rejected_share(located->location.range_fit) > 2 * MANY_RANGES)
        return;
    for (int i = 0; i < LINK_LIMIT; i++)
        if (badness_of(hydrophones[i], 2 * MANY_RANGES) >= 1 &&
            rejected_share(hydrophones[i]) >
                STANDS_OUT * rejected_share(located->location.range_fit))
            located_warn(located,
                         "%.0f%% of hydrophone %d's ranges were rejected. See to its channel, and "
                         "to its place on the streamer",
                         100 * rejected_share(hydrophones[i]), i + 1);
    double since = NAN;
    for (int row = 0, shots = 0, balance = 0; row < picks->rows; row++) {
        enum range_fate fate = located->location.fates[row];
        balance += (fate == RANGE_REJECTED) - (fate == RANGE_ACCEPTED);
        if (balance == 0 || (row + 1 < picks->rows && picks->time[row + 1] == picks->time[row]))
            continue;
        since = shots == 0 ? picks->time[row] : since;
        shots = balance > 0 ? shots + 1 : 0;
        balance = 0;
        if (shots == LOCKED_OUT_SHOTS) {
            located_warn(located,
                         "from %s on, most ranges of %d shots or more in a row were rejected. "
                         "Either they or the positions there are wrong",
                         located_time(located, since), shots);
            break;
        }
    }
}

static double judge_ranges(struct located *located)
{
    const struct picks *picks = &located->scenario.picks;
    const struct location *location = &located->location;
    struct fit sparkers[SPARKER_LIMIT] = {0};
    struct fit hydrophones[LINK_LIMIT] = {0};
    int unplaced = 0;
    for (int row = 0, shot = 0; row < picks->rows; row++) {
        shot += picks->time[row] != location->shots[shot].time;
        unplaced += location->fates[row] == RANGE_UNUSED && !isnan(picks->range[row]) &&
                    location->shots[shot].located;
        struct fit *fits[] = {&sparkers[(int)picks->sparker[row] - 1],
                              &hydrophones[(int)picks->hydrophone[row] - 1]};
        for (int k = 0; k < COUNT_OF(fits); k++) {
            fits[k]->count += location->fates[row] != RANGE_UNUSED;
            fits[k]->rejected += location->fates[row] == RANGE_REJECTED;
        }
    }
    struct fit all = location->range_fit;
    say_fit(located, "ranges", all, "range_noise");
    if (unplaced > 0)
        located_warn(located,
                     "%d ranges were not used, as sparker_file %s does not say where their sparker "
                     "was then. "
                     "Its clock may differ; to moor a sparker, give it one row",
                     unplaced, located->own->sparker_file->path);
    if (all.count == 0)
        located_warn(
            located,
            "no range was used, so the positions rest on the log and the streamer's model alone");
    else if (rejected_share(all) >= MANY_RANGES)
        located_warn(located,
                     "%.0f%% of the ranges were rejected, so do not trust the positions. Their "
                     "median residual is %+.2f m. "
                     "See to the sparkers' positions, the clocks, links and link_length, "
                     "trigger_delay and range_noise",
                     100 * rejected_share(all), median_residual(located));
    else if (badness_of(all, MANY_RANGES) >= 1)
        located_warn(located, "the ranges fit badly, so the sigmas are too small. See to the "
                              "sparkers' positions, or raise range_noise");
    find_culprits(located, sparkers, hydrophones);
    return badness_of(all, MANY_RANGES);
}

static double judge_constants(struct located *located)
{
    static const struct {
        const char *title, *unit, *name, *prior;
        int decimals;
    } constants[CONSTANT_COUNT] = {
        {"sound speed", " m/s", "sound_speed_error", "sound_speed_sigma", 1},
        {"delay", " ms", "trigger_delay", "trigger_delay_sigma", 3},
        {"compass bias", " degrees", "compass_bias", "compass_bias_sigma", 2}};
    double worst = 0;
    for (int i = 0; i < CONSTANT_COUNT; i++) {
        struct estimate before = located->location.before[i];
        struct estimate after = located->location.after[i];
        if (before.sigma == 0)
            continue;
        double sigmas = fabs(after.value - before.value) / before.sigma;
        int decimals = constants[i].decimals;
        after = located_constant(i, after);
        say(located, "%-12s %.*f +- %.*f%s%s\n", constants[i].title, decimals,
            after.value + (i == CONSTANT_SOUND_SPEED ? ASSUMED_SOUND_SPEED : 0), decimals,
            after.sigma, constants[i].unit,
            i == CONSTANT_SOUND_SPEED ? ", if the picks assumed 1500" : "");
        if (sigmas > FAR_OFF)
            located_warn(located,
                         "%s comes out at %.*f%s, which is %.0f times %s from what was stated. If "
                         "that can be so, "
                         "state it; if not, it hides another mistake",
                         constants[i].name, decimals, after.value, constants[i].unit, sigmas,
                         constants[i].prior);
        worst = fmax(worst, sigmas / FAR_OFF);
    }
    return worst;
}

static double judge_current(struct located *located)
{
    const struct location *location = &located->location;
    double sigma = located->scenario.sea.current_sigma;
    if (!located->scenario.estimate_current || sigma == 0)
        return 0;
    double sums[2] = {0, 0};
    int count = 0;
    for (const struct located_shot *shot = location->shots;
         shot < location->shots + location->shot_count; shot++) {
        count += shot->located;
        sums[0] += shot->current[0];
        sums[1] += shot->current[1];
    }
    double speed = sqrt(sums[0] * sums[0] + sums[1] * sums[1]) / count;
    say(located, "%-12s %.2f m/s towards %.0f degrees, on average\n", "current", speed,
        fmod(rint(lane_atan2(sums[1], sums[0]) / RADIANS_PER_DEGREE) + 360, 360));
    double badness = speed / (sqrt(2) * FAR_OFF * sigma);
    if (badness >= 1)
        located_warn(located,
                     "the current comes out at %.2f m/s, far beyond current_sigma = %g m/s. If "
                     "that can be so, "
                     "raise current_sigma; if not, it hides another mistake",
                     speed, sigma);
    return badness;
}

/* Each suspect costs trials of the filter, so it is tried only on some sign of it. */
static void find_cause(struct located *located, double badness)
{
    const struct location *location = &located->location;
    if (suspect_heading(located) || location->range_fit.count == 0)
        return;
    if (badness > SOME_DOUBT && (suspect_numbering(located) || suspect_clock(located)))
        return;
    double chance_lead = located->log.fix_noise * sqrt(location->log_fit[CHANNEL_NORTH].count);
    if (fabs(location->fix_lead) > chance_lead &&
        rejected_share(location->range_fit) < MANY_RANGES && suspect_lag(located))
        return;
    if (badness < 1)
        suspect_weight(located);
}

/* A cause, where one is found, is told before its symptoms. */
void located_judge(struct located *located)
{
    struct buffer *warnings = &located->survey->warnings;
    judge_shots(located);
    judge_coverage(located);
    double badness = judge_ranges(located);
    badness = fmax(badness, judge_log(located));
    badness = fmax(badness, judge_lead(located));
    badness = fmax(badness, judge_constants(located));
    badness = fmax(badness, judge_current(located));

    const char *symptoms = pool_print(&located->pool, "%s", buffer_text(warnings));
    buffer_truncate(warnings, 0);
    find_cause(located, badness);
    buffer_print(warnings, "%s", symptoms);
}
