/* What the sensors report. With the thrust commands, this is all that the filter learns of a run.
 */
#pragma once

#include "kernels/streamer/group.h"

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
    vec3 source;    /* the sparker's position */
    lane range;
    lane_mask heard;
    lane extra_variance; /* m2, known to be in it on top of the usual noise; sensors leave it 0 */
};

/* Ranges from one sparker. */
struct shot {
    int sparker; /* from 0 */
    int count;
    struct range_reading reading[LINK_LIMIT];
};
