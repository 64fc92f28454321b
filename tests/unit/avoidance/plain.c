/* One run, written straight from the paper's equations, with the flow in world axes. It shares only
 * the hull's constants, the turbulence's waves and the generator's bits with the kernel. */
#include "tests/unit/avoidance/plain.h"

#include "kernels/avoidance/turbulence.h"

typedef struct {
    double x, y, z;
} triple;

enum stage { CRUISING, REVERSING, STOPPING, TURNING, RESUMING };

struct state {
    triple position, velocity, rotation;
    triple axes[3]; /* the columns of E */
};

struct run {
    const struct design *design;
    struct hull hull;
    triple normal, anchor; /* of the wall */
    struct state state;
    triple force, moment;
    double cosines[SENSOR_LIMIT], sines[SENSOR_LIMIT];
    double temperatures[SENSOR_LIMIT], voltages[SENSOR_LIMIT], dissipations[SENSOR_LIMIT];
    double baselines[SENSOR_LIMIT];
    stream noise;
    int wave_count;
    struct wave waves[WAVE_COUNT];
    enum stage stage;
    int stage_samples;
    double heading, next_heading; /* to hold */
};

static inline triple plus(triple a, triple b, double factor)
{
    return (triple){a.x + b.x * factor, a.y + b.y * factor, a.z + b.z * factor};
}

static inline triple times(triple a, double factor)
{
    return (triple){a.x * factor, a.y * factor, a.z * factor};
}

static inline double dot(triple a, triple b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline triple cross(triple a, triple b)
{
    return (triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline triple unit(triple a)
{
    return times(a, 1 / sqrt(dot(a, a)));
}

static inline triple in_world(const struct state *state, triple body)
{
    return plus(plus(times(state->axes[0], body.x), state->axes[1], body.y), state->axes[2],
                body.z);
}

static inline double limited(double value, double limit)
{
    return value > limit ? limit : value < -limit ? -limit : value;
}

/* `from`, moved for `step` at the rates that hold `at` (eq. 12 to 16, section V-D). */
static struct state moved(const struct run *run, const struct state *from, const struct state *at,
                          double step)
{
    const struct hull *hull = &run->hull;
    double axial = hull->mass + hull->m11;
    double lateral = hull->mass + hull->m22;
    double turning = hull->inertia + hull->m55;
    triple v = at->velocity;
    triple w = at->rotation;
    triple momentum = {axial * v.x, lateral * v.y, lateral * v.z};
    triple spin = {hull->roll_inertia * w.x, turning * w.y, turning * w.z};
    double side = hull->side_drag * sqrt(v.y * v.y + v.z * v.z);
    triple drag = {hull->forward_drag * fabs(v.x) * v.x, side * v.y, side * v.z};
    triple f = plus(plus(run->force, drag, -1), cross(w, momentum), -1);
    triple m = plus(plus(run->moment, cross(w, spin), -1), cross(v, momentum), -1);

    struct state to = {
        plus(from->position, in_world(at, v), step),
        plus(from->velocity, (triple){f.x / axial, f.y / lateral, f.z / lateral}, step),
        plus(from->rotation, (triple){m.x / hull->roll_inertia, m.y / turning, m.z / turning},
             step),
    };
    triple turn = in_world(at, w);
    for (int i = 0; i < 3; i++)
        to.axes[i] = plus(from->axes[i], cross(turn, at->axes[i]), step);
    return to;
}

static void move(struct run *run, double step, bool midpoint)
{
    struct state *state = &run->state;
    struct state middle = midpoint ? moved(run, state, state, step / 2) : *state;
    *state = moved(run, state, &middle, step);
    state->axes[0] = unit(state->axes[0]);
    state->axes[2] = unit(cross(state->axes[0], state->axes[1]));
    state->axes[1] = cross(state->axes[2], state->axes[0]);
}

static double clearance(const struct run *run)
{
    return dot(plus(run->anchor, run->state.position, -1), run->normal) -
           run->hull.half_axis * fabs(dot(run->state.axes[0], run->normal)) -
           run->design->hull.radius;
}

static triple water_at(const struct run *run, triple point)
{
    triple water = {0};
    for (const struct wave *wave = run->waves; wave < run->waves + run->wave_count; wave++) {
        triple k = {wave->wavevector.x, wave->wavevector.y, wave->wavevector.z};
        triple amplitude = {wave->amplitude.x, wave->amplitude.y, wave->amplitude.z};
        water = plus(water, amplitude, cos(dot(k, point) + wave->phase));
    }
    return water;
}

/* The bracket of eq. 1 for every sensor, from eq. 6 and 7. */
static void find_dissipations(const struct run *run, double *dissipations)
{
    const struct state *state = &run->state;
    const struct thermistor_design *thermistor = &run->design->thermistor;
    double a = run->design->hull.radius;
    triple arm = {run->hull.half_axis};
    triple nose = plus(state->position, in_world(state, arm), 1);
    triple v = in_world(state, plus(state->velocity, cross(state->rotation, arm), 1));
    triple mirrored = plus(v, run->normal, -2 * dot(v, run->normal));
    triple from_image = times(run->normal, 2 * dot(plus(nose, run->anchor, -1), run->normal));
    for (int i = 0; i < run->design->sensor_count; i++) {
        triple outward =
            plus(times(state->axes[0], run->cosines[i]), state->axes[1], run->sines[i]);
        triple along = plus(times(state->axes[1], run->cosines[i]), state->axes[0], -run->sines[i]);
        triple r = plus(from_image, outward, a);
        double r2 = dot(r, r);
        double image = a * a * a / (2 * r2 * r2 * sqrt(r2)) *
                       (3 * dot(mirrored, r) * dot(r, along) - r2 * dot(mirrored, along));
        double flow = image - 1.5 * dot(v, along);
        if (run->wave_count)
            flow += 1.5 * dot(water_at(run, plus(nose, outward, a)), along);
        dissipations[i] = thermistor->still_dissipation +
                          thermistor->flow_dissipation * pow(fabs(flow), thermistor->flow_exponent);
    }
}

static double voltage_at(const struct thermistor_design *thermistor, double temperature)
{
    return thermistor->current * thermistor->resistance *
           exp(thermistor->beta * (1 / 293.15 - 1 / temperature));
}

static void heat(struct run *run, double step, bool exponential)
{
    const struct thermistor_design *thermistor = &run->design->thermistor;
    double next[SENSOR_LIMIT];
    find_dissipations(run, next);
    for (int i = 0; i < run->design->sensor_count; i++) {
        double t = run->temperatures[i];
        double excess = t - thermistor->water_temperature;
        double power = thermistor->current * run->voltages[i];
        double net = power - run->dissipations[i] * excess;
        double scale = step / thermistor->capacity;
        if (exponential) {
            double z = (power * thermistor->beta / (t * t) - run->dissipations[i]) * scale;
            double phi1 = (exp(z) - 1) / z;
            net = phi1 * net - (phi1 - 1) / z * (next[i] - run->dissipations[i]) * excess;
        }
        run->temperatures[i] = t + scale * net;
        run->voltages[i] = voltage_at(thermistor, run->temperatures[i]);
        run->dissipations[i] = next[i];
    }
}

static void read_sensors(struct run *run, double noise, double *readings)
{
    for (int i = 0; i < run->design->sensor_count; i += 2) {
        uint64_t bits = stream_next(&run->noise);
        double radius = noise * sqrt(-2 * log(uniform_from_bits(bits, 40)));
        double angle = 2 * PI * uniform_from_bits(bits << 40, 24);
        readings[i] = run->voltages[i] + radius * cos(angle);
        readings[i + 1] = run->voltages[i + 1] + radius * sin(angle);
    }
}

static void start(struct run *run, const struct encounter *encounter)
{
    const struct design *design = run->design;
    const struct thermistor_design *thermistor = &design->thermistor;
    const struct scene *scene = &encounter->scene;
    run->normal = (triple){cos(scene->tilt) * cos(scene->angle),
                           cos(scene->tilt) * sin(scene->angle), sin(scene->tilt)};
    run->anchor =
        plus((triple){run->hull.half_axis}, run->normal, scene->start_gap + design->hull.radius);
    run->state = (struct state){.velocity = {design->speed}, .axes = {{1}, {0, 1}, {0, 0, 1}}};
    for (int i = 0; i < design->sensor_count; i++) {
        run->cosines[i] = cos(design_azimuth(design, i));
        run->sines[i] = sin(design_azimuth(design, i));
    }
    find_dissipations(run, run->dissipations);
    for (int i = 0; i < design->sensor_count; i++) {
        double low = thermistor->water_temperature;
        double high = low + 1000;
        for (int halving = 0; halving < 50; halving++) {
            double t = run->temperatures[i] = (low + high) / 2;
            run->voltages[i] = voltage_at(thermistor, t);
            double loss = run->dissipations[i] * (t - thermistor->water_temperature);
            *(thermistor->current * run->voltages[i] > loss ? &low : &high) = t;
        }
    }
    read_sensors(run, encounter->faults.noise / sqrt(2 * design->sample_rate), run->baselines);
}

static void advance_stage(struct run *run, double heading)
{
    const struct design *design = run->design;
    double surge = run->state.velocity.x;
    run->stage_samples++;
    bool complete[] = {
        [REVERSING] = surge <= -design->reverse_speed,
        [STOPPING] = fabs(surge) < 0.002,
        [TURNING] = fabs(lane_wrap_angle(run->heading - heading)) < 2 * RADIANS_PER_DEGREE &&
                    fabs(run->state.rotation.z) < 0.05,
        [RESUMING] = run->stage_samples >= design->blind_time * design->sample_rate,
    };
    if (!complete[run->stage])
        return;
    run->stage = run->stage == RESUMING ? CRUISING : run->stage + 1;
    run->stage_samples = 0;
    if (run->stage == TURNING)
        run->heading = run->next_heading;
}

/* Section VI. Returns the population vector's bearing on a trigger, and otherwise NaN. */
static double detect(struct run *run, const double *readings)
{
    const struct design *design = run->design;
    double time_constant = run->stage == CRUISING ? design->filter_time : 0.25;
    double follow = 1 - exp(-1 / (design->sample_rate * time_constant));
    double highest = -INFINITY, lowest = INFINITY, squares = 0, x = 0, y = 0;
    for (int i = 0; i < design->sensor_count; i++) {
        run->baselines[i] += follow * (readings[i] - run->baselines[i]);
        double filtered = readings[i] - run->baselines[i];
        highest = filtered > highest ? filtered : highest;
        lowest = filtered < lowest ? filtered : lowest;
        squares += filtered * filtered;
        x += filtered * run->cosines[i];
        y += filtered * run->sines[i];
    }
    bool triggered = run->stage == CRUISING && highest - lowest > design->threshold &&
                     sqrt(squares) > design->threshold;
    return triggered ? atan2(y, x) : NAN;
}

/* A level start stays level, so the loops for pitch, roll and depth are left out. */
static void steer(struct run *run, double heading)
{
    const struct drive_design *drive = &run->design->drive;
    double available = AXIAL_THRUSTERS * drive->force;
    double speed = run->stage == CRUISING || run->stage == RESUMING ? run->design->speed : 0;
    run->moment.z = limited(drive->yaw_gain * lane_wrap_angle(run->heading - heading) -
                                drive->yaw_damping * run->state.rotation.z,
                            available * drive->lever);
    available -= fabs(run->moment.z) / drive->lever;
    double wanted = drive->surge_gain * (speed - run->state.velocity.x) +
                    run->hull.forward_drag * speed * speed;
    run->force.x = run->stage == REVERSING ? -available : limited(wanted, available);
}

static bool has_escaped(const struct run *run)
{
    return run->stage == CRUISING && run->stage_samples >= 5 * run->design->sample_rate &&
           clearance(run) > 0.5 && dot(run->state.axes[0], run->normal) < 0 &&
           dot(in_world(&run->state, run->state.velocity), run->normal) < 0;
}

struct encounter_result plain_run(const struct encounter *encounter,
                                  const struct avoidance_job *keys)
{
    const struct design *design = &encounter->design;
    struct run run = {design, hull_of(&design->hull),
                      .noise = noise_open(&keys->noise, "sensor", encounter->number)};
    if (encounter->turbulence.rms > 0) {
        run.wave_count = WAVE_COUNT;
        turbulence_draw(&encounter->turbulence,
                        noise_open(&keys->noise, "turbulence", encounter->number), run.waves);
    }
    start(&run, encounter);
    int steps = (int)lround(1 / (design->sample_rate * encounter->step));
    bool fast = encounter->integrator == INTEGRATOR_EXPONENTIAL;
    double limit = encounter->scene.start_gap / (design->speed * run.normal.x) + 120;
    struct encounter_result result = {OUTCOME_TIMEOUT, NAN, NAN, clearance(&run)};

    for (int sample = 0;; sample++) {
        double readings[SENSOR_LIMIT] = {0};
        double heading = atan2(run.state.axes[0].y, run.state.axes[0].x);
        read_sensors(&run, encounter->faults.noise, readings);
        advance_stage(&run, heading);
        double bearing = detect(&run, readings);
        if (!isnan(bearing)) {
            run.stage = REVERSING;
            run.next_heading = run.heading + 2 * bearing + PI;
            if (result.triggers++ == 0) {
                result.detection_gap = clearance(&run);
                result.bearing_error =
                    fabs(lane_wrap_angle(heading + bearing - encounter->scene.angle));
            }
        }
        result.duration = sample / design->sample_rate;
        if (result.min_clearance <= 0)
            result.outcome = OUTCOME_COLLIDED;
        else if (result.detection_gap > 0.5)
            result.outcome = OUTCOME_FALSE_ALARM;
        else if (result.triggers > 0 && has_escaped(&run))
            result.outcome = OUTCOME_AVOIDED;
        if (result.outcome != OUTCOME_TIMEOUT || result.duration >= limit)
            return result;

        steer(&run, heading);
        for (int step = 0; step < steps; step++) {
            move(&run, encounter->step, fast);
            heat(&run, encounter->step, fast);
            double gap = clearance(&run);
            if (gap < result.min_clearance)
                result.min_clearance = gap > 0 ? gap : 0;
        }
    }
}
