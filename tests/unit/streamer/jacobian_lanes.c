/* F and G against central differences of the step itself. */
#include "kernels/streamer/jacobian.h"
#include "tests/unit/streamer/shaken.h"
#include "tests/unit/unit.h"

#define NUDGE 1e-6

struct trial {
    struct tow_model model;
    struct disturbance sigma;
    struct tow_state before, after;
    struct tow_loads loads;
};

/* The errors after a step that began with one error, or one load, nudged. */
static void step_nudged(const struct trial *trial, int column, double nudge, lane *result)
{
    int links = trial->model.links;
    lane change[ERROR_LIMIT + LOAD_LIMIT] = {0};
    change[column] = lane_of(nudge);
    struct tow_state state = trial->before;
    tow_displace(links, &state, change, EVERY_LANE);

    const lane *push = change + LINK_ERRORS(links);
    struct tow_loads loads = trial->loads;
    loads.auv.linear =
        vec3_add(loads.auv.linear, vec3_multiply(vec3_load(push), trial->sigma.auv.linear));
    loads.auv.angular =
        vec3_add(loads.auv.angular, vec3_multiply(vec3_load(push + 3), trial->sigma.auv.angular));
    for (int i = 0; i < links; i++)
        loads.link[i] =
            vec3_add_scaled(loads.link[i], vec3_load(push + LINK_LOADS(i)), trial->sigma.link);
    tow_step(&trial->model, &state, &loads, NULL);
    tow_difference(links, &trial->after, &state, result);
}

/* The largest error in any column of F or G, as a share of that column's length. */
static double worst_column(const struct scenario *scenario, int substeps, struct tow_state state)
{
    struct group group = group_of(scenario);
    struct trial trial = {tow_model_of(&group, lane_of(1.0), substeps), disturbance_of(&group),
                          state, state, random_loads(&group, 0.05)};
    int errors = LINK_ERRORS(scenario->tow.links);
    int columns = errors + LINK_LOADS(scenario->tow.links);
    int rows = errors - ERROR_POSITION;
    lane *matrix = allocate_lanes(columns * rows * sizeof(lane));
    struct jacobian_workspace *workspace = jacobian_workspace_create(&trial.model);
    tow_step_with_jacobians(&trial.model, &trial.after, &trial.loads, &trial.sigma, workspace,
                            EVERY_LANE, (struct jacobians){matrix, matrix + errors * rows});
    double worst = 0;
    for (int column = 0; column < columns; column++) {
        lane ahead[ERROR_LIMIT];
        lane behind[ERROR_LIMIT];
        step_nudged(&trial, column, NUDGE, ahead);
        step_nudged(&trial, column, -NUDGE, behind);
        lane length = {0};
        lane error = {0};
        for (int row = ERROR_POSITION; row < errors; row++) {
            lane slope = (ahead[row] - behind[row]) / (2 * NUDGE);
            lane difference = matrix[column * rows + row - ERROR_POSITION] - slope;
            length += slope * slope;
            error += difference * difference;
        }
        for (int i = 0; i < LANE_WIDTH; i++) {
            double share = sqrt(LANE_AT(error, i) / LANE_AT(length, i));
            worst = share > worst || isnan(share) ? share : worst;
        }
    }
    free(matrix);
    free(workspace);
    return worst;
}

TEST(the_jacobians_match_central_differences_in_a_turn)
{
    struct scenario scenario = folaga_scenario();
    scenario.geometry.path = PATH_LAWNMOWER;
    scenario.geometry.leg_length = 20;
    scenario.geometry.leg_spacing = 15;
    struct group group = group_of(&scenario);
    struct truth truth;
    truth_start(&truth, &group);
    for (int step = 1; step <= 300; step++) {
        truth_step(&truth);
        if (step % 150 == 0)
            ASSERT_NEAR(worst_column(&scenario, 1, truth.state), 0, 2e-4);
    }
}

/* The sweeps work in axes that turn with each body, and the step does not. The two differ by the
 * integrator's own error, so with short substeps every term can be held to single precision. */
TEST(every_term_is_right_far_from_a_steady_tow)
{
    const int counts[] = {1, 3, 9, 3};
    for (int i = 0; i < 4; i++) {
        struct scenario scenario = lopsided_scenario(counts[i]);
        scenario.tow.link_inertia = i < 3 ? INERTIA_SLENDER_BODY : INERTIA_MORISON;
        scenario.sea.link_disturbance = 1;
        struct group group = group_of(&scenario);
        ASSERT_NEAR(worst_column(&scenario, 40, shaken_state(&group, 0.3)), 0, 5e-6);
    }
}
