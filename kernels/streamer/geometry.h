/* The survey as planned: where the AUV should be, and where the sparkers are. */
#pragma once

#include "kernels/streamer/scenario.h"

#define TOP_TURN_RATE 0.5 /* rad/s, of the planned heading; assumed */

struct waypoint {
    double time; /* after the start */
    double position[3], velocity[3];
    double heading, turn_rate;
};

/* The time on the track's clock, which recorded ranges share, at which a run starts. */
double path_start_time(const struct geometry *geometry);

struct waypoint path_start(const struct geometry *geometry);

/* Moves a waypoint on by STEP_TIME, to `time` after the start. */
void path_advance(const struct geometry *geometry, double time, struct waypoint *point);

struct top_speed {
    double speed;
    double time; /* after the start */
};
struct top_speed path_top_speed(const struct geometry *geometry, double duration);

/* Whether a sparker's track says where it was, at a time on the track's clock; and where. It goes
 * straight on for a little beyond its ends. */
bool sparker_is_known(const struct track *track, double time);
void sparker_on_track(const struct geometry *geometry, int sparker, double time,
                      double position[3]);

/* Where a sparker, counted from 0, is `delay` after the waypoint `now`. */
void sparker_position(const struct geometry *geometry, int sparker, const struct waypoint *start,
                      const struct waypoint *now, double delay, double position[3]);
