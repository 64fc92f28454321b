/* The closed loop over a lane of runs. A lane whose run ends takes the next from the queue. */
#include "kernels/avoidance/simulate.h"

#include "kernels/avoidance/pilot.h"
#include "kernels/avoidance/referee.h"
#include "kernels/avoidance/world.h"

#include <stdlib.h>

enum { STEPS_BETWEEN_POLLS = 1024 };

struct simulation {
    const struct avoidance_job *job;
    const struct ticket *queue, *queue_end;
    int runs[LANE_WIDTH]; /* each lane's index into the job */
    unsigned busy;        /* a bit for each lane whose run is not over */
    struct referee referee;
    struct world world;
    struct pilot pilot;
    lane readings[SENSOR_LIMIT]; /* V */
};

static void start_run(struct simulation *simulation, int lane_index, const struct ticket *ticket)
{
    const struct encounter *encounter = &simulation->job->encounters[ticket->run];
    const struct design *design = &encounter->design;
    struct world *world = &simulation->world;
    simulation->runs[lane_index] = ticket->run;
    world_start(world, lane_index, simulation->job, encounter);

    /* The mean of n noisy readings is one reading with 1 / sqrt(n) of the noise. */
    double noise = encounter->faults.noise / sqrt(warm_up_samples(design));
    world_draw_lane(world, lane_index);
    world_read(world, lane_of(noise), simulation->readings);
    world_draw_lane(world, lane_index);

    pilot_start(&simulation->pilot, lane_index, design, simulation->readings);
    FILL_LANE(simulation->referee, lane_index, referee_of(design, ticket->time_limit));
    LANE_AT(simulation->referee.min_clearance, lane_index) = encounter->scene.start_gap;
}

/* A lane that is left without a run idles as a vehicle of the paper's, which costs no fits. */
static void refill(struct simulation *simulation, unsigned lanes)
{
    FOR_EACH_LANE(lane_index, lanes) {
        if (simulation->queue < simulation->queue_end) {
            start_run(simulation, lane_index, simulation->queue++);
            simulation->busy |= 1U << lane_index;
        } else {
            LANE_AT(simulation->pilot.strategy, lane_index) = STRATEGY_PAPER;
            simulation->busy &= ~(1U << lane_index);
        }
    }
}

static void first_lane(double to[3], vec3 from)
{
    to[0] = LANE_AT(from.x, 0);
    to[1] = LANE_AT(from.y, 0);
    to[2] = LANE_AT(from.z, 0);
}

/* Shows the run in the first lane to the job's observer. */
static void observe(const struct simulation *simulation, lane thrust, bool triggered)
{
    const struct body *body = &simulation->world.body;
    const struct pilot *pilot = &simulation->pilot;
    const struct referee *referee = &simulation->referee;
    lane roll = lane_atan2(body->axes.y.z, body->axes.z.z);
    lane pitch = lane_asin(body->axes.x.z);
    lane heading = lane_atan2(body->axes.x.y, body->axes.x.x);
    lane bearing = true_bearing(&body->proximity, &body->axes);
    struct snapshot now = {
        .time = LANE_AT(referee->samples, 0) / LANE_AT(referee->sample_rate, 0),
        .roll = LANE_AT(roll, 0),
        .pitch = LANE_AT(pitch, 0),
        .heading = LANE_AT(heading, 0),
        .thrust = LANE_AT(thrust, 0),
        .clearance = LANE_AT(body->proximity.clearance, 0),
        .bearing = LANE_AT(bearing, 0),
        .estimated_bearing = triggered ? LANE_AT(pilot->manoeuvre.evasion.bearing, 0) : NAN,
        .estimated_gap = NAN,
        .phase = LANE_AT(pilot->manoeuvre.phase, 0),
    };
    const struct wall_estimate *estimate = &pilot->lookout.estimates[0];
    bool fresh = LANE_AT(pilot->lookout.odometer.samples, 0) == 0;
    if (estimate->seen && fresh && (triggered || now.phase == PHASE_CRUISE)) {
        now.estimated_bearing = estimate->bearing;
        now.estimated_gap = estimate->gap;
    }
    first_lane(now.position, body->motion.position);
    first_lane(now.velocity, body->motion.velocity);
    first_lane(now.rotation, body->motion.rotation);
    for (int i = 0; i < pilot->sensor_count; i++) {
        now.flows[i] = LANE_AT(simulation->world.sensors[i].flow, 0);
        now.readings[i] = LANE_AT(simulation->readings[i], 0);
        now.filtered[i] = LANE_AT(pilot->filters[i].output, 0);
    }
    simulation->job->observe(simulation->job->context, &now);
}

/* Reads the sensors, lets the pilot decide, and returns the thrust until the next sample. */
LANE_INLINE struct thrust take_sample(struct simulation *simulation)
{
    const struct body *body = &simulation->world.body;
    struct pilot *pilot = &simulation->pilot;
    struct navigation navigation = navigation_of(&body->motion, &body->axes);
    world_read(&simulation->world, simulation->world.noise, simulation->readings);
    lane_mask triggered = pilot_listen(pilot, simulation->readings, &navigation);
    if (mask_any(triggered))
        referee_note_trigger(&simulation->referee, triggered, pilot->manoeuvre.evasion.bearing,
                             &body->proximity, &body->axes);
    struct thrust thrust = pilot_thrust(pilot, &navigation);
    if (simulation->job->observe)
        observe(simulation, thrust.surge, mask_at(triggered, 0));
    return thrust;
}

/* Stores the results of the runs that are over, and returns their lanes. */
LANE_INLINE unsigned collect(struct simulation *simulation)
{
    const struct body *body = &simulation->world.body;
    const struct referee *referee = &simulation->referee;
    lane_mask broken = mask_not(world_is_finite(&simulation->world));
    lane_mask escaped = referee_sees_escape(referee, &simulation->pilot.manoeuvre, &body->proximity,
                                            &body->axes, body->motion.velocity);
    unsigned over = simulation->busy & mask_bits(referee_ends(referee, mask_or(escaped, broken)));
    if (over)
        FOR_EACH_LANE(lane_index, over)
            simulation->job->results[simulation->runs[lane_index]] = referee_result(
                referee, lane_index, mask_at(escaped, lane_index), mask_at(broken, lane_index));
    return over;
}

static void run_queue(struct simulation *simulation, enum integrator integrator, int steps)
{
    const struct avoidance_job *job = simulation->job;
    struct referee *referee = &simulation->referee;
    unsigned steps_taken = 0;
    while (simulation->busy) {
        struct thrust thrust = take_sample(simulation);
        unsigned over = collect(simulation);
        for (int step = 0; step < steps; step++) {
            world_step(&simulation->world, &thrust, integrator, step == steps - 1);
            referee->min_clearance =
                lane_min(referee->min_clearance, simulation->world.body.proximity.clearance);
            if (++steps_taken % STEPS_BETWEEN_POLLS == 0 && avoidance_cancelled(job))
                return;
        }
        referee->samples += 1;
        if (over)
            refill(simulation, over);
    }
}

bool LANE_NAME(avoidance_simulate)(const struct avoidance_job *job, const struct ticket *queue,
                                   int count)
{
    struct simulation *simulation = aligned_alloc(_Alignof(struct simulation), sizeof *simulation);
    if (!simulation)
        return false;
    memset(simulation, 0, sizeof *simulation);
    simulation->job = job;
    simulation->queue = queue;
    simulation->queue_end = queue + count;
    simulation->world.sensor_count = queue->sensor_count;
    simulation->world.turbulent = queue->turbulent;
    simulation->pilot.sensor_count = queue->sensor_count;

    /* Lanes beyond the queue's end get a run all the same, so that they compute with numbers. */
    for (int lane_index = count; lane_index < LANE_WIDTH; lane_index++)
        start_run(simulation, lane_index, queue);
    refill(simulation, (1U << LANE_WIDTH) - 1);
    run_queue(simulation, queue->integrator, queue->steps);
    free(simulation);
    return true;
}
