/* Everything that defines one survey of an AUV with its streamer. SI units and radians; world
 * axes point north, east and down, body axes forward, to starboard and down. */
#pragma once

#include <stdbool.h>

#define STEP_TIME 0.1 /* s, of control, sensing and filtering (Arrichiello et al., section IV) */
#define GRAVITY 9.81  /* m/s2 (the same section) */
#define ASSUMED_SOUND_SPEED 1500.0 /* m/s, by which travel times are turned into ranges */
#define VERTICAL_SHEAR_SHARE 0.3   /* of the horizontal shear's sigma; assumed */

enum { LINK_LIMIT = 32, SPARKER_LIMIT = 4 };

/* What a link's added mass resists: a change in its sideways velocity through the water, or its
 * whole sideways acceleration. */
enum link_inertia { INERTIA_SLENDER_BODY, INERTIA_MORISON };

/* Arrays of six go surge, sway, heave, roll, pitch, yaw. */
struct tow_design {
    int links;
    int link_inertia;                                             /* enum link_inertia */
    double link_length, link_diameter;                            /* m */
    double link_weight;                                           /* N/m, in water */
    double link_added_mass, link_normal_drag, link_skin_friction; /* coefficients Ca, Cn, Ct */
    double water_density;                                         /* kg/m3 */
    double auv_mass;                                              /* kg; it is neutrally buoyant */
    double auv_inertia[3];                                        /* kg m2 */
    double auv_added_mass[6], auv_linear_drag[6], auv_quadratic_drag[6];
    double tow_offset;      /* m, from the centre of gravity aft to the tow point */
    double buoyancy_offset; /* m, from the centre of gravity up to that of buoyancy */
};

/* Standard deviations of the water's motion, and of the loads drawn afresh at each step. */
struct sea {
    double current_sigma, shear_sigma;           /* m/s */
    double shear_time;                           /* s */
    double force_disturbance, link_disturbance;  /* N */
    double roll_disturbance, moment_disturbance; /* N m */
};

enum path { PATH_STRAIGHT, PATH_WEAVE, PATH_LAWNMOWER, PATH_FILE };
enum sparker_mode { SPARKER_ESCORT, SPARKER_MOORED };

/* Without a column of depths, it is followed at the planned depth. */
struct track {
    int rows;
    const double *time, *north, *east, *depth; /* [rows]; time rises */
    double start;                              /* the time at which a run begins */
};

struct geometry {
    int path; /* enum path */
    double speed, depth;
    double weave_amplitude, weave_period;
    double leg_length, leg_spacing;
    struct track track;
    int sparkers;
    int sparker_mode; /* enum sparker_mode */
    struct {
        double x, y, depth; /* ahead and to starboard of the planned position; below the surface */
        struct track track; /* if it has rows, it holds instead; one row moors the sparker */
    } sparker[SPARKER_LIMIT];
};

enum sensor {
    SENSOR_USBL,
    SENSOR_DEPTH,
    SENSOR_ATTITUDE,
    SENSOR_COMPASS,
    SENSOR_DVL,
    SENSOR_GYRO,
    SENSOR_RANGE,
    SENSOR_COUNT
};

/* Recorded ranges. Sparkers and hydrophones count from 1, and a range of NaN is skipped. */
struct picks {
    int rows;
    const double *time, *sparker, *hydrophone, *range; /* [rows]; time never falls */
};

/* What a vehicle's log may hold. Velocities are over the ground, in body axes. */
enum channel {
    CHANNEL_NORTH,
    CHANNEL_EAST,
    CHANNEL_DEPTH,
    CHANNEL_ROLL,
    CHANNEL_PITCH,
    CHANNEL_HEADING,
    CHANNEL_SURGE,
    CHANNEL_SWAY,
    CHANNEL_HEAVE,
    CHANNEL_COUNT
};

/* Errors that are the same in every reading of a run. */
struct biases {
    double sound_speed;   /* m/s: the true speed less ASSUMED_SOUND_SPEED */
    double trigger_delay; /* s, added to every travel time */
    double compass;       /* added to every reading of heading */
};

/* Standard deviations of the error of the filter's first estimate. */
struct initial_error {
    double position, attitude, velocity, rate, link_angle, link_rate;
};

struct scenario {
    double duration, settle_time;
    struct tow_design tow;
    struct sea sea;
    struct geometry geometry;

    double noise[SENSOR_COUNT];
    double frequency[SENSOR_COUNT]; /* Hz; 0 is off */
    double range_dropout, range_outliers, outlier_sigma;
    struct picks picks; /* if it has rows, they replace the simulated ranges */
    struct biases bias;
    double usbl_bias, sparker_position_error; /* standard deviations per axis, drawn once a run */

    struct initial_error initial;
    int estimate_current;
    bool estimate_biases;
    struct biases bias_sigma; /* what the filter then expects of them */
    double filter_drag_factor;
    double link_weight_sigma; /* N/m, of a real streamer's weight in water */
    double range_gate;        /* in sigmas of the innovation; 0 is off */
    double jacobian_frequency;
    int bound; /* whether to work out the Cramer-Rao bound */
};

/* The whole steps in a span of time. */
int steps_in(double span);

/* kg/m of streamer, without and with the water that it carries sideways. */
double cable_mass(const struct tow_design *tow);
double cable_normal_mass(const struct tow_design *tow);

/* The Runge-Kutta steps within STEP_TIME that keep the truth, and the filter's model, stable. */
int truth_substeps(const struct scenario *scenario);
int filter_substeps(const struct scenario *scenario);
