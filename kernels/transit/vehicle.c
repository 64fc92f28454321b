/* The paper's Table 1, and the steady flight of Eriksen et al.'s Seaglider. */
#include "kernels/transit/vehicle.h"

#include "kernels/lanes/maths.h"

#define LIFT 0.0022436         /* Eriksen's a */
#define DRAG 0.01249           /* b */
#define INDUCED_DRAG 9.8016e-6 /* c */
#define HULL_LENGTH 1.8        /* m */
#define WATER_DENSITY 1023.0   /* kg/m3 */

#define TYPHOON_CLASS                                                                      \
    .gait = GAIT_HEAVE, .max_heave_speed = 0.26, .max_yaw_rate = 0.3, .heave_power = 1200, \
    .surge_power = 110

struct vehicle vehicle_of_type(enum vehicle_type type)
{
    static const struct vehicle vehicles[] = {
        [VEHICLE_TYPHOON] = {TYPHOON_CLASS, .max_depth = 300, .max_speed = 2.5},
        [VEHICLE_MARTA] = {TYPHOON_CLASS, .max_depth = 100, .max_speed = 1.5},
        [VEHICLE_REMUS] = {.gait = GAIT_PITCH,
                           .max_depth = 100,
                           .max_speed = 2.3,
                           .max_yaw_rate = 0.3,
                           .max_pitch_rate = 0.3,
                           .max_pitch = 1.05,
                           .surge_power = 45},
        [VEHICLE_SEAGLIDER] = {.gait = GAIT_GLIDE,
                               .max_depth = 1000,
                               .max_speed = 0.5,
                               .max_yaw_rate = 0.3,
                               .min_pitch = 0.24,
                               .max_pitch = 1.045},
    };
    return vehicles[type];
}

/* The fourth root of the dynamic pressure at which Lambda tan^2(slope) falls to 4. */
static double stall_root(double slope)
{
    double tangent = lane_tan(slope);
    return 4 * DRAG * INDUCED_DRAG / (LIFT * LIFT * tangent * tangent);
}

double glide_least_speed(double slope)
{
    double root = stall_root(slope);
    return root * root * lane_sqrt(2 / WATER_DENSITY);
}

double glide_buoyancy(double speed, double slope)
{
    double sine;
    double cosine;
    lane_sincos(slope, &sine, &cosine);
    double pressure = WATER_DENSITY * speed * speed / 2;
    double stall = lane_min(stall_root(slope) / lane_sqrt(lane_sqrt(pressure)), 1);
    double scale = pressure * HULL_LENGTH * HULL_LENGTH * LIFT * LIFT / (2 * INDUCED_DRAG);
    return scale * sine / (cosine * cosine) * (1 - lane_sqrt(1 - stall));
}
