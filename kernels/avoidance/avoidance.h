/* Runs of a vehicle that meets an obstacle: what goes in and what comes out, in SI units. */
#pragma once

#include "kernels/avoidance/design.h"
#include "kernels/lanes/isa.h"
#include "kernels/random/tape.h"

#include <stdbool.h>
#include <stdint.h>

enum obstacle_kind { OBSTACLE_WALL, OBSTACLE_CYLINDER };
enum integrator { INTEGRATOR_EXPONENTIAL, INTEGRATOR_EULER };

enum outcome {
    OUTCOME_AVOIDED,
    OUTCOME_COLLIDED,
    OUTCOME_FALSE_ALARM,
    OUTCOME_TIMEOUT,
    OUTCOME_NON_FINITE
};

struct scene {
    int kind;              /* enum obstacle_kind */
    double start_gap;      /* m, from the nose */
    double angle, tilt;    /* rad: the direction into the wall, to port and upward */
    double radius, offset; /* m: the cylinder, and how far to port its axis stands */
};

struct faults {
    double noise;      /* V, standard deviation of a reading */
    double gain_error; /* standard deviation of a sensor's gain about 1 */
    uint64_t dead;     /* a bit for each sensor that gives noise alone */
};

struct turbulence {
    double rms;    /* m/s, of each component of the water's velocity; 0 for still water */
    double length; /* m, of its correlation */
};

struct encounter {
    struct design design;
    struct scene scene;
    struct faults faults;
    struct turbulence turbulence;
    int integrator;  /* enum integrator */
    double step;     /* s, at most: a whole number of steps fills a sample period */
    uint64_t number; /* of the run, for its noise streams */
};

struct encounter_result {
    enum outcome outcome;
    double detection_gap; /* m; NaN without a trigger */
    double bearing_error; /* rad; likewise */
    double min_clearance; /* m */
    double triggers;
    double duration; /* s */
};

/* A run at one sample. */
struct snapshot {
    double time;                     /* s */
    double position[3];              /* m */
    double roll, pitch, heading;     /* rad: port up, nose up, to port */
    double velocity[3], rotation[3]; /* m/s and rad/s, in body axes */
    double thrust;                   /* N, forward */
    double clearance;                /* m */
    double bearing;                  /* rad, of the obstacle, to port of the heading */
    double estimated_bearing;        /* rad; NaN where the strategy made no estimate */
    double estimated_gap;            /* m; likewise */
    double phase;                    /* enum phase */
    double flows[SENSOR_LIMIT];      /* m/s */
    double readings[SENSOR_LIMIT];   /* V */
    double filtered[SENSOR_LIMIT];   /* V */
};

struct avoidance_job {
    int count;
    const struct encounter *encounters; /* [count] */
    struct encounter_result *results;   /* [count] */
    struct noise noise;
    void *context; /* for the two below, which are optional */
    bool (*cancelled)(void *context);
    void (*observe)(void *context, const struct snapshot *snapshot); /* for a job of one run */
};

/* False means out of memory. */
bool avoidance_run(const struct avoidance_job *job, enum isa isa);

/* When the run times out, s. */
double encounter_time_limit(const struct encounter *encounter);

/* Integration steps in a sample period. */
int encounter_steps(const struct encounter *encounter);
