/* A thermistor heated by a constant current and cooled by the flow (eq. 1 to 5). */
#pragma once

#include "kernels/avoidance/design.h"
#include "kernels/lanes/maths.h"

#define ZERO_CELSIUS 273.15                   /* K */
#define RATED_TEMPERATURE (ZERO_CELSIUS + 20) /* K, T0 of eq. 4 */

/* The constants, with every heat flow divided by the heat capacity. */
struct thermistor {
    lane rated_voltage;               /* V, at the rated temperature */
    lane beta, rated_exponent;        /* K, and beta / T0 */
    lane heating;                     /* K/s per V */
    lane still_cooling, flow_cooling; /* 1/s, and 1/s at 1 m/s */
    lane flow_exponent;
    lane water_temperature; /* K */
};

/* The state of one glass bead. */
struct bead {
    lane temperature; /* K */
    lane cooling;     /* 1/s, in the present flow */
    lane voltage;     /* V */
    lane slope;       /* V/K, of voltage against temperature */
    lane coldness;    /* 1/K: one over the temperature */
};

static inline struct thermistor thermistor_of(const struct thermistor_design *design)
{
    return (struct thermistor){
        .rated_voltage = lane_of(design->current * design->resistance),
        .beta = lane_of(design->beta),
        .rated_exponent = lane_of(design->beta / RATED_TEMPERATURE),
        .heating = lane_of(design->current / design->capacity),
        .still_cooling = lane_of(design->still_dissipation / design->capacity),
        .flow_cooling = lane_of(design->flow_dissipation / design->capacity),
        .flow_exponent = lane_of(design->flow_exponent),
        .water_temperature = lane_of(design->water_temperature),
    };
}

LANE_INLINE lane log_speed(lane flow)
{
    return lane_log(lane_abs(flow));
}

/* The bracket of eq. 1, from the logarithm of the flow's speed. */
LANE_INLINE lane thermistor_cooling(const struct thermistor *thermistor, lane logarithm)
{
    lane power = lane_exp_inline(thermistor->flow_exponent * logarithm);
    return lane_fma(thermistor->flow_cooling, power, thermistor->still_cooling);
}

/* Dividing here shortens the chain in bead_update_voltage, which is a later loop. */
LANE_INLINE void bead_set_temperature(struct bead *bead, lane temperature)
{
    bead->temperature = temperature;
    bead->coldness = 1 / temperature;
}

/* Brings the voltage in line with the temperature: eq. 4, and U = R I. */
LANE_INLINE void bead_update_voltage(const struct thermistor *thermistor, struct bead *bead)
{
    lane ratio = thermistor->beta * bead->coldness;
    bead->voltage = thermistor->rated_voltage * lane_exp_inline(thermistor->rated_exponent - ratio);
    bead->slope = bead->voltage * (ratio * bead->coldness);
}

/* dT/dt of eq. 2. */
LANE_INLINE lane bead_warming(const struct thermistor *thermistor, const struct bead *bead)
{
    return lane_fma(thermistor->heating, bead->voltage,
                    bead->cooling * (thermistor->water_temperature - bead->temperature));
}

/* The derivative of that by temperature, 1/s: minus one over the bead's time constant. */
LANE_INLINE lane bead_feedback(const struct thermistor *thermistor, const struct bead *bead)
{
    return lane_fma(thermistor->heating, bead->slope, -bead->cooling);
}

/* Either step ends where the cooling has become `cooling`, and leaves the voltage to update. */
LANE_INLINE void bead_euler_step(const struct thermistor *thermistor, struct bead *bead,
                                 lane cooling, lane step)
{
    bead_set_temperature(bead, lane_fma(bead_warming(thermistor, bead), step, bead->temperature));
    bead->cooling = cooling;
}

/* Solves the linearised heat balance over the step, for a cooling that changes steadily.
 * phi1 = (e^z - 1) / z and phi2 = (phi1 - 1) / z come from the (2, 3) Pade approximant of e^z,
 * which is stable for any step and, unlike e^z - 1, loses no digits on a short one. */
LANE_INLINE void bead_exponential_step(const struct thermistor *thermistor, struct bead *bead,
                                       lane cooling, lane step)
{
    lane z = bead_feedback(thermistor, bead) * step;
    lane denominator = lane_fma(lane_fma(9 - z, z, -36.0), z, 60.0);
    lane phi1 = lane_fma(z - 6, z, 60.0);
    lane phi2 = lane_fma(z - 8, z, 30.0);
    lane ramp = (cooling - bead->cooling) * (thermistor->water_temperature - bead->temperature);
    lane change = lane_fma(phi1, bead_warming(thermistor, bead), phi2 * ramp);
    bead_set_temperature(bead, lane_fma(change, step / denominator, bead->temperature));
    bead->cooling = cooling;
}

/* The bead that has settled in a flow, by Newton's method from the water's temperature. */
static inline struct bead bead_steady(const struct thermistor *thermistor, lane flow)
{
    const int iteration_limit = 100;
    const double tolerance = 1e-10; /* K */
    struct bead bead = {.cooling = thermistor_cooling(thermistor, log_speed(flow))};
    bead_set_temperature(&bead, thermistor->water_temperature);
    for (int iteration = 0; iteration < iteration_limit; iteration++) {
        bead_update_voltage(thermistor, &bead);
        lane excess = bead_warming(thermistor, &bead) / bead_feedback(thermistor, &bead);
        lane_mask moving = lane_greater(lane_abs(excess), tolerance);
        if (!mask_any(moving))
            break;
        bead_set_temperature(&bead, bead.temperature - lane_select(moving, excess, 0.0));
    }
    return bead;
}

/* How a settled bead's voltage changes with the flow that it has settled in, V per m/s. */
static inline lane bead_response(const struct thermistor *thermistor, const struct bead *bead,
                                 lane flow)
{
    lane cooling = thermistor->flow_exponent * (bead->cooling - thermistor->still_cooling) / flow;
    lane excess = bead->temperature - thermistor->water_temperature;
    return bead->slope * cooling * excess / bead_feedback(thermistor, bead);
}
