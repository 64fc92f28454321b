/* The model strategy's estimator: the wall that best explains the recent readings.
 *
 * It is given the design and the readings, and has no way to the simulation's state. */
#pragma once

#include "kernels/avoidance/design.h"
#include "kernels/lanes/isa.h"

#include <stdbool.h>

enum { FIT_STRETCHES = 10, FIT_BEARINGS = 32 };

#define SHORTEST_STRETCH 0.015 /* m */
#define LONGEST_STRETCH 0.12   /* m */

/* The readings along one stretch of a straight track. */
struct stretch {
    double samples;
    double middle;                 /* m along the track */
    double voltages[SENSOR_LIMIT]; /* V, each sensor's mean */
};

/* A sensor that takes part in the fit. */
struct fit_sensor {
    int index;
    double cosine, sine; /* of its azimuth */
    double response;     /* V per m/s of flow, in cruise */
};

struct wall_fit {
    const struct design *design;
    int sensor_count;
    struct fit_sensor sensors[SENSOR_LIMIT];
    double lag; /* m travelled in a thermistor's time constant */
    int stretch_count;
    struct stretch stretches[FIT_STRETCHES + 1]; /* oldest first, and longer with age */
    double travelled;                            /* m, at the last update */
    double farthest;                             /* m, the limit of the distances below */

    /* One candidate wall for each bearing. */
    double bearings[FIT_BEARINGS], cosines[FIT_BEARINGS], sines[FIT_BEARINGS];
    double distances[FIT_BEARINGS]; /* m, from the nose's centre */
    double scores[FIT_BEARINGS];    /* V^2: how much of the readings' sum of squares it explains */
};

/* Moves each candidate to the distance at which it matches the history, and scores it. */
LANE_DECLARE(void, wall_fit_match, (struct wall_fit * fit));

struct wall_estimate {
    bool seen;      /* a wall explains the readings better than noise could */
    bool near;      /* and every wall that explains them is within the standoff */
    double bearing; /* rad, to port, if seen */
    double gap;     /* m, from the nose, if seen */
    double leeway;  /* m that may be travelled before the next update */
};

/* Begins with the readings taken before the start. */
void wall_fit_start(struct wall_fit *fit, const struct design *design, const struct stretch *first);

/* Drops the history, which holds for one straight track only. */
void wall_fit_forget(struct wall_fit *fit);

/* Adds the stretch that ends at `travelled`. `variance` is that of one reading, in V^2. */
struct wall_estimate wall_fit_update(struct wall_fit *fit, const struct stretch *latest,
                                     double travelled, double variance, enum isa isa);
