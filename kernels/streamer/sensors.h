/* Turns the truth into readings. */
#pragma once

#include "kernels/streamer/readings.h"
#include "kernels/streamer/truth.h"

struct sensors {
    lane noise[SENSOR_COUNT], frequency[SENSOR_COUNT];
    stream navigation_noise[SENSOR_RANGE];

    lane sparkers, dropout, outliers, outlier_sigma;
    struct {
        stream noise, dropout, outlier;
    } sparker[SPARKER_LIMIT];
    int next_sparker;                  /* within this step */
    int next_pick;                     /* row of the recorded ranges */
    lane outlier_variance[LINK_LIMIT]; /* m2, in each reading of the last shot; 0 if sound */
};

#define sensors_start LANE_NAME(sensors_start)
#define sensors_navigate LANE_NAME(sensors_navigate)
#define sensors_next_shot LANE_NAME(sensors_next_shot)
#define sensors_sparker LANE_NAME(sensors_sparker)

void sensors_start(struct sensors *sensors, const struct group *group);

/* The readings at the end of the truth's last step. */
void sensors_navigate(struct sensors *sensors, const struct truth *truth,
                      struct navigation *readings);

/* The shots of that step, one a call, until it returns false. */
bool sensors_next_shot(struct sensors *sensors, const struct truth *truth, struct shot *shot);

/* Where a sparker, counted from 0, really is at the end of that step. */
vec3 sensors_sparker(const struct truth *truth, int sparker);
