/* The tow as it really moves: in a sea drawn at random, under its autopilot. */
#pragma once

#include "kernels/random/stream.h"
#include "kernels/streamer/gains.h"
#include "kernels/streamer/geometry.h"
#include "kernels/streamer/readings.h"

struct truth {
    const struct group *group;
    struct tow_model model;
    struct tow_state state;
    int steps;
    struct waypoint start[LANE_WIDTH], planned[LANE_WIDTH];
    vec3 velocity_error_sum; /* the autopilot's integral, m */
    lane bias[BIAS_LIMIT];

    struct disturbance disturbance;
    vec3 shear_sigma;
    lane shear_decay; /* over one step */
    stream shear_noise, auv_noise, link_noise;
};

static inline stream noise_stream(const struct group *group, const char *name)
{
    return noise_open(&group->noise, name, group->numbers);
}

/* `values` needs room for an even count. */
static inline void draw_normals(stream *source, int count, lane *values)
{
    for (int i = 0; i < count; i += 2)
        stream_normal_pair(source, &values[i], &values[i + 1]);
}

static inline vec3 draw_three(stream *source)
{
    lane values[4];
    draw_normals(source, 3, values);
    return vec3_load(values);
}

#define truth_start LANE_NAME(truth_start)
#define truth_step LANE_NAME(truth_step)
#define truth_planned_heading LANE_NAME(truth_planned_heading)

/* On the path at its speed, level, with the streamer straight astern. */
void truth_start(struct truth *truth, const struct group *group);

/* Moves on by STEP_TIME and returns the thrust that the autopilot commanded for it. */
spatial truth_step(struct truth *truth);

lane truth_planned_heading(const struct truth *truth);
