/* Study `avoidance`: a lateral line of hot thermistors keeps a vehicle off a wall. */
#include "kernels/lanes/maths.h"
#include "src/studies/avoidance/parameters.h"
#include "src/studies/avoidance/replay.h"

#include <stdlib.h>

#define OWN(member) PARAMETER(struct avoidance_parameters, member)
#define AT(name, member) #name, offsetof(struct avoidance_parameters, encounter.member)

/* Categories are in the order of the kernel's enums. */
static const struct parameter parameters[] = {
    {AT(obstacle, scene.kind), FIELD_CATEGORY, NULL, "wall", 0, 0,
     "an endless wall or an upright cylinder", .categories = WORDS("wall", "cylinder"),
     .label = "obstacle"},
    {OWN(wall_angle), FIELD_REAL, "degree", "45", -89.9, 89.9,
     "angle between the track and the wall's normal; positive has the wall to port",
     .label = "wall angle"},
    {OWN(wall_tilt), FIELD_REAL, "degree", "0", -89, 89,
     "lean of the wall from upright; positive overhangs the vehicle", .label = "wall tilt"},
    {AT(cylinder_radius, scene.radius), FIELD_REAL, "m", "0.5", 0.001, 1000,
     "radius of the cylinder", .used_with = {"obstacle", "cylinder"}, .label = "cylinder radius"},
    {AT(cylinder_offset, scene.offset), FIELD_REAL, "m", "0", -1000, 1000,
     "how far to port of the track the cylinder's axis stands",
     .used_with = {"obstacle", "cylinder"}, .label = "cylinder offset"},
    {AT(start_gap, scene.start_gap), FIELD_REAL, "m", "1", 0.001, 100,
     "distance between nose and obstacle at the start", .label = "initial distance"},
    {AT(speed, design.speed), FIELD_REAL, "m/s", "0.1", 0.001, 10, "cruise speed",
     .label = "cruise speed"},
    {AT(turbulence, turbulence.rms), FIELD_REAL, "m/s", "0", 0, 1,
     "root mean square of each component of the water's velocity, which the sensors feel",
     .label = "RMS turbulence"},
    {AT(turbulence_length, turbulence.length), FIELD_REAL, "m", "0.5", 0.001, 1000,
     "distance over which the turbulence's correlation falls to 1/e",
     .label = "turbulence length scale"},

    {OWN(sensor_azimuths), FIELD_LIST, "degree", "11.25, 33.75, 56.25, 78.75", 0, 90,
     "angles from the nose's tip; each has a sensor to port and one to starboard",
     .label = "sensor azimuths"},
    {OWN(sensor_noise), FIELD_REAL, "mV", "0", 0, 1000,
     "standard deviation of the white noise on each reading", .label = "sensor noise"},
    {AT(gain_error, faults.gain_error), FIELD_REAL, "1", "0", 0, 0.25,
     "standard deviation of each sensor's gain about 1, drawn anew for each run",
     .label = "sensor gain error"},
    {OWN(dead_sensors), FIELD_LIST, "1", "none", 1, SENSOR_LIMIT,
     "sensors that give noise alone, numbered from 1: port, then starboard, for each azimuth",
     .label = "failed sensors"},
    {AT(sample_rate, design.sample_rate), FIELD_REAL, "Hz", "100", 5, 10000,
     "rate of the readings and of control", .label = "sample rate"},

    {AT(strategy, design.strategy), FIELD_CATEGORY, NULL, "paper", 0, 0,
     "thresholds and a population vector, or a wall fitted through the flow model",
     .categories = WORDS("paper", "model"), .label = "strategy"},
    {OWN(threshold), FIELD_REAL, "mV", "1", 0, 10000,
     "paper strategy: what the spread and the norm of the filtered voltages must both exceed",
     .label = "detection threshold"},
    {AT(filter_time, design.filter_time), FIELD_REAL, "s", "2", 0.01, 1000,
     "paper strategy: time constant of the high-pass filter", .label = "filter time constant"},
    {AT(standoff, design.standoff), FIELD_REAL, "m", "0.42", 0.01, 5,
     "model strategy: it acts once it is sure that the nose is this near",
     .label = "standoff distance"},
    {AT(reverse_speed, design.reverse_speed), FIELD_REAL, "m/s", "0.5", 0, 10,
     "backward speed at which full reverse ends; the model strategy may choose less",
     .label = "reverse speed"},
    {AT(blind_time, design.blind_time), FIELD_REAL, "s", "4", 0, 100,
     "time after a turn before the detector is armed; the model strategy may wait longer",
     .label = "blind time"},

    {AT(hull_radius, design.hull.radius), FIELD_REAL, "m", "0.125", 0.01, 2,
     "radius of the hull and of its round nose", .label = "hull radius"},
    {AT(hull_length, design.hull.length), FIELD_REAL, "m", "0.74", 0.05, 20, "overall length",
     .label = "hull length"},
    {AT(forward_drag, design.hull.forward_drag), FIELD_REAL, "1", "0.3", 0.01, 5,
     "drag coefficient along the hull", .label = "axial drag coefficient"},
    {AT(side_drag, design.hull.side_drag), FIELD_REAL, "1", "0.3", 0, 5,
     "drag coefficient across the hull", .label = "lateral drag coefficient"},
    {AT(thruster_force, design.drive.force), FIELD_REAL, "N", "7", 0.01, 1000,
     "most that one thruster gives; four point forward and two upward",
     .label = "maximum thruster force"},
    {AT(thruster_lever, design.drive.lever), FIELD_REAL, "m", "0.15", 0.001, 5,
     "the thrusters' lever arm", .label = "thruster lever arm"},
    {AT(surge_gain, design.drive.surge_gain), FIELD_REAL, "N s/m", "100", 1, 1e5,
     "thrust for an error of speed", .label = "surge gain"},
    {AT(yaw_gain, design.drive.yaw_gain), FIELD_REAL, "N m/rad", "10", 0.001, 1e5,
     "moment for an error of heading", .label = "yaw gain"},
    {AT(yaw_damping, design.drive.yaw_damping), FIELD_REAL, "N m s/rad", "8", 0.001, 1e5,
     "moment against a rate of turn", .label = "yaw damping"},
    {AT(water_density, design.hull.density), FIELD_REAL, "kg/m3", "1000", 500, 2000,
     "density of the water, and so of the hull", .label = "water density"},
    {OWN(water_temperature), FIELD_REAL, "degC", "20", -2, 60, "temperature of the water",
     .label = "water temperature"},

    {AT(heating_current, design.thermistor.current), FIELD_REAL, "A", "0.019", 1e-4, 0.1,
     "constant current through a thermistor", .label = "heating current"},
    {AT(thermistor_resistance, design.thermistor.resistance), FIELD_REAL, "ohm", "2000", 10, 1e5,
     "a thermistor's resistance at 20 degrees Celsius", .label = "thermistor resistance"},
    {AT(thermistor_beta, design.thermistor.beta), FIELD_REAL, "K", "-3090", -6000, -100,
     "beta in R = R0 exp(beta (1/T0 - 1/T))", .label = "thermistor beta"},
    {AT(thermistor_capacity, design.thermistor.capacity), FIELD_REAL, "J/K", "9e-5", 1e-7, 0.1,
     "a thermistor's heat capacity", .label = "thermistor heat capacity"},
    {AT(still_dissipation, design.thermistor.still_dissipation), FIELD_REAL, "W/K", "1.03e-3", 1e-5,
     1, "heat that a thermistor loses in still water", .label = "still-water dissipation"},
    {AT(flow_dissipation, design.thermistor.flow_dissipation), FIELD_REAL, "W/K", "0.74e-3", 1e-6,
     1, "further heat that it loses in a flow of 1 m/s", .label = "flow dissipation"},
    {AT(flow_exponent, design.thermistor.flow_exponent), FIELD_REAL, "1", "0.34", 0.1, 1,
     "power of the flow's speed in that loss", .label = "flow exponent"},

    {AT(integrator, integrator), FIELD_CATEGORY, NULL, "exponential", 0, 0,
     "second-order steps, or the paper's Euler steps, which it takes at step = 0.01 ms",
     .categories = WORDS("exponential", "euler"), .label = "integrator"},
    {AT(step, step), FIELD_REAL, "s", "0.01", 1e-6, 0.1,
     "longest time step; a whole number of steps fills a sample period", .label = "time step"},
};

enum {
    OUTCOME,
    AVOIDED,
    COLLIDED,
    DETECTION_GAP,
    MIN_CLEARANCE,
    BEARING_ERROR,
    TRIGGERS,
    DURATION
};

static const struct output outputs[] = {
    [OUTCOME] = {"outcome", FIELD_CATEGORY, NULL, "how the run ended",
                 .categories = WORDS("avoided", "collided", "false_alarm", "timeout"),
                 .headline = true, .label = "outcome"},
    [AVOIDED] = {"avoided", FIELD_SWITCH, "1", "whether the obstacle was avoided", .headline = true,
                 .label = "avoidance rate", .prefer = PREFER_HIGHER},
    [COLLIDED] = {"collided", FIELD_SWITCH, "1", "whether the hull touched it",
                  .label = "collision rate", .prefer = PREFER_LOWER},
    [DETECTION_GAP] = {"detection_gap", FIELD_REAL, "m", "hull clearance at the first trigger",
                       .label = "detection distance"},
    [MIN_CLEARANCE] = {"min_clearance", FIELD_REAL, "m",
                       "least hull clearance; 0 after a collision", .label = "minimum clearance"},
    [BEARING_ERROR] = {"bearing_error", FIELD_REAL, "degree",
                       "unsigned error of the obstacle's estimated bearing at the first trigger",
                       .label = "bearing error"},
    [TRIGGERS] = {"triggers", FIELD_INTEGER, "1", "manoeuvres begun",
                  .label = "number of manoeuvres"},
    [DURATION] = {"duration", FIELD_REAL, "s", "simulated time", .label = "duration"},
};

struct binding {
    const struct batch *batch;
    struct avoidance_replay replay;
};

static bool cancelled(void *context)
{
    return batch_cancelled(((const struct binding *)context)->batch);
}

static void observe(void *context, const struct snapshot *snapshot)
{
    avoidance_replay_record(&((struct binding *)context)->replay, snapshot);
}

static void store(const struct batch *batch, int run, const struct encounter_result *result)
{
    if (result->outcome == OUTCOME_NON_FINITE) {
        batch->status[run] = RUN_NON_FINITE;
        return;
    }
    *batch_output(batch, run, OUTCOME, 0) = result->outcome;
    *batch_output(batch, run, AVOIDED, 0) = result->outcome == OUTCOME_AVOIDED;
    *batch_output(batch, run, COLLIDED, 0) = result->outcome == OUTCOME_COLLIDED;
    *batch_output(batch, run, DETECTION_GAP, 0) = result->detection_gap;
    *batch_output(batch, run, MIN_CLEARANCE, 0) = result->min_clearance;
    *batch_output(batch, run, BEARING_ERROR, 0) = result->bearing_error / RADIANS_PER_DEGREE;
    *batch_output(batch, run, TRIGGERS, 0) = result->triggers;
    *batch_output(batch, run, DURATION, 0) = result->duration;
}

static bool simulate_into(const struct batch *batch, struct encounter *encounters,
                          struct encounter_result *results)
{
    const struct avoidance_parameters *values = batch->parameters;
    for (int run = 0; run < batch->count; run++) {
        encounters[run] = avoidance_encounter(&values[run]);
        encounters[run].number = batch->numbers[run];
    }
    struct binding binding = {batch};
    struct avoidance_job job = {
        .count = batch->count,
        .encounters = encounters,
        .results = results,
        .noise = batch->noise,
        .context = &binding,
        .cancelled = cancelled,
        .observe = batch->trace ? observe : NULL,
    };
    if (batch->trace)
        binding.replay = avoidance_replay_begin(batch->trace, encounters);
    if (!avoidance_run(&job, batch->isa))
        return false;
    if (batch->trace)
        avoidance_replay_end(&binding.replay);
    for (int run = 0; run < batch->count; run++)
        store(batch, run, &results[run]);
    return true;
}

static bool simulate(const struct batch *batch)
{
    struct encounter *encounters = calloc(batch->count, sizeof *encounters);
    struct encounter_result *results = calloc(batch->count, sizeof *results);
    bool done = encounters && results && simulate_into(batch, encounters, results);
    free(encounters);
    free(results);
    return done;
}

const struct study avoidance_study = {
    .name = "avoidance",
    .help = "a lateral line of hot thermistors keeps a vehicle off a wall",
    .version = 1,
    .noisy = true,
    .in_lanes = true,
    .parameters_size = sizeof(struct avoidance_parameters),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .outputs = outputs,
    .output_count = COUNT_OF(outputs),
    .signals = avoidance_signals,
    .signal_count = SIGNAL_COUNT,
    .check = avoidance_check,
    .simulate = simulate,
};
