/* The survey as planned: where the AUV should be, and where the sparkers are. */
#pragma once

#include "kernels/streamer/scenario.h"

#define TOP_TURN_RATE 0.5 /* rad/s, of the planned heading; assumed */

struct waypoint {
    double position[3], velocity[3];
    double heading, turn_rate;
};

/* The time on the track's clock, which recorded ranges share, at which a run starts. */
double plan_start_time(const struct plan *plan);

struct waypoint plan_start(const struct plan *plan);

/* Moves a waypoint on by STEP_TIME, to `time` after the start. */
void plan_advance(const struct plan *plan, double time, struct waypoint *point);

double plan_top_speed(const struct plan *plan, double duration);

/* Where a sparker, counted from 0, is `delay` after the waypoint `now`. */
void plan_sparker(const struct plan *plan, int sparker, const struct waypoint *start,
                  const struct waypoint *now, double delay, double position[3]);
