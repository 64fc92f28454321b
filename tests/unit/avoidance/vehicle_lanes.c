/* The hull's constants, its motion in all six degrees of freedom, and its clearance. */
#include "kernels/avoidance/autopilot.h"
#include "kernels/avoidance/obstacle.h"
#include "tests/unit/avoidance/checks.h"

static struct vehicle paper_vehicle(void)
{
    struct design design = snookie(0).design;
    struct hull hull = hull_of(&design.hull);
    return vehicle_of(&hull, design.hull.radius);
}

static vec3 vector(double x, double y, double z)
{
    return (vec3){lane_of(x), lane_of(y), lane_of(z)};
}

static struct motion moving(vec3 velocity, vec3 rotation)
{
    return (struct motion){.attitude.w = lane_of(1.0), .velocity = velocity, .rotation = rotation};
}

TEST(constants_of_the_hull)
{
    struct design design = snookie(0).design;
    struct lamb_coefficients lamb = lamb_coefficients(0.74 / 0.25);
    struct hull hull = hull_of(&design.hull);
    ASSERT_NEAR(lamb.axial, 0.124238, 5e-7);
    ASSERT_NEAR(lamb.lateral, 0.800977, 5e-7);
    ASSERT_NEAR(lamb.rotational, 0.458489, 5e-7);
    ASSERT_NEAR(hull.m11, 3.00860, 5e-6);
    ASSERT_NEAR(hull.m22, 19.39680, 5e-6);
    ASSERT_NEAR(hull.m55, 0.338696, 5e-7);
    ASSERT_NEAR(hull.mass, 32.23405, 5e-6);
    ASSERT_NEAR(hull.inertia, 1.305337, 5e-7);
    ASSERT_NEAR(design_top_speed(&design), 1.950062, 5e-7);
}

TEST(stopping_distance)
{
    struct vehicle vehicle = paper_vehicle();
    struct motion motion = moving(vector(0.1, 0, 0), vector(0, 0, 0));
    struct thrust astern = {.surge = lane_of(-28.0)};
    while (mask_all(lane_greater(motion.velocity.x, 0.0)))
        vehicle_step(&vehicle, &motion, &astern, lane_of(2e-5), true);
    ASSERT_LANE_NEAR(1000 * motion.position.x, 6.28507, 5e-6);
}

TEST(an_unsteered_hull_veers_at_munks_rate)
{
    struct vehicle vehicle = paper_vehicle();
    vehicle.forward_drag = lane_of(0.0);
    struct motion motion = moving(vector(0.5, 1e-12, 0), vector(0, 0, 0));
    lane rates[2];
    for (int leg = 0; leg < 2; leg++) {
        for (int step = 0; step < 500; step++)
            vehicle_step(&vehicle, &motion, &(struct thrust){0}, lane_of(0.01), true);
        rates[leg] = motion.rotation.z;
    }
    ASSERT_LANE_NEAR(lane_log(rates[1] / rates[0]) / 5, 2.6 * 0.5, 0.01);
}

/* Kirchhoff's invariants of a body in an ideal fluid. */
struct invariants {
    lane energy;
    vec3 impulse, moment; /* in world axes, about the origin */
};

static struct invariants invariants_of(const struct vehicle *vehicle, const struct motion *motion)
{
    frame axes = quaternion_frame(motion->attitude);
    vec3 momentum = vec3_multiply(vehicle->mass, motion->velocity);
    vec3 spin = vec3_multiply(vehicle->inertia, motion->rotation);
    vec3 impulse = frame_to_world(axes, momentum);
    return (struct invariants){
        (vec3_dot(momentum, motion->velocity) + vec3_dot(spin, motion->rotation)) / 2, impulse,
        vec3_add(frame_to_world(axes, spin), vec3_cross(motion->position, impulse))};
}

TEST(a_tumble_without_drag_keeps_energy_and_impulse)
{
    struct vehicle vehicle = paper_vehicle();
    vehicle.forward_drag = vehicle.side_drag = lane_of(0.0);
    struct motion motion = moving(vector(0.3, 0.1, -0.2), vector(1, -0.5, 0.7));
    struct invariants before = invariants_of(&vehicle, &motion);
    for (int step = 0; step < 5000; step++)
        vehicle_step(&vehicle, &motion, &(struct thrust){0}, lane_of(0.001), true);
    struct invariants after = invariants_of(&vehicle, &motion);
    ASSERT_LANE_NEAR(after.energy / before.energy, 1, 1e-5);
    ASSERT_LANE_NEAR(vec3_norm(vec3_sub(after.impulse, before.impulse)), 0, 1e-4);
    ASSERT_LANE_NEAR(vec3_norm(vec3_sub(after.moment, before.moment)), 0, 1e-4);
}

TEST(the_autopilot_recovers_from_an_upset_within_its_thrust)
{
    struct vehicle vehicle = paper_vehicle();
    struct drive_design drive = snookie(0).design.drive;
    struct autopilot autopilot = autopilot_of(&drive, &vehicle);
    struct command command = {.heading = lane_of(2.0), .speed = lane_of(0.3)};
    struct motion motion = moving(vector(0, 0, 0.2), vector(2, -1, 0));
    struct navigation now;
    for (int step = 0; step < 4000; step++) {
        frame axes = quaternion_frame(motion.attitude);
        now = navigation_of(&motion, &axes);
        struct thrust thrust = autopilot_thrust(&autopilot, &now, &command);
        vec3 forces = vec3_scale(thrust.moment, lane_of(1 / drive.lever));
        lane axial = lane_abs(thrust.surge) + lane_abs(forces.y) + lane_abs(forces.z);
        lane vertical = lane_abs(thrust.heave) + lane_abs(forces.x);
        CU_ASSERT_FATAL(mask_all(lane_less(lane_max(axial, 2 * vertical), 28 + 1e-9)));
        vehicle_step(&vehicle, &motion, &thrust, lane_of(0.01), true);
    }
    /* The sway that is left dies slowly, and its Munk moment holds the heading a little off. */
    lane munk = (vehicle.mass.x - vehicle.mass.y) * motion.velocity.x * motion.velocity.y;
    ASSERT_LANE_NEAR(now.heading - munk / drive.yaw_gain, 2, 0.001);
    ASSERT_LANE_NEAR(now.surge, 0.3, 1e-4);
    ASSERT_LANE_NEAR(vec3_norm((vec3){now.nose_up, now.port_up, now.height}), 0, 1e-4);
}

TEST(clearance_counts_the_nose_the_side_and_the_tail)
{
    struct vehicle vehicle = paper_vehicle();
    struct encounter encounter = snookie(0);
    const vec3 axes[] = {vector(1, 0, 0), vector(0, 1, 0), vector(-1, 0, 0)};
    const double clearances[] = {1, 1.245, 1};
    for (int kind = OBSTACLE_WALL; kind <= OBSTACLE_CYLINDER; kind++) {
        encounter.scene.kind = kind;
        struct obstacle obstacle = obstacle_of(&encounter.scene, &encounter.design.hull);
        for (int i = 0; i < 3; i++)
            ASSERT_LANE_NEAR(
                obstacle_proximity(&obstacle, &vehicle, vector(0, 0, 0), axes[i]).clearance,
                clearances[i], 1e-14);
    }
}

TEST(every_obstacle_starts_at_the_gap)
{
    struct vehicle vehicle = paper_vehicle();
    struct hull_design hull = snookie(0).design.hull;
    for (int kind = OBSTACLE_WALL; kind <= OBSTACLE_CYLINDER; kind++) {
        struct scene scene = {kind, 0.7, .angle = -1, .tilt = 0.5, .radius = 0.2, .offset = 0.6};
        struct obstacle obstacle = obstacle_of(&scene, &hull);
        struct proximity start =
            obstacle_proximity(&obstacle, &vehicle, vector(0, 0, 0), vector(1, 0, 0));
        ASSERT_LANE_NEAR(start.clearance, 0.7, 1e-14);
        ASSERT_LANE_NEAR(start.distance, 0.825, 1e-14);
        ASSERT_LANE_NEAR(vec3_norm(start.direction), 1, 1e-14);
    }
}
