/* The true state of a lane of runs: the vehicle, the obstacle, the water and the sensors. */
#pragma once

#include "kernels/avoidance/flow.h"
#include "kernels/avoidance/obstacle.h"
#include "kernels/avoidance/refill.h"
#include "kernels/avoidance/thermistor.h"
#include "kernels/avoidance/turbulence.h"
#include "kernels/random/normals.h"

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
    struct normal_pair normals[SENSOR_LIMIT / 2]; /* for the next reading */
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

/* Draws the noise of one lane's next reading. world_step does so for all. */
static inline void world_draw_lane(struct world *world, int lane_index)
{
    if (!(LANE_AT(world->noise, lane_index) > 0))
        return;
    stream source = world->noise_source;
    for (int i = 0; i < world->sensor_count / 2; i++) {
        struct normal_pair pair = {0};
        stream_normal_pair(&source, &pair.first, &pair.second);
        FILL_LANE(world->normals[i], lane_index, pair);
    }
    FILL_LANE(world->noise_source, lane_index, source);
}

/* Every sensor's voltage, with white noise of that standard deviation. */
LANE_INLINE void world_read(const struct world *world, lane noise, lane *readings)
{
    for (int i = 0; i < world->sensor_count; i += 2) {
        const struct sensor *port = &world->sensors[i];
        const struct sensor *starboard = port + 1;
        const struct normal_pair *normals = &world->normals[i / 2];
        readings[i] = lane_fma(noise, normals->first, port->gain * port->bead.voltage);
        readings[i + 1] =
            lane_fma(noise, normals->second, starboard->gain * starboard->bead.voltage);
    }
}

/* Each stage is a loop of its own, so that the processor works on several sensors at once. The
 * vehicle and the flow are long chains of roots and divisions; the last step before a reading draws
 * its noise in their shadow. */
LANE_INLINE void world_step(struct world *world, const struct thrust *thrust,
                            enum integrator integrator, bool before_reading)
{
    struct body *body = &world->body;
    const struct thermistor *thermistor = &world->thermistor;
    struct sensor *sensors = world->sensors;
    int count = world->sensor_count;
    bool exponential = integrator == INTEGRATOR_EXPONENTIAL;
    bool noisy = before_reading && mask_any(lane_greater(world->noise, 0.0));

    vehicle_step(&body->vehicle, &body->motion, thrust, world->step, exponential);
    if (noisy)
        normals_draw(&world->noise_source, count / 2, world->normals);
    body_locate(body);

    vec3 velocity = vehicle_nose_velocity(&body->vehicle, &body->motion);
    struct image image = body_image(body, velocity);
    if (noisy)
        normals_scale(&world->noise_source, count / 2, world->normals);
    for (int i = 0; i < count; i++)
        sensors[i].flow =
            open_flow(velocity, sensors[i].place) + image_flow(&image, sensors[i].place);
    if (world->turbulent)
        for (int i = 0; i < count; i++)
            sensors[i].flow += turbulent_flow(world->waves, body, &sensors[i].place);
    if (noisy)
        normals_turn(&world->noise_source, count / 2, world->normals);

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
