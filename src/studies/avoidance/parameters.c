/* Turns parameters into an encounter, and refuses those that do not go together. */
#include "src/studies/avoidance/parameters.h"

#include "kernels/avoidance/thermistor.h"

/* The most that one run may take, counted once for each sensor. */
#define STEP_LIMIT 4e8
#define SAMPLE_LIMIT 1e7 /* a replay keeps them all */

#define LEAST_SLENDERNESS 1.05 /* length over diameter: Lamb's formulae fail for a sphere */

/* A first-order loop that corrects more than twice its error in a step diverges. */
#define STABILITY_LIMIT 2.0

#define LEAST_STEPS_PER_EDDY 2.0 /* with fewer, most of the turbulence falls between the steps */

struct encounter avoidance_encounter(const struct avoidance_parameters *parameters)
{
    struct encounter encounter = parameters->encounter;
    encounter.scene.angle = parameters->wall_angle * RADIANS_PER_DEGREE;
    encounter.scene.tilt = parameters->wall_tilt * RADIANS_PER_DEGREE;
    encounter.faults.noise = parameters->sensor_noise * MILLIVOLT;
    encounter.faults.dead = 0;
    for (int i = 0; i < parameters->dead_sensors.count; i++)
        encounter.faults.dead |= UINT64_C(1) << ((int)parameters->dead_sensors.values[i] - 1);

    struct design *design = &encounter.design;
    design->threshold = parameters->threshold * MILLIVOLT;
    design->thermistor.water_temperature = parameters->water_temperature + ZERO_CELSIUS;
    design->sensor_count = 2 * parameters->sensor_azimuths.count;
    for (int i = 0; i < parameters->sensor_azimuths.count; i++)
        design->azimuths[i] = parameters->sensor_azimuths.values[i] * RADIANS_PER_DEGREE;
    return encounter;
}

static bool check_sensors(const struct avoidance_parameters *parameters, struct error *error)
{
    int pairs = parameters->sensor_azimuths.count;
    if (pairs < 1 || 2 * pairs > SENSOR_LIMIT)
        return refuse(error,
                      "sensor_azimuths has %d values; give 1 to %d, one for each pair of sensors",
                      pairs, SENSOR_LIMIT / 2);
    for (int i = 0; i < parameters->dead_sensors.count; i++) {
        double number = parameters->dead_sensors.values[i];
        if (number != floor(number) || number > 2 * pairs)
            return refuse(error,
                          "dead_sensors names sensor %g, but the sensors are numbered 1 to %d, "
                          "port then starboard for each azimuth",
                          number, 2 * pairs);
    }
    return true;
}

static bool check_geometry(const struct encounter *encounter, struct error *error)
{
    const struct hull_design *hull = &encounter->design.hull;
    const struct scene *scene = &encounter->scene;
    double shortest = LEAST_SLENDERNESS * 2 * hull->radius;
    if (hull->length < shortest)
        return refuse(error,
                      "hull_length = %g m is too short for hull_radius = %g m; make it at least "
                      "%g m",
                      hull->length, hull->radius, shortest);
    double reach = scene->start_gap + hull->radius + scene->radius;
    if (scene->kind == OBSTACLE_CYLINDER && fabs(scene->offset) >= reach)
        return refuse(error,
                      "cylinder_offset = %g m leaves no place ahead for a cylinder at start_gap = "
                      "%g m; keep it under %g m to either side, or raise start_gap",
                      scene->offset, scene->start_gap, reach);
    return true;
}

static bool check_drive(const struct design *design, struct error *error)
{
    double top = design_top_speed(design);
    if (design->speed >= top)
        return refuse(error, "speed = %g m/s is above this vehicle's top speed, %.3g m/s",
                      design->speed, top);
    if (design->reverse_speed >= top)
        return refuse(error, "reverse_speed = %g m/s is above this vehicle's top speed, %.3g m/s",
                      design->reverse_speed, top);

    struct hull hull = hull_of(&design->hull);
    double most = STABILITY_LIMIT * design->sample_rate * (hull.mass + hull.m11);
    if (design->drive.surge_gain >= most)
        return refuse(error,
                      "surge_gain = %g N s/m is unstable for this hull at sample_rate = %g Hz; "
                      "keep it under %.3g N s/m, or sample faster",
                      design->drive.surge_gain, design->sample_rate, most);
    most = STABILITY_LIMIT * design->sample_rate * (hull.inertia + hull.m55);
    if (design->drive.yaw_damping >= most)
        return refuse(error,
                      "yaw_damping = %g N m s/rad is unstable for this hull at sample_rate = %g "
                      "Hz; keep it under %.3g N m s/rad, or sample faster",
                      design->drive.yaw_damping, design->sample_rate, most);

    /* A moment that is held for a period comes half a period late, which undoes some damping. */
    most = 2 * design->sample_rate * design->drive.yaw_damping;
    if (design->drive.yaw_gain >= most)
        return refuse(error,
                      "yaw_gain = %g N m/rad is unstable with yaw_damping = %g N m s/rad at "
                      "sample_rate = %g Hz; keep it under %g N m/rad, damp more or sample faster",
                      design->drive.yaw_gain, design->drive.yaw_damping, design->sample_rate, most);
    return true;
}

static double step_taken(const struct encounter *encounter)
{
    return 1 / (encounter->design.sample_rate * encounter_steps(encounter));
}

/* A thermistor is quickest in the fastest flow, which is taken as that at top speed. */
static bool check_euler_step(const struct encounter *encounter, struct error *error)
{
    const struct design *design = &encounter->design;
    struct thermistor thermistor = thermistor_of(&design->thermistor);
    struct bead bead = bead_steady(&thermistor, 1.5 * design_top_speed(design));
    double longest = -STABILITY_LIMIT / bead_feedback(&thermistor, &bead);
    if (step_taken(encounter) >= longest)
        return refuse(error,
                      "step = %g s is unstable for this thermistor with integrator = euler; keep "
                      "it under %.3g s, or use integrator = exponential",
                      encounter->step, longest);
    return true;
}

static bool check_turbulence(const struct encounter *encounter, struct error *error)
{
    const struct design *design = &encounter->design;
    double longest = encounter->turbulence.length / (LEAST_STEPS_PER_EDDY * design->speed);
    if (encounter->turbulence.rms > 0 && step_taken(encounter) > longest)
        return refuse(error,
                      "turbulence_length = %g m passes too quickly at speed = %g m/s for steps of "
                      "%.3g s; lengthen it, or keep step under %.3g s",
                      encounter->turbulence.length, design->speed, step_taken(encounter), longest);
    return true;
}

static bool check_work(const struct encounter *encounter, struct error *error)
{
    const struct design *design = &encounter->design;
    double time = encounter_time_limit(encounter);
    double samples = time * design->sample_rate;
    double steps = samples * encounter_steps(encounter);
    if (samples * design->sensor_count > SAMPLE_LIMIT)
        return refuse(error,
                      "sample_rate = %g Hz gives %.3g samples in a run that may last %.3g s, and "
                      "%d sensors allow %.3g; lower it, or bring the impact nearer with start_gap, "
                      "speed or wall_angle",
                      design->sample_rate, samples, time, design->sensor_count,
                      SAMPLE_LIMIT / design->sensor_count);
    if (steps * design->sensor_count > STEP_LIMIT)
        return refuse(error,
                      "step = %g s gives %.3g steps in a run that may last %.3g s, and %d sensors "
                      "allow %.3g; lengthen it, or bring the impact nearer with start_gap, speed "
                      "or wall_angle",
                      encounter->step, steps, time, design->sensor_count,
                      STEP_LIMIT / design->sensor_count);
    return true;
}

bool avoidance_check(const void *parameters, struct error *error)
{
    if (!check_sensors(parameters, error))
        return false;
    struct encounter encounter = avoidance_encounter(parameters);
    return check_geometry(&encounter, error) && check_drive(&encounter.design, error) &&
           (encounter.integrator != INTEGRATOR_EULER || check_euler_step(&encounter, error)) &&
           check_turbulence(&encounter, error) && check_work(&encounter, error);
}
