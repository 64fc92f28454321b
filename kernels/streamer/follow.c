/* Gives the filter each reading at its own time, keeps outliers from it, and restarts it when lost.
 */
#include "kernels/streamer/follow.h"
#include "kernels/lanes/maths.h"
#include "kernels/streamer/geometry.h"

#define LOG_GATE 5.0        /* sigmas of the innovation */
#define LOST_TIME 15.0      /* s without an accepted fix, and ... */
#define REAL_CHANGE 1.0     /* m, of a distance, that is well beyond its jitter */
#define CURRENT_TIME 1800.0 /* s, in which the current wanders by its own sigma; assumed */
#define LEAST_TURN 0.5      /* rad, that shows the current along a line */
#define FORESIGHT 120.0     /* s, within which a turn is looked for, every ... */
#define GLANCE 5.0          /* ... so many */
#define HINT_SILENCE 2.0    /* s to a channel's nearest reading, beyond which it gets hints */
#define HINT_FADING 5.0     /* s from any reading, in which a hint's sigma doubles */
enum { LOST_FIXES = 6 };    /* ... the fixes rejected in a row, for the tow to be lost */
enum { USUAL_SHOTS = 30 };
enum { HINT_STEPS = 10 }; /* from one hint to the next */

/* A channel without readings would wander until the filter's linear view of it failed. It gets the
 * log's rough value instead, so weakly that any real reading outweighs it. */
static const double hint_sigma[CHANNEL_COUNT] = {
    [CHANNEL_DEPTH] = 5,   [CHANNEL_ROLL] = 0.3, [CHANNEL_PITCH] = 0.3, [CHANNEL_HEADING] = 0.7,
    [CHANNEL_SURGE] = 1.5, [CHANNEL_SWAY] = 0.5, [CHANNEL_HEAVE] = 0.5};

static void tally(struct location *location, struct fit *fit, struct innovation innovation,
                  bool accepted)
{
    double square = innovation.value * innovation.value / innovation.variance;
    fit->count++;
    fit->rejected += !accepted;
    fit->squares += accepted ? square : 0;
    location->misfit += fmin(square, LOG_GATE * LOG_GATE) + lane_log(innovation.variance);
}

static void hear_measurement(void *context, const struct slope *slope, struct innovation innovation,
                             bool accepted)
{
    struct follower *follower = context;
    if (follower->smoother && accepted)
        smoother_note_measurement(follower->smoother, slope, innovation);
    if (follower->hearing && follower->tally) {
        follower->tally->fates[*follower->hearing++] = accepted ? RANGE_ACCEPTED : RANGE_REJECTED;
        tally(follower->tally, &follower->tally->range_fit, innovation, accepted);
    }
}

static void hear_transform(void *context, int first, int origin, frame axes, bool chosen)
{
    struct follower *follower = context;
    if (follower->smoother && chosen)
        smoother_note_transform(follower->smoother, first, origin, axes);
}

bool follower_start(struct follower *follower)
{
    follower->filter = recorded_filter_create(follower->recording.scenario);
    if (!follower->filter)
        return false;
    follower->listener = (struct filter_listener){hear_measurement, hear_transform, follower};
    follower->filter->listener = &follower->listener;
    return true;
}

static double noise_of(const struct scenario *scenario, enum channel channel)
{
    bool has_compass = channel == CHANNEL_HEADING && scenario->frequency[SENSOR_COMPASS] > 0;
    return scenario->noise[channel >= CHANNEL_SURGE   ? SENSOR_DVL
                           : has_compass              ? SENSOR_COMPASS
                           : channel >= CHANNEL_ROLL  ? SENSOR_ATTITUDE
                           : channel == CHANNEL_DEPTH ? SENSOR_DEPTH
                                                      : SENSOR_USBL];
}

struct reading {
    enum channel channel;
    double value, sigma, delay;
};

static struct innovation weigh(struct filter *filter, struct reading reading, struct slope *slope)
{
    double residual = reading.value - filter_expect(filter, reading.channel, reading.delay, slope);
    if (reading.channel >= CHANNEL_ROLL && reading.channel <= CHANNEL_HEADING)
        residual = lane_wrap_angle(residual);
    return covariance_weigh(filter->covariance, slope, residual, reading.sigma * reading.sigma);
}

/* The variance that would put an innovation on the gate. */
static double gate_variance(struct innovation innovation)
{
    return innovation.value * innovation.value / (LOG_GATE * LOG_GATE);
}

static struct reading reading_of(const struct follower *follower, enum channel channel, double now)
{
    const struct logbook *log = follower->recording.log;
    int row = follower->progress.row;
    return (struct reading){channel, log->value[channel][row],
                            noise_of(follower->recording.scenario, channel), log->time[row] - now};
}

/* North and east stand or fall together. */
static void read_fix(struct follower *follower, double now)
{
    struct progress *progress = &follower->progress;
    struct slope slope;
    struct innovation east =
        weigh(follower->filter, reading_of(follower, CHANNEL_EAST, now), &slope);
    bool accepted = gate_variance(east) < east.variance;
    vec3 ahead = quaternion_frame(follower->filter->estimate.attitude).x;
    for (int axis = 0; axis < 2; axis++) {
        struct innovation innovation =
            weigh(follower->filter, reading_of(follower, axis, now), &slope);
        accepted &= axis > 0 || gate_variance(innovation) < innovation.variance;
        filter_accept(follower->filter, &slope, innovation, accepted);
        if (!follower->tally)
            continue;
        tally(follower->tally, &follower->tally->log_fit[axis], innovation, accepted);
        follower->tally->fix_lead += accepted ? innovation.value * (axis ? ahead.y : ahead.x) : 0;
    }
    progress->fixed_at = accepted ? now : progress->fixed_at;
    progress->fixes_missed = accepted ? 0 : progress->fixes_missed + 1;
    progress->lost |= progress->fixes_missed >= LOST_FIXES && now - progress->fixed_at >= LOST_TIME;
}

/* One reading beyond the gate is an outlier. More in a row may be a manoeuvre that is sharper than
 * the model's, so they are taken, but each as if it lay on the gate. */
static void read_channel(struct follower *follower, struct reading reading)
{
    struct slope slope;
    struct innovation innovation = weigh(follower->filter, reading, &slope);
    bool inside = gate_variance(innovation) < innovation.variance;
    bool *missed = &follower->progress.missed[reading.channel];
    if (follower->tally)
        tally(follower->tally, &follower->tally->log_fit[reading.channel], innovation, inside);
    innovation.variance = fmax(innovation.variance, gate_variance(innovation));
    filter_accept(follower->filter, &slope, innovation, inside || *missed);
    *missed = !inside;
}

static void read_row(struct follower *follower, double now)
{
    if (!isnan(reading_of(follower, CHANNEL_NORTH, now).value))
        read_fix(follower, now);
    for (int channel = CHANNEL_DEPTH; channel < CHANNEL_COUNT; channel++) {
        struct reading reading = reading_of(follower, channel, now);
        if (!isnan(reading.value))
            read_channel(follower, reading);
    }
    filter_end_round(follower->filter, true);
}

static void give_hints(struct follower *follower, double now)
{
    const struct logbook *log = follower->recording.log;
    double silence =
        fmin(logbook_gap(log, CHANNEL_NORTH, now), logbook_gap(log, CHANNEL_HEADING, now));
    for (int channel = CHANNEL_DEPTH; channel < CHANNEL_COUNT; channel++) {
        if (logbook_gap(log, channel, now) <= HINT_SILENCE)
            continue;
        double fading = channel == CHANNEL_HEADING ? 1 + silence / HINT_FADING : 1;
        struct reading hint = {channel, logbook_rough(log, channel, now),
                               hint_sigma[channel] * fading};
        struct slope slope;
        struct innovation innovation = weigh(follower->filter, hint, &slope);
        filter_accept(follower->filter, &slope, innovation, true);
    }
    if (follower->filter->covariance->absorbed > 0)
        filter_end_round(follower->filter, true);
}

/* The most typical range goes first. Where the filter is unsure, it then meets an outlier knowing
 * the rest of the shot. */
static void put_in_order(struct shot *shot, int *rows, double *misses)
{
    double sorted[LINK_LIMIT];
    memcpy(sorted, misses, shot->count * sizeof *misses);
    double typical = median_of(sorted, shot->count);
    for (int i = 0; i < shot->count; i++) {
        struct range_reading reading = shot->reading[i];
        double miss = fabs(misses[i] - typical);
        int row = rows[i];
        int place = i;
        for (; place > 0 && misses[place - 1] > miss; place--) {
            shot->reading[place] = shot->reading[place - 1];
            misses[place] = misses[place - 1];
            rows[place] = rows[place - 1];
        }
        shot->reading[place] = reading;
        misses[place] = miss;
        rows[place] = row;
    }
}

/* A predicted distance jitters against the innovation. As the slope with the sound speed, it would
 * push that ever higher while the ranges stay the same. So small departures from the usual distance
 * are shrunk. */
static double steadied(double *usual, double distance)
{
    *usual = *usual > 0 ? *usual + (distance - *usual) / USUAL_SHOTS : distance;
    double change = distance - *usual;
    return *usual + change * change * change / (change * change + REAL_CHANGE * REAL_CHANGE);
}

static void hear_shot(struct follower *follower, struct shot *shot, int *rows)
{
    const struct filter *filter = follower->filter;
    vec3 offset = vec3_load(filter->bias + SPARKER_BIAS(shot->sparker));
    vec3 joints[LINK_LIMIT + 1];
    double misses[LINK_LIMIT];
    tow_joints(&filter->design.model, &filter->estimate, joints);
    for (int i = 0; i < shot->count; i++) {
        struct range_reading *reading = &shot->reading[i];
        double distance =
            vec3_norm(vec3_sub(joints[reading->hydrophone], vec3_add(reading->source, offset)));
        reading->steady_distance = steadied(
            &follower->progress.usual_distance[shot->sparker][reading->hydrophone - 1], distance);
        misses[i] = reading->range - distance;
    }
    put_in_order(shot, rows, misses);
    follower->hearing = rows;
    filter_range(follower->filter, shot);
    follower->hearing = NULL;
    shot->count = 0;
}

/* One sparker's ranges among the picks up to `end`. */
static void hear_sparker(struct follower *follower, int sparker, int end, double now)
{
    const struct scenario *scenario = follower->recording.scenario;
    const struct picks *picks = &scenario->picks;
    struct shot shot;
    int rows[LINK_LIMIT];
    shot.sparker = sparker;
    shot.count = 0;
    for (int row = follower->progress.pick; row < end; row++) {
        if (picks->sparker[row] != sparker + 1 || isnan(picks->range[row]) ||
            !sparker_is_known(&scenario->geometry.sparker[sparker].track, picks->time[row]))
            continue;
        double source[3];
        sparker_on_track(&scenario->geometry, sparker, picks->time[row], source);
        rows[shot.count] = row;
        shot.reading[shot.count++] =
            (struct range_reading){(int)picks->hydrophone[row], picks->time[row] - now,
                                   vec3_load(source), picks->range[row], !follower->suspect[row]};
        if (shot.count == LINK_LIMIT)
            hear_shot(follower, &shot, rows);
    }
    if (shot.count > 0)
        hear_shot(follower, &shot, rows);
}

static double end_of(const struct leg *leg)
{
    return leg->time + leg->steps * STEP_TIME;
}

static bool turn_is_near(const struct follower *follower, double now)
{
    double span = fmin(FORESIGHT, end_of(&follower->legs[follower->progress.leg]) - now);
    for (int i = 0; i * GLANCE <= span; i++) {
        double heading = logbook_rough(follower->recording.log, CHANNEL_HEADING, now + i * GLANCE);
        if (fabs(lane_wrap_angle(heading - follower->progress.line)) > LEAST_TURN)
            return true;
    }
    return false;
}

/* On a straight line nothing shows the current along it. A filter that was free to estimate it
 * would take its own jitter for evidence, and drift by tenths of a metre a second within the hour.
 * So that variance is withheld until a turn is near, and meanwhile widens the streamer's depth. */
static void begin_step(struct follower *follower, const struct start *start, double now)
{
    struct progress *progress = &follower->progress;
    struct filter *filter = follower->filter;
    double whole =
        filter->design.initial_sigma[ERROR_CURRENT] * filter->design.initial_sigma[ERROR_CURRENT];
    double added = start ? whole : whole * STEP_TIME / CURRENT_TIME;
    if (start) {
        progress->line = logbook_rough(follower->recording.log, CHANNEL_HEADING, now);
        progress->fixed_at = now;
    }
    progress->withheld = fmin(progress->withheld + added, whole);
    bool turns = (start || progress->step % steps_in(GLANCE) == 0) && turn_is_near(follower, now);

    double rising = rising_sigma(follower->recording.scenario, turns ? 0 : progress->withheld);
    if (start)
        filter_restart(filter, start, rising);
    else
        filter_coast(filter, rising);
    filter_doubt_current(filter, progress->line + PI / 2, added);
    if (turns) {
        filter_doubt_current(filter, progress->line, progress->withheld);
        progress->withheld = 0;
        progress->line = logbook_rough(follower->recording.log, CHANNEL_HEADING, now);
    }
    if (follower->smoother)
        smoother_note_prediction(follower->smoother);
}

static void begin_leg(struct follower *follower, const struct leg *leg)
{
    const struct logbook *log = follower->recording.log;
    const struct picks *picks = &follower->recording.scenario->picks;
    follower->progress = (struct progress){
        follower->progress.leg, 0, first_from(log->time, log->rows, leg->time - STEP_TIME / 2),
        first_from(picks->time, picks->rows, leg->time - STEP_TIME / 2)};
    begin_step(follower, &leg->start, leg->time);
}

static void begin_afresh(struct follower *follower, const struct leg *leg, double now)
{
    struct progress *progress = &follower->progress;
    if (follower->tally && follower->tally->restarts++ == 0)
        follower->tally->first_restart = now;
    *progress = (struct progress){progress->leg, progress->step, progress->row, progress->pick};
    struct start start = rough_start(follower->recording, &follower->filter->design.model, now,
                                     end_of(leg), &(bool){false});
    begin_step(follower, &start, now);
}

double follower_step(struct follower *follower)
{
    struct progress *progress = &follower->progress;
    const struct leg *leg = &follower->legs[progress->leg];
    const struct logbook *log = follower->recording.log;
    const struct scenario *scenario = follower->recording.scenario;
    double now = leg->time + progress->step * STEP_TIME;
    if (progress->step == 0)
        begin_leg(follower, leg);
    else if (progress->lost)
        begin_afresh(follower, leg, now);
    else
        begin_step(follower, NULL, now);

    for (; progress->row < log->rows && log->time[progress->row] < now + STEP_TIME / 2;
         progress->row++)
        read_row(follower, now);
    if (progress->step % HINT_STEPS == 0)
        give_hints(follower, now);
    int end = first_from(scenario->picks.time, scenario->picks.rows, now + STEP_TIME / 2);
    for (int sparker = 0; sparker < scenario->geometry.sparkers; sparker++)
        hear_sparker(follower, sparker, end, now);
    progress->pick = end;
    filter_end_step(follower->filter);

    progress->lost |= filter_is_adrift(follower->filter);
    if (++progress->step == leg->steps) {
        progress->leg++;
        progress->step = 0;
    }
    return now;
}
