/* The extended Kalman filter of Arrichiello et al. (equations 10 to 16) over the AUV, every link,
 * the current and the shear, and if asked the readings' biases. It is given a design, a first
 * guess, thrust commands and readings: nothing here can reach the truth. */
#pragma once

#include "kernels/streamer/covariance.h"
#include "kernels/streamer/jacobian.h"
#include "kernels/streamer/readings.h"

/* The most errors in the covariance: the tow's, then the biases', up to a whole tile. */
enum { FILTER_ERROR_LIMIT = ERROR_LIMIT + BIAS_LIMIT + TILE };

/* What the filter believes before a run. */
struct filter_design {
    struct tow_model model;
    struct disturbance disturbance;
    lane initial_sigma[ERROR_LIMIT];
    int biases; /* how many it estimates, from the first; a sparker's three go together */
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

/* Hears of each measurement once the covariance has absorbed it, and of each transform. */
struct filter_listener {
    void (*measured)(void *context, const struct slope *slope, struct innovation innovation,
                     lane_mask accepted);
    void (*transformed)(void *context, int first, int origin, frame axes, lane_mask chosen);
    void *context;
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
    const struct filter_listener *listener; /* or NULL */
};

#define filter_create LANE_NAME(filter_create)
#define filter_free LANE_NAME(filter_free)
#define filter_predict LANE_NAME(filter_predict)
#define filter_navigate LANE_NAME(filter_navigate)
#define filter_range LANE_NAME(filter_range)
#define filter_end_step LANE_NAME(filter_end_step)
#define filter_expect LANE_NAME(filter_expect)
#define filter_accept LANE_NAME(filter_accept)
#define filter_end_round LANE_NAME(filter_end_round)
#define filter_position_slope LANE_NAME(filter_position_slope)
#define filter_spread LANE_NAME(filter_spread)

/* NULL if memory is short. */
struct filter *filter_create(const struct filter_design *design, const struct tow_state *guess);
void filter_free(struct filter *filter);

/* A step is these four in order, with one filter_range for each shot. */
void filter_predict(struct filter *filter, spatial thrust);
void filter_navigate(struct filter *filter, const struct navigation *readings);
void filter_range(struct filter *filter, const struct shot *shot);
void filter_end_step(struct filter *filter);

/* In place of filter_navigate, for readings that come singly: a round is any number of (expect,
 * covariance_weigh, accept), and then its end. filter_expect gives what a channel should read
 * `delay` after the end of the step, and how that varies with each error. */
lane filter_expect(const struct filter *filter, enum channel channel, double delay,
                   struct slope *slope);
void filter_accept(struct filter *filter, const struct slope *slope, struct innovation innovation,
                   lane_mask accepted);
void filter_end_round(struct filter *filter, lane_mask corrected);

/* How a hydrophone, or the AUV for 0, moves along a direction with each error. */
void filter_position_slope(const struct filter *filter, int hydrophone, vec3 direction,
                           struct slope *slope);

/* Between steps: the covariance of the position of a hydrophone, or of the AUV for 0, in m2. */
symmetric filter_spread(const struct filter *filter, int hydrophone);
