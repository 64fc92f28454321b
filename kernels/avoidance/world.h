/* The true state of a lane of runs: the vehicle, the obstacle, the water and the sensors. */
#pragma once

#include "kernels/avoidance/flow.h"
#include "kernels/avoidance/obstacle.h"
#include "kernels/avoidance/refill.h"
#include "kernels/avoidance/thermistor.h"
#include "kernels/avoidance/turbulence.h"

struct body {
    struct vehicle vehicle;
    struct obstacle obstacle;
    struct motion motion;
    frame axes;                 /* of the motion */
    struct proximity proximity; /* likewise */
};

struct sensor {
    struct place place;
    lane gain;
    lane flow; /* m/s */
    struct bead bead;
};

struct world {
    int sensor_count;
    bool turbulent;
    struct body body;
    struct thermistor thermistor;
    lane step;  /* s */
    lane noise; /* V */
    stream noise_source;
    struct sensor sensors[SENSOR_LIMIT];
    struct wave waves[WAVE_COUNT]; /* if turbulent */
};

LANE_INLINE void body_locate(struct body *body)
{
    body->axes = quaternion_frame(body->motion.attitude);
    body->proximity =
        obstacle_proximity(&body->obstacle, &body->vehicle, body->motion.position, body->axes.x);
}

/* A cylinder acts on the flow as the wall that touches it nearest the nose (section IV). */
LANE_INLINE struct image body_image(const struct body *body, vec3 nose_velocity)
{
    return image_of(nose_velocity, frame_to_body(body->axes, body->proximity.direction),
                    body->proximity.distance, body->vehicle.radius);
}

/* What turbulence adds at a place, m/s. The water there is taken to pass the nose as a uniform
 * stream would, which is right for eddies larger than the nose. */
static inline lane turbulent_flow(const struct wave *waves, const struct body *body,
                                  const struct place *place)
{
    const struct vehicle *vehicle = &body->vehicle;
    vec3 arm = {lane_fma(vehicle->radius, place->cosine, vehicle->half_axis),
                vehicle->radius * place->sine};
    vec3 point = vec3_add(body->motion.position, frame_to_world(body->axes, arm));
    return -open_flow(frame_to_body(body->axes, turbulence_at(waves, point)), *place);
}

/* Starts a run trimmed: at cruise speed, with warm thermistors. */
static inline void world_start(struct world *world, int lane_index, const struct avoidance_job *job,
                               const struct encounter *encounter)
{
    const struct design *design = &encounter->design;
    const struct faults *faults = &encounter->faults;
    struct hull hull = hull_of(&design->hull);
    struct body body = {
        .vehicle = vehicle_of(&hull, design->hull.radius),
        .obstacle = obstacle_of(&encounter->scene, &design->hull),
        .motion = {.attitude.w = lane_of(1.0), .velocity.x = lane_of(design->speed)},
    };
    body_locate(&body);
    struct image image = body_image(&body, body.motion.velocity);
    struct thermistor thermistor = thermistor_of(&design->thermistor);
    FILL_LANE(world->body, lane_index, body);
    FILL_LANE(world->thermistor, lane_index, thermistor);
    LANE_AT(world->step, lane_index) = 1 / (design->sample_rate * encounter_steps(encounter));
    LANE_AT(world->noise, lane_index) = faults->noise;
    noise_open_lane(&world->noise_source, lane_index, &job->noise, "sensor", encounter->number);

    lane_bits number = lane_bits_of(encounter->number);
    struct wave waves[WAVE_COUNT];
    if (world->turbulent) {
        turbulence_draw(&encounter->turbulence, noise_open(&job->noise, "turbulence", number),
                        waves);
        copy_lane(world->waves, waves, sizeof waves, lane_index);
    }

    stream gains = noise_open(&job->noise, "gain", number);
    for (int i = 0; i < world->sensor_count; i++) {
        struct sensor sensor = {.gain = 1 + faults->gain_error * stream_normal(&gains)};
        if (faults->dead >> i & 1)
            sensor.gain = lane_of(0.0);
        lane_sincos(lane_of(design_azimuth(design, i)), &sensor.place.sine, &sensor.place.cosine);
        sensor.flow =
            open_flow(body.motion.velocity, sensor.place) + image_flow(&image, sensor.place);
        if (world->turbulent)
            sensor.flow += turbulent_flow(waves, &body, &sensor.place);
        sensor.bead = bead_steady(&thermistor, sensor.flow);
        FILL_LANE(world->sensors[i], lane_index, sensor);
    }
}

/* Every sensor's voltage, with white noise of that standard deviation. */
LANE_INLINE void world_read(struct world *world, lane noise, lane *readings)
{
    for (int i = 0; i < world->sensor_count; i++)
        readings[i] = world->sensors[i].gain * world->sensors[i].bead.voltage;
    if (!mask_any(lane_greater(noise, 0.0)))
        return;
    for (int i = 0; i < world->sensor_count; i += 2) {
        lane port;
        lane starboard;
        stream_normal_pair(&world->noise_source, &port, &starboard);
        readings[i] = lane_fma(noise, port, readings[i]);
        readings[i + 1] = lane_fma(noise, starboard, readings[i + 1]);
    }
}

/* Each stage is a loop of its own, so that the processor works on several sensors at once. */
LANE_INLINE void world_step(struct world *world, const struct thrust *thrust,
                            enum integrator integrator)
{
    struct body *body = &world->body;
    const struct thermistor *thermistor = &world->thermistor;
    struct sensor *sensors = world->sensors;
    int count = world->sensor_count;
    bool exponential = integrator == INTEGRATOR_EXPONENTIAL;

    vehicle_step(&body->vehicle, &body->motion, thrust, world->step, exponential);
    body_locate(body);

    vec3 velocity = vehicle_nose_velocity(&body->vehicle, &body->motion);
    struct image image = body_image(body, velocity);
    for (int i = 0; i < count; i++)
        sensors[i].flow =
            open_flow(velocity, sensors[i].place) + image_flow(&image, sensors[i].place);
    if (world->turbulent)
        for (int i = 0; i < count; i++)
            sensors[i].flow += turbulent_flow(world->waves, body, &sensors[i].place);

    lane cooling[SENSOR_LIMIT];
    for (int i = 0; i < count; i++)
        cooling[i] = log_speed(sensors[i].flow);
    for (int i = 0; i < count; i++)
        cooling[i] = thermistor_cooling(thermistor, cooling[i]);
    for (int i = 0; i < count; i++) {
        if (exponential)
            bead_exponential_step(thermistor, &sensors[i].bead, cooling[i], world->step);
        else
            bead_euler_step(thermistor, &sensors[i].bead, cooling[i], world->step);
    }
    for (int i = 0; i < count; i++)
        bead_update_voltage(thermistor, &sensors[i].bead);
}

LANE_INLINE lane_mask world_is_finite(const struct world *world)
{
    lane sum = world->body.proximity.clearance;
    for (int i = 0; i < world->sensor_count; i++)
        sum += world->sensors[i].bead.temperature;
    return lane_is_finite(sum);
}
