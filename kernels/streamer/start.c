/* A first idea of the whole tow, from the recording. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/follow.h"
#include "kernels/streamer/geometry.h"

#define LEAST_SIGMA 1.0     /* m, of a start's position */
#define RECKONING_ERROR 0.1 /* of the distance reckoned, or of the range that gave a position */
#define ASSUMED_DEPTH 3.0   /* m, the sigma of a depth that is not read */
#define LEAST_SPEED 0.2     /* m/s: a slower tow is laid as if at this speed */
#define TURN_SPAN 3.0       /* s, over which a turn rate is taken */
#define DIVE_SPAN 10.0      /* s, likewise a rate of descent */
#define SEARCH_TIME 300.0   /* s of ranges that give a position */
#define SEARCH_CAP 5.0      /* m, the most that one range's miss counts for */
enum { SEARCH_RANGES = 200, SEARCH_ANCHORS = 5, SEARCH_BEARINGS = 360 };

/* Where the AUV must have started for a range to fit: on a circle. */
struct circle {
    double north, east, radius;
};

/* Each hydrophone is taken to follow in the AUV's wake. */
static int find_circles(struct recording recording, double time, double end,
                        struct circle circles[SEARCH_RANGES])
{
    const struct scenario *scenario = recording.scenario;
    const struct picks *picks = &scenario->picks;
    int first = first_from(picks->time, picks->rows, time);
    if (first == picks->rows)
        return 0;
    int last = first_from(picks->time, picks->rows, fmin(end, picks->time[first] + SEARCH_TIME));
    int count = 0;
    for (int row = first; row < last; row += (last - first) / SEARCH_RANGES + 1) {
        int sparker = (int)picks->sparker[row] - 1;
        double shot = picks->time[row];
        if (isnan(picks->range[row]) ||
            !sparker_is_known(&scenario->geometry.sparker[sparker].track, shot))
            continue;
        double source[3];
        double way[2];
        double astern =
            scenario->tow.tow_offset + picks->hydrophone[row] * scenario->tow.link_length;
        double speed = fmax(logbook_rough(recording.log, CHANNEL_SURGE, shot), LEAST_SPEED);
        sparker_on_track(&scenario->geometry, sparker, shot, source);
        logbook_reckon(recording.log, time, shot - astern / speed, way);
        double drop = logbook_rough(recording.log, CHANNEL_DEPTH, shot) - source[2];
        circles[count++] =
            (struct circle){source[0] - way[0], source[1] - way[1],
                            sqrt(fmax(picks->range[row] * picks->range[row] - drop * drop, 0))};
    }
    return count;
}

/* Tries the points of a few circles against them all. Returns the sigma, or 0 without ranges. */
static double position_by_ranges(struct recording recording, double time, double end,
                                 double position[2])
{
    struct circle circles[SEARCH_RANGES];
    int count = find_circles(recording, time, end, circles);
    double least = INFINITY;
    double sigma = 0;
    for (int anchor = 0; anchor < count; anchor += count / SEARCH_ANCHORS + 1) {
        for (int bearing = 0; bearing < SEARCH_BEARINGS; bearing++) {
            double sine;
            double cosine;
            lane_sincospi(2.0 * bearing / SEARCH_BEARINGS, &sine, &cosine);
            double north = circles[anchor].north + circles[anchor].radius * cosine;
            double east = circles[anchor].east + circles[anchor].radius * sine;
            double misses = 0;
            for (const struct circle *circle = circles; circle < circles + count; circle++) {
                double distance = vec3_norm((vec3){north - circle->north, east - circle->east});
                misses += fmin(fabs(distance - circle->radius), SEARCH_CAP);
            }
            if (misses < least) {
                least = misses;
                position[0] = north;
                position[1] = east;
                sigma = LEAST_SIGMA + RECKONING_ERROR * circles[anchor].radius;
            }
        }
    }
    return sigma;
}

static quaternion turn_about(int axis, double angle)
{
    double sine;
    double cosine;
    lane_sincos(angle / 2, &sine, &cosine);
    return (quaternion){cosine, vec3_scale(vec3_unit(axis), sine)};
}

struct start rough_start(struct recording recording, const struct tow_model *model, double time,
                         double end, bool *from_ranges)
{
    const struct logbook *log = recording.log;
    const struct scenario *scenario = recording.scenario;
    double rough[CHANNEL_COUNT] = {0};
    for (int channel = CHANNEL_DEPTH; channel < CHANNEL_COUNT; channel++)
        rough[channel] = logbook_rough(log, channel, time);
    double speed = lane_clamp(rough[CHANNEL_SURGE], LEAST_SPEED, scenario->geometry.speed);
    double gap = logbook_gap(log, CHANNEL_NORTH, time);
    struct start start = {.depth_sigma = logbook_gap(log, CHANNEL_DEPTH, time) < LONGEST_OVERHANG
                                             ? LEAST_SIGMA + 3 * scenario->noise[SENSOR_DEPTH]
                                             : ASSUMED_DEPTH};
    if (gap > end - time)
        start.position_sigma = position_by_ranges(recording, time, end, rough);
    *from_ranges |= start.position_sigma > 0;
    if (start.position_sigma == 0 && isfinite(gap)) {
        logbook_position(log, time, rough);
        start.position_sigma = LEAST_SIGMA + 3 * (log->fix_noise + scenario->usbl_bias) +
                               RECKONING_ERROR * speed * gap;
    }

    struct tow_state *state = &start.state;
    double turned = lane_wrap_angle(logbook_rough(log, CHANNEL_HEADING, time + TURN_SPAN) -
                                    rough[CHANNEL_HEADING]);
    state->position = vec3_load(rough);
    state->attitude =
        quaternion_multiply(turn_about(2, rough[CHANNEL_HEADING] - scenario->bias.compass),
                            quaternion_multiply(turn_about(1, rough[CHANNEL_PITCH]),
                                                turn_about(0, rough[CHANNEL_ROLL])));

    /* One reading of heave or pitch is too noisy to lay a streamer by; the depths are not. */
    frame axes = quaternion_frame(state->attitude);
    vec3 velocity =
        frame_to_world(axes, (vec3){speed, lane_clamp(rough[CHANNEL_SWAY], -speed, speed)});
    double dived = logbook_rough(log, CHANNEL_DEPTH, time + DIVE_SPAN) - rough[CHANNEL_DEPTH];
    velocity.z = lane_clamp(dived / DIVE_SPAN, -speed, speed);
    state->velocity.linear = frame_to_body(axes, velocity);
    state->velocity.angular = frame_to_body(
        axes, (vec3){.z = lane_clamp(turned / TURN_SPAN, -TOP_TURN_RATE, TOP_TURN_RATE)});
    lay_streamer(model, state);
    return start;
}
