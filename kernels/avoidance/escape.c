/* Backs off no farther than the tail needs, and turns no farther than the tail can. */
#include "kernels/avoidance/escape.h"

#include "kernels/lanes/maths.h"

#define TAIL_MARGIN 0.1 /* m, for the errors of the estimate */

/* Angles between the new track and the wall: the least that is wanted, and the least at all. */
#define WANTED_DEPARTURE (30 * RADIANS_PER_DEGREE)
#define LEAST_DEPARTURE (10 * RADIANS_PER_DEGREE)

struct escape escape_from(const struct design *design, const struct wall_estimate *wall)
{
    struct hull hull = hull_of(&design->hull);
    double mass = hull.mass + hull.m11;
    double braking =
        mass * design->speed * design->speed / (2 * AXIAL_THRUSTERS * design->drive.force);
    double coasting_time = mass / design->drive.surge_gain;
    double closing = lane_cos(wall->bearing);
    double incidence = PI / 2 - fabs(wall->bearing);
    double departure = lane_max(incidence, WANTED_DEPARTURE);

    /* The hull turns on its centre, so the tail swings half_axis sin(departure) towards the wall.
     */
    double room = wall->gap + (hull.half_axis - braking) * closing - TAIL_MARGIN;
    double shortfall = hull.half_axis * lane_sin(departure) - room;
    double reverse_speed =
        lane_clamp(shortfall / (closing * coasting_time), 0.0, design->reverse_speed);
    room += reverse_speed * coasting_time * closing;

    double possible = lane_asin(lane_clamp(room / hull.half_axis, 0.0, 1.0));
    departure = lane_clamp(possible, LEAST_DEPARTURE, departure);
    return (struct escape){-copysign(incidence + departure, wall->bearing), reverse_speed};
}
