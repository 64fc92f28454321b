/* The model strategy at the sample rate: it sums readings into stretches for the wall fit, and
 * measures their noise. */
#pragma once

#include "kernels/avoidance/escape.h"
#include "kernels/avoidance/manoeuvre.h"
#include "kernels/avoidance/refill.h"
#include "kernels/avoidance/wall_fit.h"

/* The fit takes the track for straight and the speed for constant. A manoeuvre that settles this
 * finely leaves no sway or acceleration that could pass for a wall. */
#define MODEL_SLACK 0.02
#define MODEL_SPEED_ERROR 5e-5

/* Noise measured from n differences is taken as 1 + this / n times larger in variance, since a few
 * can be small by chance. */
#define NOISE_CAUTION 50.0

struct odometer {
    lane period;                 /* s between samples */
    lane travelled;              /* m along the present track */
    lane stretch_start;          /* m */
    lane stretch_end;            /* m */
    lane samples;                /* in the stretch */
    lane jitter, jitter_samples; /* V^2, summed over sensors and samples, and how many samples */
};

struct lookout {
    struct odometer odometer;
    lane sums[SENSOR_LIMIT];     /* V, over the stretch */
    lane previous[SENSOR_LIMIT]; /* V, the last reading */
    struct wall_fit fits[LANE_WIDTH];
    struct wall_estimate estimates[LANE_WIDTH];
};

static inline void lookout_start(struct lookout *lookout, int lane_index,
                                 const struct design *design, const lane *warm_up,
                                 double warm_up_samples)
{
    struct stretch first = {.samples = warm_up_samples};
    for (int i = 0; i < design->sensor_count; i++) {
        first.voltages[i] = LANE_AT(warm_up[i], lane_index);
        LANE_AT(lookout->sums[i], lane_index) = 0;
    }
    wall_fit_start(&lookout->fits[lane_index], design, &first);
    lookout->estimates[lane_index] = (struct wall_estimate){0};
    FILL_LANE(lookout->odometer, lane_index,
              ((struct odometer){.period = lane_of(1 / design->sample_rate),
                                 .stretch_end = lane_of(SHORTEST_STRETCH)}));
}

/* Takes one sample in the lanes that are looking, and returns those whose stretch is complete. */
LANE_INLINE lane_mask lookout_listen(struct lookout *lookout, const lane *readings, int count,
                                     lane surge, lane_mask looking)
{
    lane jitter = {0};
    for (int i = 0; i < count; i++) {
        lane change = readings[i] - lookout->previous[i];
        jitter = lane_fma(change, change, jitter);
        lookout->previous[i] = readings[i];
        lookout->sums[i] += lane_select(looking, readings[i], 0.0);
    }
    struct odometer *odometer = &lookout->odometer;
    lane_mask following = mask_and(looking, lane_greater(odometer->samples, 0.0));
    odometer->jitter += lane_select(following, jitter, 0.0);
    odometer->jitter_samples += lane_select(following, 1.0, 0.0);
    odometer->samples += lane_select(looking, 1.0, 0.0);
    odometer->travelled += lane_select(looking, surge * odometer->period, 0.0);
    return mask_and(following, lane_greater_equal(odometer->travelled, odometer->stretch_end));
}

/* Hands a complete stretch to the fit, and begins the next. */
static inline void lookout_update(struct lookout *lookout, int lane_index, int count)
{
    struct odometer *odometer = &lookout->odometer;
    double travelled = LANE_AT(odometer->travelled, lane_index);
    double length = travelled - LANE_AT(odometer->stretch_start, lane_index);
    struct stretch stretch;
    stretch.samples = LANE_AT(odometer->samples, lane_index);
    stretch.middle = travelled - length / 2 * (1 - 1 / stretch.samples);
    for (int i = 0; i < count; i++) {
        stretch.voltages[i] = LANE_AT(lookout->sums[i], lane_index) / stretch.samples;
        LANE_AT(lookout->sums[i], lane_index) = 0;
    }

    /* The difference of two readings has twice the variance of one. */
    double differences = count * LANE_AT(odometer->jitter_samples, lane_index);
    double variance = LANE_AT(odometer->jitter, lane_index) / (2 * differences) *
                      (1 + NOISE_CAUTION / differences);
    struct wall_estimate *estimate = &lookout->estimates[lane_index];
    *estimate =
        wall_fit_update(&lookout->fits[lane_index], &stretch, travelled, variance, LANE_ISA);

    LANE_AT(odometer->samples, lane_index) = 0;
    LANE_AT(odometer->stretch_start, lane_index) = travelled;
    LANE_AT(odometer->stretch_end, lane_index) = travelled + estimate->leeway;
}

/* Updates the lanes that are due. Returns those that must act, and fills in their evasion. */
static inline lane_mask lookout_decide(struct lookout *lookout, lane_mask due, int count,
                                       struct evasion *evasion)
{
    FOR_EACH_LANE(lane_index, mask_bits(due)) {
        lookout_update(lookout, lane_index, count);
        const struct wall_estimate *estimate = &lookout->estimates[lane_index];
        if (!estimate->near)
            continue;
        struct escape escape = escape_from(lookout->fits[lane_index].design, estimate);
        LANE_AT(evasion->bearing, lane_index) = estimate->bearing;
        LANE_AT(evasion->turn, lane_index) = escape.turn;
        LANE_AT(evasion->reverse_speed, lane_index) = escape.reverse_speed;
        LANE_AT(evasion->slack, lane_index) = MODEL_SLACK;
        LANE_AT(evasion->speed_error, lane_index) = MODEL_SPEED_ERROR;
        wall_fit_forget(&lookout->fits[lane_index]);
    }
    return lane_greater(evasion->slack, 0.0);
}
