/* What the sensors report. With the thrust commands, this is all that the filter learns of a run.
 */
#pragma once

#include "kernels/streamer/group.h"

/* Where each stands in a vector of the readings' biases. The first three are those of struct
 * biases. Then come the offset of the USBL's fixes, and each sparker's true position less its
 * stated one, all in world axes. */
enum {
    BIAS_SOUND_SPEED = 0,
    BIAS_TRIGGER_DELAY = 1,
    BIAS_COMPASS = 2,
    BIAS_USBL = 3,
    BIAS_SPARKERS = 6,
    BIAS_LIMIT = BIAS_SPARKERS + 3 * SPARKER_LIMIT,
};

#define SPARKER_BIAS(sparker) (BIAS_SPARKERS + 3 * (sparker))

/* The range that is read for each metre of distance. */
LANE_INLINE lane range_scale(const lane *bias)
{
    return ASSUMED_SOUND_SPEED / (ASSUMED_SOUND_SPEED + bias[BIAS_SOUND_SPEED]);
}

/* What a distance reads as, but for noise. */
LANE_INLINE lane biased_range(const lane *bias, lane distance)
{
    return distance * range_scale(bias) + ASSUMED_SOUND_SPEED * bias[BIAS_TRIGGER_DELAY];
}

/* The AUV's own sensors at one instant. */
struct navigation {
    lane_mask fresh[SENSOR_RANGE]; /* which of them reported */
    vec3 usbl;
    lane depth;
    vec3 attitude; /* roll, pitch, yaw */
    lane compass;
    vec3 dvl; /* over the ground, in body axes */
    vec3 gyro;
};

struct range_reading {
    int hydrophone; /* from 1 */
    double delay;   /* s from the end of the step to the shot, at most half a step either way */
    vec3 source;    /* the sparker's position, as stated */
    lane range;
    lane_mask heard;
    lane extra_variance; /* m2, known to be in it on top of the usual noise; sensors leave it 0 */
    double steady_distance; /* m, for the slope with the sound speed; 0 takes the predicted one */
};

/* Ranges from one sparker. */
struct shot {
    int sparker; /* from 0 */
    int count;
    struct range_reading reading[LINK_LIMIT];
};
