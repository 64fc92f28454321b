/* Keeps the history that the wall is fitted to, and judges what the fit has found. */
#include "kernels/avoidance/wall_fit.h"

#include "kernels/avoidance/flow.h"
#include "kernels/avoidance/thermistor.h"

/* In standard deviations of the measured noise: how far the best wall must stand out, and how much
 * worse than it another may fit and still be plausible. */
#define SIGNIFICANCE 6.0
#define PLAUSIBILITY 3.0

#define LEAST_NOISE 1e-5       /* V: allows for the fit's own approximations */
#define LEAST_SINE 0.05        /* nearer the stagnation point, a sensor's response is not linear */
#define ALIVE_SHARE 0.5        /* of its expected voltage, which a working sensor exceeds */
#define FARTHEST_STANDOFFS 3.0 /* the range of the candidates */
#define MERGE_HORIZON 0.3      /* m: stretches stay about equally long up to this age */
#define LEEWAY_SHARE 0.7       /* of the way to the standoff, travelled before the next update */

/* Bearings crowd towards the beam, where a degree changes the closing speed most. */
static void place_candidates(struct wall_fit *fit)
{
    for (int j = 0; j < FIT_BEARINGS; j++) {
        double even = (2 * j + 1.0) / FIT_BEARINGS - 1;
        fit->bearings[j] = PI / 2 * even * (1.35 - 0.35 * even * even);
        lane_sincos(fit->bearings[j], &fit->sines[j], &fit->cosines[j]);
    }
}

void wall_fit_start(struct wall_fit *fit, const struct design *design, const struct stretch *first)
{
    struct thermistor thermistor = thermistor_of(&design->thermistor);
    double time_constants = 0;
    fit->design = design;
    fit->sensor_count = 0;
    for (int i = 0; i < design->sensor_count; i++) {
        struct place place;
        lane_sincos(design_azimuth(design, i), &place.sine, &place.cosine);
        double flow = open_flow((vec3){design->speed}, place);
        struct bead bead = bead_steady(&thermistor, flow);
        if (fabs(place.sine) < LEAST_SINE || first->voltages[i] < ALIVE_SHARE * bead.voltage)
            continue;
        fit->sensors[fit->sensor_count++] = (struct fit_sensor){
            i, place.cosine, place.sine, bead_response(&thermistor, &bead, flow)};
        time_constants -= 1 / bead_feedback(&thermistor, &bead);
    }
    fit->lag = fit->sensor_count ? design->speed * time_constants / fit->sensor_count : 0;
    fit->farthest = FARTHEST_STANDOFFS * (design->standoff + design->hull.radius);
    fit->travelled = 0;
    place_candidates(fit);
    wall_fit_forget(fit);
    fit->stretches[fit->stretch_count++] = *first;
}

void wall_fit_forget(struct wall_fit *fit)
{
    fit->stretch_count = 0;
    for (int j = 0; j < FIT_BEARINGS; j++)
        fit->distances[j] = fit->farthest;
}

/* Joins the two neighbours that lie closest together for their age. */
static void merge_stretches(struct wall_fit *fit)
{
    struct stretch *stretches = fit->stretches;
    int closest = 0;
    double least = INFINITY;
    for (int k = 0; k + 1 < fit->stretch_count; k++) {
        double age = fit->travelled - stretches[k + 1].middle;
        double spacing = (stretches[k + 1].middle - stretches[k].middle) / (age + MERGE_HORIZON);
        if (spacing < least) {
            least = spacing;
            closest = k;
        }
    }
    struct stretch *older = &stretches[closest];
    struct stretch *newer = older + 1;
    older->samples += newer->samples;
    double share = newer->samples / older->samples;
    older->middle += share * (newer->middle - older->middle);
    for (int i = 0; i < fit->design->sensor_count; i++)
        older->voltages[i] += share * (newer->voltages[i] - older->voltages[i]);
    fit->stretch_count--;
    memmove(newer, newer + 1, (fit->stretch_count - closest - 1) * sizeof *newer);
}

/* Whether every plausible wall is within `reach`, even if noise has made its effect look larger. */
static bool all_within(const struct wall_fit *fit, int best, double variance, double reach)
{
    for (int j = 0; j < FIT_BEARINGS; j++) {
        double spare =
            PLAUSIBILITY * PLAUSIBILITY * variance - (fit->scores[best] - fit->scores[j]);
        if (spare < 0)
            continue;
        double weakest = 1 - sqrt(spare / fit->scores[j]);
        double ratio = fit->distances[j] / reach;
        if (ratio * ratio * ratio > weakest)
            return false;
    }
    return true;
}

/* One of the candidates' values at the top of a parabola through the three best scores. */
static double at_peak(const struct wall_fit *fit, int best, const double *values)
{
    if (best == 0 || best == FIT_BEARINGS - 1)
        return values[best];
    double before = fit->scores[best] - fit->scores[best - 1];
    double after = fit->scores[best] - fit->scores[best + 1];
    double shift = 0.5 * (before - after) / (before + after);
    return values[best] + fabs(shift) * (values[shift > 0 ? best + 1 : best - 1] - values[best]);
}

static struct wall_estimate judge(const struct wall_fit *fit, double variance)
{
    int best = 0;
    for (int j = 1; j < FIT_BEARINGS; j++)
        if (fit->scores[j] > fit->scores[best])
            best = j;
    if (fit->scores[best] < SIGNIFICANCE * SIGNIFICANCE * variance)
        return (struct wall_estimate){.leeway = LONGEST_STRETCH};

    const struct design *design = fit->design;
    double gap = at_peak(fit, best, fit->distances) - design->hull.radius;
    double approach = lane_max(LEEWAY_SHARE * (gap - design->standoff), SHORTEST_STRETCH);
    return (struct wall_estimate){
        .seen = true,
        .near = all_within(fit, best, variance, design->standoff + design->hull.radius),
        .bearing = at_peak(fit, best, fit->bearings),
        .gap = gap,
        .leeway = lane_min(approach / fit->cosines[best], LONGEST_STRETCH),
    };
}

struct wall_estimate wall_fit_update(struct wall_fit *fit, const struct stretch *latest,
                                     double travelled, double variance, enum isa isa)
{
    for (int j = 0; j < FIT_BEARINGS; j++)
        fit->distances[j] -= (travelled - fit->travelled) * fit->cosines[j];
    fit->travelled = travelled;
    fit->stretches[fit->stretch_count++] = *latest;
    if (fit->stretch_count > FIT_STRETCHES)
        merge_stretches(fit);
    if (fit->stretch_count < 2 || fit->sensor_count == 0)
        return (struct wall_estimate){.leeway = LONGEST_STRETCH};
    LANE_VARIANT(wall_fit_match, isa)(fit);
    return judge(fit, variance + LEAST_NOISE * LEAST_NOISE);
}
