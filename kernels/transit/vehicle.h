/* The vehicles of Franchi et al., "Kinematic Constraints and ns-3 Mobility Models: the AUV Issue":
 * their limits, and what a glider's flight costs. */
#pragma once

enum vehicle_type { VEHICLE_TYPHOON, VEHICLE_MARTA, VEHICLE_REMUS, VEHICLE_SEAGLIDER };
#define VEHICLE_NAMES "typhoon", "marta", "remus", "seaglider"

/* How a vehicle changes depth. */
enum gait { GAIT_HEAVE, GAIT_PITCH, GAIT_GLIDE };

/* A limit that the gait has no use for is zero. */
struct vehicle {
    enum gait gait;
    double max_depth;       /* m */
    double min_speed;       /* m/s, along the hull, under propeller */
    double max_speed;       /* m/s, along the hull */
    double max_heave_speed; /* m/s */
    double max_yaw_rate;    /* rad/s */
    double max_pitch_rate;  /* rad/s */
    double min_pitch;       /* rad */
    double max_pitch;       /* rad */
    double heave_power;     /* W s3/m3: power over speed cubed */
    double surge_power;     /* W s3/m3 */
};

struct vehicle vehicle_of_type(enum vehicle_type type);

/* The least speed (m/s) of steady flight at a slope (rad, positive). */
double glide_least_speed(double slope);

/* The buoyancy (N) that holds a speed no less than that. */
double glide_buoyancy(double speed, double slope);
