/* One leg to a timed waypoint, planned through still water: first its path, then its pace. */
#pragma once

#include "kernels/transit/vehicle.h"

#define NEGLIGIBLE_LENGTH 1e-9 /* m: rounding, which must not cost a turn */

enum planner { PLANNER_PAPER, PLANNER_MIN_ENERGY };

enum action {
    ACTION_STOP,
    ACTION_TURN,
    ACTION_PITCH,
    ACTION_HEAVE,
    ACTION_SURGE,
    ACTION_GLIDE,
    ACTION_WAIT
};

/* Why a leg cannot be flown. Stored in results: add at the end only. */
enum reason {
    REASON_NONE,
    REASON_ABOVE_SURFACE,
    REASON_TOO_DEEP,
    REASON_TOO_LITTLE_TIME,
    REASON_NO_STEADY_FLIGHT,
    REASON_BATTERY
};
#define REASON_NAMES \
    "none", "above_surface", "too_deep", "too_little_time", "no_steady_flight", "battery"

struct leg_request {
    double x, y;                   /* m, of the end from the start */
    double start_depth, end_depth; /* m */
    double duration;               /* s */
    double heading;                /* rad from x towards y, at the start; NaN if free */
};

struct move {
    enum action action;
    int stage;       /* of a move that has length */
    double heading;  /* rad, once any turn is over; NaN while free */
    double pitch;    /* rad, nose up, likewise */
    double run;      /* m, level, along the heading */
    double descent;  /* m */
    double length;   /* m */
    double duration; /* s */
    double energy;   /* J */
};

/* A part of the path that is flown at one speed. */
struct stage {
    double length;           /* m */
    double slowest, fastest; /* m/s */
    double power;            /* W s3/m3, under propeller */
    double slope;            /* rad, in a glide */
};

enum { LEG_MOVE_LIMIT = 8, LEG_STAGES = 2 };

struct leg {
    struct move moves[LEG_MOVE_LIMIT]; /* read them with leg_move */
    int move_count;
    int extra_teeth; /* how many more times a glider flies the last two moves */
    struct stage stages[LEG_STAGES];
    double heading;     /* rad, at the end; NaN if still free */
    double turning;     /* s, in yaw and pitch */
    double time_margin; /* s to spare at top speed; NaN if the end's depth is out of bounds */
    double length;      /* m */
    double energy;      /* J */
};

/* Unless the reason is none, only the leg's time_margin may be read. */
enum reason leg_solve(const struct vehicle *vehicle, enum planner planner,
                      const struct leg_request *request, struct leg *leg);

/* The first half of leg_solve: the moves, with the durations of the rotations alone. */
void leg_lay_path(const struct vehicle *vehicle, const struct leg_request *request,
                  struct leg *leg);

static inline int leg_move_count(const struct leg *leg)
{
    return leg->move_count + 2 * leg->extra_teeth;
}

static inline const struct move *leg_move(const struct leg *leg, int index)
{
    int beyond = index - leg->move_count;
    return &leg->moves[beyond < 0 ? index : leg->move_count - 2 + beyond % 2];
}
