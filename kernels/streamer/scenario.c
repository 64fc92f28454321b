/* What follows from a scenario: its masses, and how finely its motion must be integrated. */
#include "kernels/streamer/scenario.h"
#include "kernels/lanes/maths.h"
#include "kernels/streamer/geometry.h"

/* The classical Runge-Kutta method is stable for every decaying mode with |rate| step below 2.6. */
#define STABLE_RATE_TIMES_STEP 2.5
#define SIGMAS_ALLOWED_FOR 3
#define CROSS_FLOW_SHARE 0.5 /* of the towing speed: a link 30 degrees off the flow */
#define TENSION_MARGIN 2     /* over the steady tow, for turns and the start */
#define SUBSTEP_CEILING 1e6  /* keeps the count an int */

int steps_in(double span)
{
    return (int)floor(span / STEP_TIME + 1e-6);
}

static double displaced_mass(const struct tow_design *tow)
{
    return tow->water_density * PI / 4 * tow->link_diameter * tow->link_diameter;
}

double cable_mass(const struct tow_design *tow)
{
    return displaced_mass(tow) + tow->link_weight / GRAVITY;
}

double cable_normal_mass(const struct tow_design *tow)
{
    return cable_mass(tow) + tow->link_added_mass * displaced_mass(tow);
}

/* What the fastest modes depend on, each at the most that a run is likely to meet. */
struct extremes {
    double flow, cross_flow; /* m/s */
    double tension;          /* N */
    double drag_factor;
};

/* The slender-body force carries a bend aft at the added mass's share of the flow. Between straight
 * links that adds at most sqrt 3 times that speed over their length to any mode's rate. */
static double convection_rate(const struct tow_design *tow, double flow)
{
    if (tow->link_inertia == INERTIA_MORISON)
        return 0;
    return sqrt(3) * (1 - cable_mass(tow) / cable_normal_mass(tow)) * flow / tow->link_length;
}

/* A damped oscillator's eigenvalues are no larger than its frequency or its damping rate. */
static double fastest_cable_rate(const struct tow_design *tow, struct extremes most)
{
    double mass = cable_normal_mass(tow);
    double zigzag = sqrt(12 * most.tension / mass) / tow->link_length;
    double drag = most.drag_factor * tow->water_density * tow->link_diameter;
    double across = drag * tow->link_normal_drag * most.cross_flow / mass;
    double along = drag * PI * tow->link_skin_friction * most.flow / cable_mass(tow);
    return fmax(zigzag, fmax(across + along / 2, along)) + convection_rate(tow, most.flow);
}

static double fastest_auv_rate(const struct tow_design *tow, struct extremes most)
{
    double righting = tow->auv_mass * GRAVITY * tow->buoyancy_offset;
    double fastest = 0;
    for (int axis = 0; axis < 6; axis++) {
        double rigid = axis < 3 ? tow->auv_mass : tow->auv_inertia[axis - 3];
        double inertia = rigid + tow->auv_added_mass[axis];
        double speed = axis < 3 ? most.flow : TOP_TURN_RATE;
        double drag = tow->auv_linear_drag[axis] + 2 * tow->auv_quadratic_drag[axis] * speed;
        double stiffness = axis < 3 ? 0 : righting + (axis > 3) * most.tension * tow->tow_offset;
        fastest = fmax(fastest, fmax(most.drag_factor * drag / inertia, sqrt(stiffness / inertia)));
    }
    return fastest;
}

/* `variance` is that of any cross flow besides the sea's own, in m2/s2. */
static int substeps(const struct scenario *scenario, double drag_factor, double variance)
{
    const struct tow_design *tow = &scenario->tow;
    const struct sea *sea = &scenario->sea;
    double speed = path_top_speed(&scenario->geometry, scenario->duration).speed;
    double sea_variance =
        sea->current_sigma * sea->current_sigma + sea->shear_sigma * sea->shear_sigma;
    double pressure = drag_factor * tow->water_density * tow->link_diameter / 2;
    double load = fabs(tow->link_weight) + sea->link_disturbance / tow->link_length;
    double sinking =
        sqrt(load / (pressure * (tow->link_normal_drag + PI * tow->link_skin_friction)));

    struct extremes most = {.drag_factor = drag_factor};
    most.flow = speed + SIGMAS_ALLOWED_FOR * sqrt(sea_variance);
    most.cross_flow = fmax(CROSS_FLOW_SHARE * speed, sinking) +
                      SIGMAS_ALLOWED_FOR * sqrt(sea_variance + variance);
    double friction = pressure * PI * tow->link_skin_friction * most.flow * most.flow;
    most.tension = TENSION_MARGIN * (friction + load) * tow->links * tow->link_length;

    double rate = fmax(fastest_cable_rate(tow, most), fastest_auv_rate(tow, most));
    return (int)fmin(1 + floor(rate * STEP_TIME / STABLE_RATE_TIMES_STEP), SUBSTEP_CEILING);
}

int truth_substeps(const struct scenario *scenario)
{
    return substeps(scenario, 1, 0);
}

int filter_substeps(const struct scenario *scenario)
{
    const struct initial_error *error = &scenario->initial;
    double swing = error->link_rate * scenario->tow.link_length;
    return substeps(scenario, scenario->filter_drag_factor,
                    error->velocity * error->velocity + scenario->tow.links * swing * swing);
}
