/* The tow's dynamics against conservation laws, closed forms and a plain mass-matrix solve. */
#include "tests/unit/streamer/shaken.h"
#include "tests/unit/unit.h"

#include <gsl/gsl_linalg.h>

struct invariants {
    double energy;
    vec3 momentum, angular_momentum;
};

static void add_mass(struct invariants *sums, double mass, vec3 position, vec3 velocity)
{
    sums->energy += mass * vec3_dot(velocity, velocity) / 2;
    sums->momentum = vec3_add_scaled(sums->momentum, velocity, mass);
    sums->angular_momentum =
        vec3_add_scaled(sums->angular_momentum, vec3_cross(position, velocity), mass);
}

/* With Kelvin's impulse in place of momentum where the AUV has added mass. */
static struct invariants invariants_of(const struct tow_model *model, const struct tow_state *state)
{
    frame axes = quaternion_frame(state->attitude);
    vec3 impulse = vec3_multiply(model->inertia.linear, state->velocity.linear);
    vec3 spin = vec3_multiply(model->inertia.angular, state->velocity.angular);
    struct invariants sums = {
        (vec3_dot(impulse, state->velocity.linear) + vec3_dot(spin, state->velocity.angular)) / 2,
        frame_to_world(axes, impulse)};
    sums.angular_momentum =
        vec3_add(frame_to_world(axes, spin), vec3_cross(state->position, sums.momentum));

    /* A slender rod is 1/6, 2/3 and 1/6 of its mass at its ends and middle. */
    vec3 joints[LINK_LIMIT + 1];
    tow_joints(model, state, joints);
    vec3 velocity = frame_to_world(axes, at_tow_point(model, state->velocity));
    for (int i = 0; i < model->links; i++) {
        for (int half = 0; half <= 2; half++)
            add_mass(&sums, model->mass * (half == 1 ? 4 : 1) / 6,
                     vec3_add_scaled(joints[i], state->link[i].axis, half * model->length / 2),
                     vec3_add_scaled(velocity, state->link[i].rate, half * model->length / 2));
        velocity = vec3_add_scaled(velocity, state->link[i].rate, model->length);
    }
    return sums;
}

/* The largest relative change of energy, momentum and angular momentum in 10 s of tumbling. */
static double drift_without_drag(bool auv_added_mass, int substeps)
{
    struct scenario scenario = folaga_scenario();
    scenario.tow.link_added_mass = 0;
    scenario.tow.buoyancy_offset = 0;
    if (!auv_added_mass)
        memset(scenario.tow.auv_added_mass, 0, sizeof scenario.tow.auv_added_mass);
    struct group group = group_of(&scenario);
    struct tow_model model = tow_model_of(&group, 0, substeps);
    struct tow_state state = shaken_state(&group, 0.4);
    state.current = (vec3){0};

    struct invariants before = invariants_of(&model, &state);
    for (int step = 0; step < 100; step++)
        tow_step(&model, &state, &(struct tow_loads){0}, NULL);
    struct invariants after = invariants_of(&model, &state);
    double momentum = vec3_norm(vec3_sub(after.momentum, before.momentum));
    double angular = vec3_norm(vec3_sub(after.angular_momentum, before.angular_momentum));
    return fabs(after.energy / before.energy - 1) + momentum / vec3_norm(before.momentum) +
           angular / vec3_norm(before.angular_momentum);
}

TEST(energy_and_momentum_are_conserved_in_a_vacuum)
{
    ASSERT_NEAR(drift_without_drag(false, 64), 0, 1e-9);
}

TEST(an_ideal_fluid_conserves_the_auvs_impulse_too)
{
    ASSERT_NEAR(drift_without_drag(true, 64), 0, 1e-9);
}

TEST(the_integrator_is_of_fourth_order)
{
    CU_ASSERT(drift_without_drag(false, 8) > 12 * drift_without_drag(false, 16));
}

/* Tows in still water until nothing changes. */
static void tow_steadily(double weight, double *tension, double *hang_angle)
{
    struct scenario scenario = folaga_scenario();
    scenario.sea = (struct sea){.shear_time = 1};
    scenario.tow.link_weight = weight;
    struct group group = group_of(&scenario);
    struct truth truth;
    truth_start(&truth, &group);
    struct tow_loads loads = {0};
    for (int step = 0; step < 2000; step++)
        loads.auv = truth_step(&truth);
    struct tow_motion motion;
    tow_accelerate(&truth.model, &truth.state, &loads, &motion);
    *tension = vec3_norm(motion.tension);
    *hang_angle = asin(truth.state.link[7].axis.z) / RADIANS_PER_DEGREE;
    ASSERT_NEAR(truth.state.link[0].axis.z, truth.state.link[7].axis.z, 1e-9);
}

/* With q = rho D U^2 / 2, a straight cable has w cos a = q (Cn sin^2 a + pi Ct sin a) and a tension
 * of (w sin a + q pi Ct cos a) per metre. */
TEST(a_steady_tow_has_the_tension_and_angle_of_the_closed_form)
{
    double tension;
    double angle;
    tow_steadily(0, &tension, &angle);
    ASSERT_NEAR(tension, 4.486194, 1e-6);
    ASSERT_NEAR(angle, 0, 1e-9);
    tow_steadily(1, &tension, &angle);
    ASSERT_NEAR(tension, 6.003758, 1e-6);
    ASSERT_NEAR(angle, 11.604709, 1e-6);
}

/* The joints of a streamer without drag go round a circle of 4 m at 1 m/s, each body pushed just as
 * its own mass needs. Returns the pull on the AUV plus the links' swings, which that leaves at 0.
 */
static double upset_on_a_circle(enum link_inertia inertia)
{
    const double radius = 4;
    const vec3 turning = {0, 0, 1 / radius};
    struct scenario scenario = folaga_scenario();
    scenario.tow.link_inertia = inertia;
    scenario.tow.tow_offset = 0;
    struct group group = group_of(&scenario);
    struct tow_model model = tow_model_of(&group, 0, 1);
    struct tow_state state = {.attitude.w = 1, .velocity = {{1, 0, 0}, turning}};
    struct tow_loads loads = {.auv.linear.y = model.inertia.linear.x / radius};
    vec3 front = {0, -radius, 0}; /* from the circle's centre */
    for (int i = 0; i < model.links; i++) {
        double angle = 2 * (i + 1) * asin(model.length / 2 / radius);
        vec3 back = {-radius * sin(angle), -radius * cos(angle), 0};
        vec3 axis = vec3_scale(vec3_sub(back, front), 1 / model.length);
        state.link[i] = (struct link){axis, vec3_cross(turning, axis), {0, 0, 1}};
        loads.link[i] = vec3_scale(vec3_add(front, back), -model.mass / (2 * radius * radius));
        front = back;
    }
    struct tow_motion motion;
    tow_accelerate(&model, &state, &loads, &motion);
    double upset = vec3_norm(motion.tension);
    for (int i = 0; i < model.links; i++)
        upset += hypot(motion.link[i].swing[0], motion.link[i].swing[1]);
    return upset;
}

TEST(a_streamer_that_slides_along_its_own_curve_moves_no_water)
{
    ASSERT_NEAR(upset_on_a_circle(INERTIA_SLENDER_BODY), 0, 1e-12);
    CU_ASSERT(upset_on_a_circle(INERTIA_MORISON) > 0.1);
}

/* The plain twin of tow_accelerate: Kane's equations M x = f in the AUV's six speeds and two for
 * each link, built point by point. */
enum { FREEDOM_LIMIT = 6 + 2 * LINK_LIMIT };

struct equations {
    int size;
    double mass[FREEDOM_LIMIT][FREEDOM_LIMIT], force[FREEDOM_LIMIT];
};

/* A point's velocity through the water, that per unit of each speed, and its acceleration if the
 * speeds were constant. */
struct point {
    vec3 velocity, partial[FREEDOM_LIMIT], bias;
};

static struct point move_along(struct point point, const struct link *link, int index,
                               double distance)
{
    point.velocity = vec3_add_scaled(point.velocity, link->rate, distance);
    point.bias =
        vec3_add_scaled(point.bias, link->axis, -distance * vec3_dot(link->rate, link->rate));
    for (int k = 0; k < 2; k++)
        point.partial[6 + 2 * index + k] = vec3_scale(link_normal(link, k), distance);
    return point;
}

static void add_point(struct equations *equations, const struct tow_design *tow,
                      const struct point *point, const struct link *link, vec3 applied)
{
    vec3 axis = link->axis;
    double length = tow->link_length / 2;
    double displaced = tow->water_density * PI * pow(tow->link_diameter / 2, 2) * length;
    double added = tow->link_added_mass * displaced;
    double mass = displaced + tow->link_weight * length / GRAVITY + added;
    symmetric inertia = symmetric_add_square((symmetric){mass, mass, mass}, axis, -added);

    double pressure = tow->water_density * tow->link_diameter * length / 2;
    vec3 u = point->velocity;
    vec3 across = vec3_cross(axis, vec3_cross(u, axis));
    vec3 force = vec3_sub(applied, symmetric_apply(inertia, point->bias));
    force = vec3_add_scaled(force, across, -pressure * tow->link_normal_drag * vec3_norm(across));
    force = vec3_add_scaled(force, u, -pressure * PI * tow->link_skin_friction * vec3_norm(u));
    force.z += tow->link_weight * length;
    if (tow->link_inertia == INERTIA_SLENDER_BODY)
        force = vec3_add_scaled(force, link->rate, added * vec3_dot(u, axis));
    for (int i = 0; i < equations->size; i++) {
        equations->force[i] += vec3_dot(point->partial[i], force);
        for (int j = 0; j < equations->size; j++)
            equations->mass[i][j] +=
                vec3_dot(point->partial[i], symmetric_apply(inertia, point->partial[j]));
    }
}

static void add_auv(struct equations *equations, const struct tow_design *tow,
                    const struct tow_state *state, spatial applied)
{
    double speed[6];
    double momentum[6];
    vec3_store(speed, state->velocity.linear);
    vec3_store(speed + 3, state->velocity.angular);
    for (int i = 0; i < 6; i++) {
        double mass = tow->auv_added_mass[i] + (i < 3 ? tow->auv_mass : tow->auv_inertia[i - 3]);
        equations->mass[i][i] = mass;
        momentum[i] = mass * speed[i];
    }
    vec3 buoyancy =
        frame_to_body(quaternion_frame(state->attitude), (vec3){0, 0, -tow->auv_mass * GRAVITY});
    vec3 moment =
        vec3_add(applied.angular, vec3_cross((vec3){0, 0, -tow->buoyancy_offset}, buoyancy));
    moment = vec3_sub(moment, vec3_cross(state->velocity.angular, vec3_load(momentum + 3)));
    moment = vec3_sub(moment, vec3_cross(state->velocity.linear, vec3_load(momentum)));
    vec3_store(equations->force,
               vec3_sub(applied.linear, vec3_cross(state->velocity.angular, vec3_load(momentum))));
    vec3_store(equations->force + 3, moment);
    for (int i = 0; i < 6; i++)
        equations->force[i] -=
            (tow->auv_linear_drag[i] + tow->auv_quadratic_drag[i] * fabs(speed[i])) * speed[i];
}

static void solve_plainly(const struct tow_design *tow, const struct tow_state *state,
                          const struct tow_loads *loads, struct equations *equations)
{
    *equations = (struct equations){.size = 6 + 2 * tow->links};
    add_auv(equations, tow, state, loads->auv);
    frame axes = quaternion_frame(state->attitude);
    vec3 arm = {-tow->tow_offset, 0, 0};
    vec3 velocity = vec3_add(state->velocity.linear, vec3_cross(state->velocity.angular, arm));
    struct point joint = {.velocity = frame_to_world(axes, velocity),
                          .bias =
                              frame_to_world(axes, vec3_cross(state->velocity.angular, velocity))};
    for (int axis = 0; axis < 3; axis++) {
        joint.partial[axis] = frame_to_world(axes, vec3_unit(axis));
        joint.partial[3 + axis] = frame_to_world(axes, vec3_cross(vec3_unit(axis), arm));
    }
    for (int i = 0; i < tow->links; i++) {
        const struct link *link = &state->link[i];
        for (int sign = -1; sign <= 1; sign += 2) {
            struct point point =
                move_along(joint, link, i, tow->link_length * (1 + sign / sqrt(3)) / 2);
            point.velocity = vec3_add_scaled(point.velocity, state->shear, -(i + 0.5) / tow->links);
            add_point(equations, tow, &point, link, vec3_scale(loads->link[i], 0.5));
        }
        joint = move_along(joint, link, i, tow->link_length);
    }
    gsl_matrix_view mass = gsl_matrix_view_array_with_tda(&equations->mass[0][0], equations->size,
                                                          equations->size, FREEDOM_LIMIT);
    gsl_vector_view force = gsl_vector_view_array(equations->force, equations->size);
    gsl_linalg_cholesky_decomp1(&mass.matrix);
    gsl_linalg_cholesky_svx(&mass.matrix, &force.vector);
}

TEST(the_recursion_agrees_with_a_mass_matrix_solve)
{
    static struct equations plain;
    const int counts[] = {1, 2, 8, LINK_LIMIT};
    for (int c = 0; c < 8; c++) {
        struct scenario scenario = lopsided_scenario(counts[c / 2]);
        scenario.tow.link_inertia = c % 2;
        struct group group = group_of(&scenario);
        struct tow_model model = tow_model_of(&group, 1, 1);
        struct tow_state state = shaken_state(&group, 0.4);
        struct tow_loads loads = random_loads(&group, 1);
        struct tow_motion motion;
        tow_accelerate(&model, &state, &loads, &motion);
        solve_plainly(&scenario.tow, &state, &loads, &plain);

        double fast[FREEDOM_LIMIT];
        vec3_store(fast, motion.acceleration.linear);
        vec3_store(fast + 3, motion.acceleration.angular);
        for (int i = 0; i < 2 * model.links; i++)
            fast[6 + i] = motion.link[i / 2].swing[i % 2] / model.length;
        for (int i = 0; i < plain.size; i++)
            ASSERT_NEAR(fast[i], plain.force[i], 1e-8);
    }
}
