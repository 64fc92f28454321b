/* Whole runs: reference values, the plain twin, the two integrators, and one answer. */
#include "tests/unit/avoidance/checks.h"
#include "tests/unit/avoidance/plain.h"

TEST(runs_without_noise_match_the_reference)
{
    const double angles[] = {0, 15, 30, 45, 60, 70, 80, 85};
    const double gaps[] = {0.174, 0.254, 0.300, 0.301, 0.267, 0.231, 0.181, 0.140};
    const double clearances[] = {0.168, 0.248, 0.295, 0.296, 0.263, 0.192, 0.041, 0};
    const double errors[] = {0, 17, 35, 54, 70, 77, 77, 69};
    for (int i = 0; i < 16; i++) {
        int k = i / 2;
        struct encounter_result result = run_one(snookie(i % 2 ? angles[k] : -angles[k]));
        CU_ASSERT_EQUAL(result.outcome, angles[k] < 85 ? OUTCOME_AVOIDED : OUTCOME_COLLIDED);
        ASSERT_NEAR(result.detection_gap, gaps[k], 0.005);
        ASSERT_NEAR(result.min_clearance, clearances[k], 0.005);
        ASSERT_NEAR(result.bearing_error / RADIANS_PER_DEGREE, errors[k], 1);
    }
}

static void expect_alike(struct encounter_result a, struct encounter_result b)
{
    CU_ASSERT_EQUAL(a.outcome, b.outcome);
    CU_ASSERT_EQUAL(a.triggers, b.triggers);
    ASSERT_NEAR(a.detection_gap, b.detection_gap, 1e-6);
    ASSERT_NEAR(a.bearing_error, b.bearing_error, 1e-3);
    ASSERT_NEAR(a.min_clearance, b.min_clearance, 1e-3);
    ASSERT_NEAR(a.duration, b.duration, 0.01 * b.duration);
}

TEST(the_kernel_follows_its_plain_twin)
{
    struct avoidance_job keys = job_of(TEST_SEED, NULL, NULL, 0);
    for (int run = 0; run < 24; run++) {
        struct encounter encounter = standard_mix(TEST_SEED, run);
        encounter.scene.tilt = 0.3 * (run % 3 - 1);
        encounter.integrator = run % 4 ? INTEGRATOR_EXPONENTIAL : INTEGRATOR_EULER;
        encounter.step = run % 4 ? 0.01 : 0.002;
        encounter.turbulence.rms = run % 5 == 1 ? 1e-5 * run : 0;
        expect_alike(run_one(encounter), plain_run(&encounter, &keys));
    }
}

enum { RECORD_LIMIT = 1000 };

struct record {
    int count;
    double readings[RECORD_LIMIT][8];
};

static void record_until_trigger(void *context, const struct snapshot *now)
{
    struct record *record = context;
    if (now->phase == 0 && record->count < RECORD_LIMIT && lround(100 * now->time) == record->count)
        memcpy(record->readings[record->count++], now->readings, sizeof record->readings[0]);
}

static struct encounter_result run_recorded(struct encounter encounter, struct record *record)
{
    struct encounter_result result = {0};
    struct avoidance_job job = job_of(TEST_SEED, &encounter, &result, 1);
    job.context = record;
    job.observe = record_until_trigger;
    CU_ASSERT(avoidance_run(&job, ISA_GENERIC));
    return result;
}

TEST(the_fast_integrator_agrees_with_the_literal_one)
{
    static struct record fast;
    static struct record literal;
    struct encounter encounter = snookie(45);
    encounter.scene.start_gap = 0.6;
    expect_alike(run_recorded(encounter, &fast), run_recorded(literal_scheme(encounter), &literal));
    CU_ASSERT(fast.count > 300 && fast.count == literal.count);
    double worst = 0;
    for (int i = 0; i < 8 * fast.count; i++)
        worst = fmax(worst, fabs(fast.readings[i / 8][i % 8] - literal.readings[i / 8][i % 8]));
    ASSERT_NEAR(worst, 0, 1e-7);
}

/* Neighbours differ in everything that decides which runs can share lanes, and in much else. */
static struct encounter motley(int run)
{
    struct encounter encounter = standard_mix(TEST_SEED, run);
    encounter.design.strategy = run % 2;
    encounter.design.sensor_count = run % 7 ? 8 : 4;
    encounter.design.sample_rate = run % 5 ? 100 : 50;
    encounter.scene.kind = run % 3 ? OBSTACLE_WALL : OBSTACLE_CYLINDER;
    encounter.integrator = run % 11 ? INTEGRATOR_EXPONENTIAL : INTEGRATOR_EULER;
    encounter.faults.noise *= run % 13 != 0;
    encounter.faults.gain_error = run % 4 == 1 ? 0.05 : 0;
    encounter.faults.dead = run % 9 == 3;
    encounter.turbulence = (struct turbulence){run % 8 > 5 ? 1e-6 * run : 0, 0.1 + 0.01 * run};
    return encounter;
}

static bool same_bits(const struct encounter_result *a, const struct encounter_result *b)
{
    return a->outcome == b->outcome && a->triggers == b->triggers && a->duration == b->duration &&
           a->min_clearance == b->min_clearance &&
           lane_to_bits(a->detection_gap) == lane_to_bits(b->detection_gap) &&
           lane_to_bits(a->bearing_error) == lane_to_bits(b->bearing_error);
}

TEST(a_run_is_the_same_alone_and_in_any_lane)
{
    enum { RUNS = 60 };
    static struct encounter encounters[RUNS];
    struct encounter_result alone[RUNS];
    struct encounter_result together[RUNS];
    for (int run = 0; run < RUNS; run++)
        alone[run] = run_one(encounters[run] = motley(run));
    FOR_EACH_ISA(isa) {
        run_all(encounters, together, RUNS, isa);
        for (int run = 0; run < RUNS; run++)
            CU_ASSERT(same_bits(&alone[run], &together[run]));
    }
}

TEST(a_broken_run_is_reported_and_spares_the_others)
{
    enum { RUNS = 12 };
    struct encounter encounters[RUNS];
    struct encounter_result results[RUNS];
    for (int run = 0; run < RUNS; run++)
        encounters[run] = snookie(30);
    encounters[2].design.thermistor.capacity = NAN;
    run_all(encounters, results, RUNS, widest_isa());
    struct encounter_result sound = run_one(snookie(30));
    for (int run = 0; run < RUNS; run++)
        CU_ASSERT(run == 2 ? results[run].outcome == OUTCOME_NON_FINITE
                           : same_bits(&results[run], &sound));
}

TEST(a_blind_vehicle_strikes_or_passes)
{
    struct encounter encounter = snookie(60);
    encounter.faults.dead = UINT64_MAX;
    struct encounter_result result = run_one(encounter);
    CU_ASSERT(result.outcome == OUTCOME_COLLIDED && isnan(result.detection_gap));
    ASSERT_NEAR(result.duration, 20, 0.011);

    encounter.scene = (struct scene){OBSTACLE_CYLINDER, 1, .radius = 0.175, .offset = 0.5};
    result = run_one(encounter);
    CU_ASSERT_EQUAL(result.outcome, OUTCOME_TIMEOUT);
    ASSERT_NEAR(result.min_clearance, 0.2, 1e-12);
    ASSERT_NEAR(result.duration, 12 + 120, 0.011);
}

static bool always(void *polls)
{
    ++*(int *)polls;
    return true;
}

TEST(a_cancelled_job_returns_at_the_first_poll)
{
    struct encounter encounter = literal_scheme(snookie(85));
    struct encounter_result result = {0};
    int polls = 0;
    struct avoidance_job job = job_of(TEST_SEED, &encounter, &result, 1);
    job.context = &polls;
    job.cancelled = always;
    CU_ASSERT(avoidance_run(&job, widest_isa()));
    CU_ASSERT(polls == 1 && result.duration == 0);
}
