/* The AUV's sensors, and ranges either simulated or taken from a recording. */
#include "kernels/streamer/sensors.h"

void sensors_start(struct sensors *sensors, const struct group *group)
{
    static const char *const navigation[SENSOR_RANGE] = {
        [SENSOR_USBL] = "usbl",       [SENSOR_DEPTH] = "depth", [SENSOR_ATTITUDE] = "attitude",
        [SENSOR_COMPASS] = "compass", [SENSOR_DVL] = "dvl",     [SENSOR_GYRO] = "gyro"};
    static const char *const ranging[SPARKER_LIMIT][3] = {{"range1", "dropout1", "outlier1"},
                                                          {"range2", "dropout2", "outlier2"},
                                                          {"range3", "dropout3", "outlier3"},
                                                          {"range4", "dropout4", "outlier4"}};
    *sensors = (struct sensors){
        .sparkers = GATHER_WHOLE(group, geometry.sparkers),
        .dropout = GATHER(group, range_dropout),
        .outliers = GATHER(group, range_outliers),
        .outlier_sigma = GATHER(group, outlier_sigma),
    };
    for (int i = 0; i < SENSOR_COUNT; i++) {
        sensors->noise[i] = GATHER(group, noise[i]);
        sensors->frequency[i] = GATHER(group, frequency[i]);
    }
    for (int i = 0; i < SENSOR_RANGE; i++)
        sensors->navigation_noise[i] = noise_stream(group, navigation[i]);
    for (int i = 0; i < SPARKER_LIMIT; i++) {
        sensors->sparker[i].noise = noise_stream(group, ranging[i][0]);
        sensors->sparker[i].dropout = noise_stream(group, ranging[i][1]);
        sensors->sparker[i].outlier = noise_stream(group, ranging[i][2]);
    }
}

/* Normals for the lanes that are due; the others' streams stay where they were. */
static void draw_where(stream *source, lane_mask due, int count, lane *values)
{
    stream before = *source;
    draw_normals(source, count, values);
    stream_rewind_others(source, &before, due);
}

/* The first `count` components of a value, as a sensor reports them. */
static vec3 sense(struct sensors *sensors, enum sensor sensor, lane_mask due, int count, vec3 value)
{
    lane draws[4] = {0};
    if (mask_any(due))
        draw_where(&sensors->navigation_noise[sensor], due, count, draws);
    return vec3_add_scaled(value, vec3_load(draws), sensors->noise[sensor]);
}

void sensors_navigate(struct sensors *sensors, const struct truth *truth,
                      struct navigation *readings)
{
    const struct tow_state *state = &truth->state;
    lane_mask *due = readings->fresh;
    for (int i = 0; i < SENSOR_RANGE; i++)
        due[i] = falls_due(sensors->frequency[i], truth->steps);
    vec3 angles = tow_euler_angles(state);
    angles.z += truth->bias[BIAS_COMPASS];
    vec3 fix = vec3_add(state->position, vec3_load(truth->bias + BIAS_USBL));
    vec3 over_ground = vec3_add(state->velocity.linear,
                                frame_to_body(quaternion_frame(state->attitude), state->current));
    readings->usbl = sense(sensors, SENSOR_USBL, due[SENSOR_USBL], 3, fix);
    readings->depth =
        sense(sensors, SENSOR_DEPTH, due[SENSOR_DEPTH], 1, (vec3){state->position.z}).x;
    readings->attitude = sense(sensors, SENSOR_ATTITUDE, due[SENSOR_ATTITUDE], 3, angles);
    readings->compass = sense(sensors, SENSOR_COMPASS, due[SENSOR_COMPASS], 1, (vec3){angles.z}).x;
    readings->dvl = sense(sensors, SENSOR_DVL, due[SENSOR_DVL], 3, over_ground);
    readings->gyro = sense(sensors, SENSOR_GYRO, due[SENSOR_GYRO], 3, state->velocity.angular);
    sensors->next_sparker = 0;
}

/* Where a sparker is said to be, `delay` after the end of the truth's last step. */
static vec3 stated_position(const struct truth *truth, int sparker, double delay)
{
    vec3 positions = {0};
    for (int i = 0; i < LANE_WIDTH; i++) {
        double position[3];
        sparker_position(&truth->group->scenarios[i]->geometry, sparker, &truth->start[i],
                         &truth->planned[i], delay, position);
        vec3_set_lane(&positions, i, position);
    }
    return positions;
}

vec3 sensors_sparker(const struct truth *truth, int sparker)
{
    return vec3_add(stated_position(truth, sparker, 0),
                    vec3_load(truth->bias + SPARKER_BIAS(sparker)));
}

static lane_mask happens(stream *source, lane_mask due, lane probability)
{
    stream before = *source;
    lane draw = stream_uniform(source);
    stream_rewind_others(source, &before, due);
    return lane_less(draw, probability);
}

static bool simulate_shot(struct sensors *sensors, const struct truth *truth, struct shot *shot)
{
    int sparker = sensors->next_sparker++;
    lane_mask due = mask_and(falls_due(sensors->frequency[SENSOR_RANGE], truth->steps),
                             lane_greater(sensors->sparkers, (double)sparker));
    if (!mask_any(due))
        return false;
    vec3 stated = stated_position(truth, sparker, 0);
    vec3 source = sensors_sparker(truth, sparker);
    vec3 joints[LINK_LIMIT + 1];
    tow_joints(&truth->model, &truth->state, joints);
    shot->sparker = sparker;
    shot->count = truth->model.links;

    lane noise[LINK_LIMIT];
    lane blunder[LINK_LIMIT];
    draw_where(&sensors->sparker[sparker].noise, due, shot->count, noise);
    draw_where(&sensors->sparker[sparker].outlier, due, shot->count, blunder);
    for (int i = 0; i < shot->count; i++) {
        lane_mask lost = happens(&sensors->sparker[sparker].dropout, due, sensors->dropout);
        lane_mask wild = happens(&sensors->sparker[sparker].outlier, due, sensors->outliers);
        lane range = biased_range(truth->bias, vec3_norm(vec3_sub(joints[i + 1], source))) +
                     noise[i] * sensors->noise[SENSOR_RANGE] +
                     lane_select(wild, blunder[i] * sensors->outlier_sigma, 0.0);
        shot->reading[i] =
            (struct range_reading){i + 1, 0, stated, range, mask_and(due, mask_not(lost))};
        sensors->outlier_variance[i] =
            lane_select(wild, sensors->outlier_sigma * sensors->outlier_sigma, 0.0);
    }
    return true;
}

/* The next rows that share a sparker and lie nearest to this step. Those from before the first
 * step's half-way mark are passed over, as no step ends near them. */
static bool recall_shot(struct sensors *sensors, const struct truth *truth, struct shot *shot)
{
    const double slack = 1e-9; /* s: a time written in decimals that is meant to be on a step */
    const struct scenario *scenario = truth->group->scenarios[0];
    const struct picks *picks = &scenario->picks;
    double now = path_start_time(&scenario->geometry) + truth->steps * STEP_TIME;
    shot->count = 0;
    for (; sensors->next_pick < picks->rows && shot->count < LINK_LIMIT; sensors->next_pick++) {
        int row = sensors->next_pick;
        int sparker = (int)picks->sparker[row] - 1;
        double delay = picks->time[row] - now;
        if (delay >= STEP_TIME / 2 || (shot->count > 0 && sparker != shot->sparker))
            break;
        if (isnan(picks->range[row]) || (truth->steps == 1 && delay < -STEP_TIME / 2))
            continue;
        delay = fabs(delay) < slack ? 0 : delay;
        shot->sparker = sparker;
        shot->reading[shot->count++] = (struct range_reading){
            (int)picks->hydrophone[row], delay, stated_position(truth, sparker, delay),
            lane_of(picks->range[row]), EVERY_LANE};
    }
    return shot->count > 0;
}

bool sensors_next_shot(struct sensors *sensors, const struct truth *truth, struct shot *shot)
{
    bool recorded = truth->group->scenarios[0]->picks.rows > 0;
    return recorded ? recall_shot(sensors, truth, shot) : simulate_shot(sensors, truth, shot);
}
