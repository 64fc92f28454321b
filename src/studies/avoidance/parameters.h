/* The avoidance study's parameters, and the kernel's input that they stand for. */
#pragma once

#include "kernels/avoidance/avoidance.h"
#include "src/study/study.h"

#define MILLIVOLT 1e-3 /* V */

/* Most parameters are members of the encounter. The rest are lists, or are not in SI units. */
struct avoidance_parameters {
    struct encounter encounter;
    double wall_angle, wall_tilt;   /* degree */
    double sensor_noise, threshold; /* mV */
    double water_temperature;       /* degree Celsius */
    struct list sensor_azimuths;    /* degree */
    struct list dead_sensors;
};

struct encounter avoidance_encounter(const struct avoidance_parameters *parameters);
bool avoidance_check(const void *parameters, struct error *error);
