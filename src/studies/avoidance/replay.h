/* The signals of a replayed avoidance run. */
#pragma once

#include "kernels/avoidance/avoidance.h"
#include "src/study/trace.h"

enum avoidance_signal {
    SIGNAL_X,
    SIGNAL_Y,
    SIGNAL_Z,
    SIGNAL_ROLL,
    SIGNAL_PITCH,
    SIGNAL_HEADING,
    SIGNAL_SURGE,
    SIGNAL_SWAY,
    SIGNAL_HEAVE,
    SIGNAL_ROLL_RATE,
    SIGNAL_PITCH_RATE,
    SIGNAL_YAW_RATE,
    SIGNAL_THRUST,
    SIGNAL_PHASE,
    SIGNAL_CLEARANCE,
    SIGNAL_BEARING,
    SIGNAL_ESTIMATED_BEARING,
    SIGNAL_ESTIMATED_GAP,
    SIGNAL_FLOW,
    SIGNAL_VOLTAGE,
    SIGNAL_FILTERED_VOLTAGE,
    SIGNAL_SENSOR_ANGLE,
    SIGNAL_HULL_X,
    SIGNAL_HULL_Y,
    SIGNAL_OBSTACLE_X,
    SIGNAL_OBSTACLE_Y,
    SIGNAL_COUNT
};

extern const struct signal avoidance_signals[SIGNAL_COUNT];

struct avoidance_replay {
    struct trace *trace;
    const struct encounter *encounter;
    double leftmost, rightmost; /* m: how far the centre has gone along a wall, either way */
};

struct avoidance_replay avoidance_replay_begin(struct trace *trace,
                                               const struct encounter *encounter);
void avoidance_replay_record(struct avoidance_replay *replay, const struct snapshot *now);
void avoidance_replay_end(const struct avoidance_replay *replay);
