/* Least squares for the candidate walls, a lane of bearings at a time.
 *
 * A wall adds a little flow at each sensor, and the voltage follows in proportion. Each sensor's
 * own level is unknown, so readings and predictions are both taken about their means. */
#include "kernels/avoidance/wall_fit.h"

#include "kernels/avoidance/flow.h"

enum { ITERATIONS = 2 };

#define STRENGTH_LIMIT 16.0 /* an iteration at most halves or doubles a distance */

/* [stretch][sensor of the fit]: the stretch's samples times its mean's departure from all. */
typedef double departures[FIT_STRETCHES][SENSOR_LIMIT];

/* Sums over every sample and sensor, V^2. */
struct products {
    lane cross; /* prediction times reading */
    lane power; /* prediction squared */
};

static void centre_readings(const struct wall_fit *fit, double samples, departures readings)
{
    for (int i = 0; i < fit->sensor_count; i++) {
        int index = fit->sensors[i].index;
        double sum = 0;
        for (int k = 0; k < fit->stretch_count; k++)
            sum += fit->stretches[k].samples * fit->stretches[k].voltages[index];
        double mean = sum / samples;
        for (int k = 0; k < fit->stretch_count; k++)
            readings[k][i] = fit->stretches[k].samples * (fit->stretches[k].voltages[index] - mean);
    }
}

LANE_INLINE struct products predict(const struct wall_fit *fit, double samples, departures readings,
                                    vec3 direction, lane distance)
{
    vec3 velocity = {lane_of(fit->design->speed)};
    lane radius = lane_of(fit->design->hull.radius);
    struct image images[FIT_STRETCHES];
    for (int k = 0; k < fit->stretch_count; k++) {
        double since = fit->travelled - fit->stretches[k].middle + fit->lag;
        images[k] = image_of(velocity, direction, lane_fma(direction.x, since, distance), radius);
    }

    struct products total = {0};
    for (int i = 0; i < fit->sensor_count; i++) {
        const struct fit_sensor *sensor = &fit->sensors[i];
        struct place place = {lane_of(sensor->cosine), lane_of(sensor->sine)};
        lane sum = {0};
        lane cross = {0};
        lane power = {0};
        for (int k = 0; k < fit->stretch_count; k++) {
            lane flow = image_flow(&images[k], place);
            lane weighted = flow * fit->stretches[k].samples;
            sum += weighted;
            cross = lane_fma(flow, readings[k][i], cross);
            power = lane_fma(flow, weighted, power);
        }
        power = lane_fma(sum * (-1 / samples), sum, power);
        total.cross = lane_fma(cross, sensor->response, total.cross);
        total.power = lane_fma(power, sensor->response * sensor->response, total.power);
    }
    return total;
}

void LANE_NAME(wall_fit_match)(struct wall_fit *fit)
{
    double samples = 0;
    for (int k = 0; k < fit->stretch_count; k++)
        samples += fit->stretches[k].samples;
    departures readings;
    centre_readings(fit, samples, readings);

    for (int first = 0; first < FIT_BEARINGS; first += LANE_WIDTH) {
        vec3 direction = {lane_load(fit->cosines + first), lane_load(fit->sines + first)};
        lane distance = lane_load(fit->distances + first);
        lane score = {0};
        for (int iteration = 0; iteration < ITERATIONS; iteration++) {
            /* The readings are `strength` times the prediction. The wall's effect falls with the
             * third power of distance, and its change along a grazing track with the fourth. */
            distance = lane_clamp(distance, fit->design->hull.radius, fit->farthest);
            struct products products = predict(fit, samples, readings, direction, distance);
            lane strength = lane_max(products.cross / products.power, 0.0);
            score = strength * products.cross;
            strength = lane_clamp(strength, 1 / STRENGTH_LIMIT, STRENGTH_LIMIT);
            distance /= lane_sqrt(lane_sqrt(strength));
        }
        lane_store(fit->distances + first, distance);
        lane_store(fit->scores + first, score);
    }
}
