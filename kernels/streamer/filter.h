/* The extended Kalman filter of Arrichiello et al. (equations 10 to 16) over the AUV, every link,
 * the current and the shear, and if asked the readings' biases. It is given a design, a first
 * guess, thrust commands and readings: nothing here can reach the truth. */
#pragma once

#include "kernels/streamer/covariance.h"
#include "kernels/streamer/jacobian.h"
#include "kernels/streamer/readings.h"

/* What the filter believes before a run. */
struct filter_design {
    struct tow_model model;
    struct disturbance disturbance;
    lane initial_sigma[ERROR_LIMIT];
    int biases; /* how many it estimates: 0, or SPARKER_BIAS(the number of sparkers) */
    lane bias_sigma[BIAS_LIMIT];
    lane shear_decay; /* over one step */
    lane noise[SENSOR_COUNT];
    lane range_gate;         /* sigmas; 0 is off */
    lane jacobian_frequency; /* Hz */
    bool pinned; /* whether its owner takes every correction back, as the bound's does */
};

/* Sums over measurements, which the caller may read and clear. */
struct innovation_sums {
    lane accepted, normalised_squares; /* of all sensors */
    lane ranges, ranges_rejected;      /* heard, and kept out by the gate */
    lane range_squares;                /* m2, of the residuals of those accepted */
};

struct filter {
    struct filter_design design;
    struct tow_state estimate;
    lane bias[BIAS_LIMIT];     /* estimated; they start at 0 */
    vec3 sight[SPARKER_LIMIT]; /* m, from the streamer's middle to each sparker, at its last shot */
    struct innovation_sums innovations;
    int steps;
    struct tow_loads loads;
    struct covariance *covariance;
    struct jacobian_workspace *workspace;
};

#define filter_create LANE_NAME(filter_create)
#define filter_free LANE_NAME(filter_free)
#define filter_predict LANE_NAME(filter_predict)
#define filter_navigate LANE_NAME(filter_navigate)
#define filter_range LANE_NAME(filter_range)
#define filter_end_step LANE_NAME(filter_end_step)
#define filter_spread LANE_NAME(filter_spread)

/* NULL if memory is short. */
struct filter *filter_create(const struct filter_design *design, const struct tow_state *guess);
void filter_free(struct filter *filter);

/* A step is these four in order, with one filter_range for each shot. */
void filter_predict(struct filter *filter, spatial thrust);
void filter_navigate(struct filter *filter, const struct navigation *readings);
void filter_range(struct filter *filter, const struct shot *shot);
void filter_end_step(struct filter *filter);

/* Between steps: the covariance of the position of a hydrophone, or of the AUV for 0, in m2. */
symmetric filter_spread(const struct filter *filter, int hydrophone);
