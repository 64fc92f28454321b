/* Records a run's snapshots in users' units, with the outlines that a picture of it needs. */
#include "src/studies/avoidance/replay.h"

#include "kernels/avoidance/obstacle.h"
#include "src/studies/avoidance/parameters.h"

enum { CAP_POINTS = 32, OUTLINE_POINTS = 2 * CAP_POINTS + 1 };

#define BY_SENSOR .dimensions = {"sensor"}
#define OUTLINE .dimensions = {"outline"}, .constant = true

const struct signal avoidance_signals[SIGNAL_COUNT] = {
    [SIGNAL_X] = {"x", "m", "the hull's centre, along the starting heading", .label = "x"},
    [SIGNAL_Y] = {"y", "m", "the hull's centre, to port of the start", .label = "y"},
    [SIGNAL_Z] = {"z", "m", "the hull's centre, above the start", .label = "z"},
    [SIGNAL_ROLL] = {"roll", "degree", "roll, port side up", .label = "roll"},
    [SIGNAL_PITCH] = {"pitch", "degree", "pitch, nose up", .label = "pitch"},
    [SIGNAL_HEADING] = {"heading", "degree", "heading, to port of the starting one",
                        .label = "heading"},
    [SIGNAL_SURGE] = {"surge", "m/s", "forward speed", .label = "surge speed"},
    [SIGNAL_SWAY] = {"sway", "m/s", "speed to port", .label = "sway speed"},
    [SIGNAL_HEAVE] = {"heave", "m/s", "upward speed", .label = "heave speed"},
    [SIGNAL_ROLL_RATE] = {"roll_rate", "degree/s", "rate of roll, port side up",
                          .label = "roll rate"},
    [SIGNAL_PITCH_RATE] = {"pitch_rate", "degree/s", "rate of pitch, nose up",
                           .label = "pitch rate"},
    [SIGNAL_YAW_RATE] = {"yaw_rate", "degree/s", "rate of turn, to port", .label = "yaw rate"},
    [SIGNAL_THRUST] = {"thrust", "N", "forward thrust", .label = "thrust"},
    [SIGNAL_PHASE] = {"phase", NULL, "state of the manoeuvre; the detector is armed in cruise",
                      WORDS("cruise", "reverse", "stop", "turn", "resume"),
                      .label = "manoeuvre phase"},
    [SIGNAL_CLEARANCE] = {"clearance", "m", "distance between hull and obstacle",
                          .label = "clearance"},
    [SIGNAL_BEARING] = {"bearing", "degree", "direction of the obstacle, to port of the heading",
                        .label = "obstacle bearing"},
    [SIGNAL_ESTIMATED_BEARING] = {"estimated_bearing", "degree",
                                  "the strategy's estimate of the bearing, when it makes one",
                                  .label = "estimated bearing"},
    [SIGNAL_ESTIMATED_GAP] = {"estimated_gap", "m",
                              "the model strategy's estimate of the nose's clearance",
                              .label = "estimated nose clearance"},
    [SIGNAL_FLOW] = {"flow", "m/s", "speed of the water past a sensor", BY_SENSOR,
                     .label = "flow speed"},
    [SIGNAL_VOLTAGE] = {"voltage", "V", "a sensor's reading, with its noise", BY_SENSOR,
                        .label = "sensor voltage"},
    [SIGNAL_FILTERED_VOLTAGE] = {"filtered_voltage", "mV",
                                 "the reading after the paper's high-pass filter", BY_SENSOR,
                                 .label = "filtered voltage"},
    [SIGNAL_SENSOR_ANGLE] = {"sensor_angle", "degree", "a sensor's azimuth, to port", BY_SENSOR,
                             .constant = true, .label = "sensor azimuth"},
    [SIGNAL_HULL_X] = {"hull_x", "m", "the hull's outline, forward of its centre", OUTLINE,
                       .label = "hull outline x"},
    [SIGNAL_HULL_Y] = {"hull_y", "m", "the hull's outline, to port of its centre", OUTLINE,
                       .label = "hull outline y"},
    [SIGNAL_OBSTACLE_X] = {"obstacle_x", "m", "x of the obstacle's outline at z = 0", OUTLINE,
                           .label = "obstacle outline x"},
    [SIGNAL_OBSTACLE_Y] = {"obstacle_y", "m", "y of the obstacle's outline at z = 0", OUTLINE,
                           .label = "obstacle outline y"},
};

/* The level direction along the wall, to the left of one who faces it. */
static vec3 along_wall(const struct scene *scene)
{
    return (vec3){-lane_sin(scene->angle), lane_cos(scene->angle)};
}

struct avoidance_replay avoidance_replay_begin(struct trace *trace,
                                               const struct encounter *encounter)
{
    trace_dimension(trace, "sensor", encounter->design.sensor_count);
    trace_dimension(trace, "outline", OUTLINE_POINTS);
    return (struct avoidance_replay){trace, encounter};
}

void avoidance_replay_record(struct avoidance_replay *replay, const struct snapshot *now)
{
    struct trace *trace = replay->trace;
    trace_instant(trace, now->time);
    for (int axis = 0; axis < 3; axis++) {
        trace_value(trace, SIGNAL_X + axis, now->position[axis]);
        trace_value(trace, SIGNAL_SURGE + axis, now->velocity[axis]);
    }
    trace_value(trace, SIGNAL_ROLL, now->roll / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_PITCH, now->pitch / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_HEADING, now->heading / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_ROLL_RATE, now->rotation[0] / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_PITCH_RATE, -now->rotation[1] / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_YAW_RATE, now->rotation[2] / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_THRUST, now->thrust);
    trace_value(trace, SIGNAL_PHASE, now->phase);
    trace_value(trace, SIGNAL_CLEARANCE, now->clearance);
    trace_value(trace, SIGNAL_BEARING, now->bearing / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_ESTIMATED_BEARING, now->estimated_bearing / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_ESTIMATED_GAP, now->estimated_gap);

    double speeds[SENSOR_LIMIT];
    double filtered[SENSOR_LIMIT];
    for (int i = 0; i < replay->encounter->design.sensor_count; i++) {
        speeds[i] = fabs(now->flows[i]);
        filtered[i] = now->filtered[i] / MILLIVOLT;
    }
    trace_values(trace, SIGNAL_FLOW, speeds);
    trace_values(trace, SIGNAL_VOLTAGE, now->readings);
    trace_values(trace, SIGNAL_FILTERED_VOLTAGE, filtered);

    vec3 centre = {now->position[0], now->position[1]};
    double along = vec3_dot(centre, along_wall(&replay->encounter->scene));
    replay->leftmost = lane_max(replay->leftmost, along);
    replay->rightmost = lane_min(replay->rightmost, along);
}

/* A closed outline: round the nose from starboard, then round the tail. */
static vec3 hull_point(const struct hull_design *hull, int index)
{
    int cap = index / CAP_POINTS;
    double angle = PI * (cap - 0.5 + (double)(index % CAP_POINTS) / (CAP_POINTS - 1));
    double centre = (cap == 1 ? -1 : 1) * (hull->length / 2 - hull->radius);
    return (vec3){centre + hull->radius * lane_cos(angle), hull->radius * lane_sin(angle)};
}

/* A circle, or as much of the wall as the vehicle has passed and a hull's length more each way. */
static vec3 obstacle_point(const struct avoidance_replay *replay, int index)
{
    const struct scene *scene = &replay->encounter->scene;
    const struct hull_design *hull = &replay->encounter->design.hull;
    struct obstacle obstacle = obstacle_of(scene, hull);
    double share = (double)index / (OUTLINE_POINTS - 1);
    if (scene->kind == OBSTACLE_CYLINDER) {
        vec3 outward = {lane_cos(2 * PI * share), lane_sin(2 * PI * share)};
        return vec3_add_scaled(obstacle.anchor, outward, scene->radius);
    }
    vec3 level = {obstacle.normal.x, obstacle.normal.y};
    vec3 foot =
        vec3_scale(level, vec3_dot(obstacle.anchor, obstacle.normal) / vec3_dot(level, level));
    double first = replay->rightmost - hull->length;
    double last = replay->leftmost + hull->length;
    return vec3_add_scaled(foot, along_wall(scene), first + share * (last - first));
}

void avoidance_replay_end(const struct avoidance_replay *replay)
{
    const struct design *design = &replay->encounter->design;
    double angles[SENSOR_LIMIT];
    for (int i = 0; i < design->sensor_count; i++)
        angles[i] = design_azimuth(design, i) / RADIANS_PER_DEGREE;
    trace_values(replay->trace, SIGNAL_SENSOR_ANGLE, angles);

    double outlines[4][OUTLINE_POINTS];
    for (int i = 0; i < OUTLINE_POINTS; i++) {
        vec3 hull = hull_point(&design->hull, i);
        vec3 obstacle = obstacle_point(replay, i);
        outlines[0][i] = hull.x;
        outlines[1][i] = hull.y;
        outlines[2][i] = obstacle.x;
        outlines[3][i] = obstacle.y;
    }
    for (int k = 0; k < COUNT_OF(outlines); k++)
        trace_values(replay->trace, SIGNAL_HULL_X + k, outlines[k]);
}
