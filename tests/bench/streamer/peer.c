/* The 600 filter steps of a default run, built from MuJoCo and OpenBLAS.
 *
 *     streamer-peer STEPS_PER_JACOBIAN
 *
 * The peer does the least that such a filter needs: one Euler step, forward differences, a diagonal
 * Q, and no truth, noise or scoring. It also tumbles the chain in a vacuum beside Shoal's, to show
 * that the two are the same chain. */
#include "kernels/streamer/dynamics.h"
#include "tests/bench/streamer/parts.h"
#include "tests/unit/streamer/folaga.h"

#include <cblas.h>
#include <f77blas.h>
#include <mujoco/mujoco.h>
#include <stdio.h>

enum { LINKS = 8, SPEEDS = 6 + 3 * LINKS, STATES = 2 * SPEEDS, STEPS = 600 };
enum { EVERY_STEP = 10, EVERY_SECOND = EVERY_STEP + 3 + LINKS }; /* measurements */

static mjModel *load_chain(const struct tow_design *tow)
{
    static mjVFS files;
    char *text;
    size_t size;
    FILE *xml = open_memstream(&text, &size);
    double mass = cable_mass(tow) * tow->link_length;
    double across = mass * tow->link_length * tow->link_length / 12;
    fprintf(xml,
            "<mujoco><size njmax='1' nconmax='1'/><option gravity='0 0 0'>"
            "<flag constraint='disable' contact='disable'/></option><worldbody><body><freejoint/>"
            "<inertial pos='0 0 0' mass='%.17g' diaginertia='%.17g %.17g %.17g'/>",
            tow->auv_mass, tow->auv_inertia[0], tow->auv_inertia[1], tow->auv_inertia[2]);
    for (int i = 0; i < LINKS; i++)
        fprintf(xml,
                "<body pos='%.17g 0 0'><joint type='ball'/>"
                "<inertial pos='%.17g 0 0' mass='%.17g' diaginertia='%.17g %.17g %.17g'/>",
                i == 0 ? -tow->tow_offset : -tow->link_length, -tow->link_length / 2, mass,
                mass * tow->link_diameter * tow->link_diameter / 8, across, across);
    for (int i = 0; i <= LINKS; i++)
        fprintf(xml, "</body>");
    fprintf(xml, "</worldbody></mujoco>");
    fclose(xml);

    char message[256];
    mj_defaultVFS(&files);
    mj_makeEmptyFileVFS(&files, "chain.xml", (int)size);
    memcpy(files.filedata[0], text, size);
    mjModel *model = mj_loadXML("chain.xml", &files, message, sizeof message);
    if (!model)
        fprintf(stderr, "%s\n", message);
    mj_deleteVFS(&files);
    free(text);
    return model;
}

/* Sets both chains moving alike from straight: each body turns about its y and z axes. */
static void set_moving(mjData *data, struct tow_state *state)
{
    vec3 turn = {0, 0.1, -0.2};
    *state = (struct tow_state){.attitude.w = 1, .velocity = {{1, 0, 0}, turn}};
    vec3_store(data->qvel, state->velocity.linear);
    vec3_store(data->qvel + 3, turn);
    for (int i = 0; i < LINKS; i++) {
        vec3 joint = {0, 0.1 * (i % 3 - 1), 0.15 * (i % 2) - 0.05};
        vec3 astern = {-1, 0, 0};
        turn = vec3_add(turn, joint);
        vec3_store(data->qvel + 6 + 3 * i, joint);
        state->link[i] = (struct link){astern, vec3_cross(turn, astern), {0, 1, 0}};
    }
}

/* How far apart the two tails are after 5 s, in m. */
static double vacuum_disagreement(mjModel *model, mjData *data, struct scenario scenario)
{
    enum { SUBSTEPS = 200, VACUUM_STEPS = 50 };
    scenario.tow.link_added_mass = scenario.tow.buoyancy_offset = 0;
    memset(scenario.tow.auv_added_mass, 0, sizeof scenario.tow.auv_added_mass);
    struct group group = group_of(&scenario);
    struct tow_model own = tow_model_of(&group, 0, SUBSTEPS);
    struct tow_state state;
    mj_resetData(model, data);
    set_moving(data, &state);
    model->opt.density = 0;
    model->opt.integrator = mjINT_RK4;
    model->opt.timestep = STEP_TIME / SUBSTEPS;
    for (int i = 0; i < VACUUM_STEPS * SUBSTEPS; i++)
        mj_step(model, data);
    for (int i = 0; i < VACUUM_STEPS; i++)
        tow_step(&own, &state, &(struct tow_loads){0}, NULL);

    mj_kinematics(model, data);
    vec3 joints[LINK_LIMIT + 1];
    tow_joints(&own, &state, joints);
    int last = model->nbody - 1;
    vec3 centre = vec3_load(data->xipos + 3 * last);
    vec3 tail = vec3_sub(vec3_add(centre, centre), vec3_load(data->xpos + 3 * last));
    return vec3_norm(vec3_sub(tail, joints[LINKS]));
}

/* Column-major matrices. MuJoCo's is row-major, so it stands here as the transpose of F. */
struct kalman {
    _Alignas(64) double transposed[STATES * STATES], p[STATES * STATES], product[STATES * STATES];
    double h[STATES * EVERY_SECOND], gain[STATES * EVERY_SECOND], s[EVERY_SECOND * EVERY_SECOND];
};

static void predict(struct kalman *k)
{
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, STATES, STATES, STATES, 1, k->p, STATES,
                k->transposed, STATES, 0, k->product, STATES);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, STATES, STATES, STATES, 1, k->transposed,
                STATES, k->product, STATES, 0, k->p, STATES);
    for (int i = 0; i < STATES; i++)
        k->p[i * STATES + i] += 1e-4;
}

static bool update(struct kalman *k, blasint count)
{
    blasint failed;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, STATES, count, STATES, 1, k->p, STATES,
                k->h, STATES, 0, k->gain, STATES);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, STATES, 1, k->h, STATES,
                k->gain, STATES, 0, k->s, count);
    for (int i = 0; i < count; i++)
        k->s[i * count + i] += 0.01;
    BLASFUNC(dpotrf)("L", &count, k->s, &count, &failed);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, STATES, count, 1,
                k->s, count, k->gain, STATES);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, STATES, STATES, count, -1, k->gain, STATES,
                k->gain, STATES, 1, k->p, STATES);
    return !failed;
}

static void run_filter(mjModel *model, mjData *data, double density, int steps_per_jacobian)
{
    static struct kalman k;
    for (int i = 0; i < STATES; i++)
        k.p[i * STATES + i] = 0.01;
    for (int i = 0; i < EVERY_SECOND; i++)
        k.h[i * STATES + i * 3 % STATES] = k.h[i * STATES + i] = 1;
    struct tow_state unused;
    set_moving(data, &unused);
    data->qfrc_applied[0] = 10;
    model->opt.density = density;
    model->opt.timestep = 0.002; /* its default; a step costs the same at any length */

    bool sound = true;
    double start = thread_seconds();
    for (int step = 0; step < STEPS; step++) {
        if (step % steps_per_jacobian == 0)
            mjd_transitionFD(model, data, 1e-6, 0, k.transposed, NULL, NULL, NULL);
        mj_step(model, data);
        predict(&k);
        sound &= update(&k, step % 10 == 9 ? EVERY_SECOND : EVERY_STEP);
    }
    printf("seconds %g\n", thread_seconds() - start);
    double trace = 0;
    for (int i = 0; i < STATES; i++)
        trace += k.p[i * STATES + i];
    printf("trace %.17g\n", sound && data->warning[mjWARN_BADQACC].number == 0 ? trace : NAN);
}

int main(int argc, char **argv)
{
    int steps_per_jacobian = argc == 2 ? (int)strtol(argv[1], NULL, 10) : 0;
    if (steps_per_jacobian < 1) {
        fprintf(stderr, "usage: streamer-peer STEPS_PER_JACOBIAN\n");
        return 2;
    }
    struct scenario scenario = folaga_scenario();
    mjModel *model = load_chain(&scenario.tow);
    if (!model)
        return 1;
    mjData *data = mj_makeData(model);
    run_filter(model, data, scenario.tow.water_density, steps_per_jacobian);
    printf("vacuum_disagreement %g\n", vacuum_disagreement(model, data, scenario));
    mj_deleteData(data);
    mj_deleteModel(model);
    return 0;
}
