/* The filter as a real survey needs it: without thrust, in doubt of the streamer's depth, and
 * able to start afresh. It is one lane wide.
 *
 * With no thrust to go by, the AUV is guided. It is too heavy for the streamer to move, its
 * velocity over the ground, in its own axes, wanders at random, and so do its turn rates, which
 * also die away. */
#pragma once

#include "kernels/streamer/filter.h"

/* A first idea of the tow, with the standard deviations that differ from start to start. */
struct start {
    struct tow_state state;
    double position_sigma, depth_sigma; /* m */
};

/* For the scenario's streamer and sensors, at up to the scenario's speed. Its biases start at the
 * scenario's. NULL if memory is short. */
struct filter *recorded_filter_create(const struct scenario *scenario);

/* The sigma of the vertical shear in m/s, which stands in for errors in the streamer's weight and
 * drag too, and for an error of this variance in its speed through the water. As constants of their
 * own, those would drift away wherever the ranges do not show them. */
double rising_sigma(const struct scenario *scenario, double speed_variance);

/* A step begins with either, in place of filter_predict; `rising` is that sigma. A restart forgets
 * the tow, and keeps what is known of the biases. Neither adds to the variance of the current,
 * which is done next, along one bearing at a time. */
void filter_coast(struct filter *filter, double rising);
void filter_restart(struct filter *filter, const struct start *start, double rising);
void filter_doubt_current(struct filter *filter, double bearing, double variance);

/* Lays the streamer as the AUV's motion would leave it, had that always been the same. */
void lay_streamer(const struct tow_model *model, struct tow_state *state);

/* Between steps: whether the streamer's estimate is too wild or too vague to go on with. */
bool filter_is_adrift(const struct filter *filter);
