/* The vehicle as its builders know it, in SI units. Nothing here tells of the obstacle or of a
 * sensor's faults, so a strategy may read all of it.
 *
 * Equation numbers in this folder are those of Sosnowski et al., "Simulation of the Underwater
 * Vehicle Snookie: Navigating like a Fish". Body axes point forward, to port and up. */
#pragma once

enum { SENSOR_LIMIT = 64 };
enum { AXIAL_THRUSTERS = 4, VERTICAL_THRUSTERS = 2 }; /* section II */

enum strategy { STRATEGY_PAPER, STRATEGY_MODEL };

/* A neutrally buoyant, uniform capsule. */
struct hull_design {
    double radius, length;          /* m; the length includes both caps */
    double forward_drag, side_drag; /* coefficients of eq. 15 and 16 */
    double density;                 /* kg/m3, the water's too */
};

struct drive_design {
    double force;       /* N, of one thruster */
    double lever;       /* m */
    double surge_gain;  /* N s/m */
    double yaw_gain;    /* N m/rad */
    double yaw_damping; /* N m s/rad */
};

struct thermistor_design {
    double current;           /* A */
    double resistance;        /* ohm, at 20 C */
    double beta;              /* K, negative (eq. 4) */
    double capacity;          /* J/K */
    double still_dissipation; /* W/K, A of eq. 1 */
    double flow_dissipation;  /* W/K at 1 m/s, B of eq. 1 */
    double flow_exponent;     /* n of eq. 1 */
    double water_temperature; /* K */
};

struct design {
    struct hull_design hull;
    struct drive_design drive;
    struct thermistor_design thermistor;
    int sensor_count;                  /* even: each port sensor, then its starboard twin */
    double azimuths[SENSOR_LIMIT / 2]; /* rad, of the port sensors */
    double sample_rate;                /* Hz, of sensors and control */
    double speed;                      /* m/s, in cruise */
    int strategy;                      /* enum strategy */
    double threshold;                  /* V, of the paper's detector */
    double filter_time;                /* s, of its high-pass filter */
    double standoff;                   /* m, within which the model strategy acts */
    double reverse_speed;              /* m/s, at which full reverse ends */
    double blind_time;                 /* s, after a turn, before the detector is armed */
};

/* What follows from the hull's shape. Indices count from 1, as in the paper. */
struct hull {
    double half_axis;               /* m, from the centre to the centre of either cap */
    double mass;                    /* kg */
    double roll_inertia, inertia;   /* kg m2, about the long axis and across it */
    double m11, m22, m55;           /* added masses, kg, and added inertia, kg m2 */
    double forward_drag, side_drag; /* N s2/m2 */
};

/* Lamb's inertia coefficients of a prolate spheroid. */
struct lamb_coefficients {
    double axial, lateral, rotational;
};

struct lamb_coefficients lamb_coefficients(double length_over_diameter);
struct hull hull_of(const struct hull_design *design);

/* The speed, m/s, at which drag takes all the thrust. */
double design_top_speed(const struct design *design);

static inline double design_azimuth(const struct design *design, int sensor)
{
    return sensor % 2 ? -design->azimuths[sensor / 2] : design->azimuths[sensor / 2];
}
