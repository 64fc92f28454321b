/* The pseudospectral method on problems with known answers. */
#include "kernels/pseudospectral/gpm.h"
#include "tests/unit/unit.h"

TEST(the_mesh_is_exact_for_polynomials)
{
    for (int nodes = 2; nodes <= GPM_NODE_LIMIT; nodes++) {
        struct gpm_mesh mesh;
        CU_ASSERT_FATAL(gpm_mesh_create(nodes, &mesh));
        double integral = 0;
        for (int k = 0; k < nodes; k++) {
            double slope = 0;
            for (int i = 0; i <= nodes; i++)
                slope += mesh.differentiation[k][i] * pow(mesh.points[i], nodes);
            ASSERT_NEAR(slope, nodes * pow(mesh.points[k + 1], nodes - 1), 1e-10);
            integral += mesh.weights[k] * pow(mesh.points[k + 1], 2 * nodes - 2);
        }
        ASSERT_NEAR(integral, 2.0 / (2 * nodes - 1), 1e-13);
    }
}

/* x' = u, at a running cost of (x^2 + u^2) / 2. */
static void regulator(const double *inputs, struct gpm_rates *rates)
{
    rates->values[0] = inputs[1];
    rates->slopes[0][1] = 1;
    rates->values[1] = (inputs[0] * inputs[0] + inputs[1] * inputs[1]) / 2;
    rates->slopes[1][0] = inputs[0];
    rates->slopes[1][1] = inputs[1];
}

/* The first state at the end, times the number that `context` points to. */
static double linear_cost(const void *context, const double *end, double *gradient)
{
    gradient[0] = *(const double *)context;
    return gradient[0] * end[0];
}

/* From x = 1 over a time T the optimum is x = cosh(T - t) / cosh T, at a cost of tanh(T) / 2. */
TEST(a_regulator_matches_its_closed_form)
{
    struct gpm_mesh mesh;
    CU_ASSERT_FATAL(gpm_mesh_create(10, &mesh));
    struct control_problem problem = {&mesh,
                                      1,
                                      1,
                                      .start = {1},
                                      .control_limit = {10},
                                      .shortest = 2,
                                      .longest = 3,
                                      .rates = regulator,
                                      .end_cost = linear_cost,
                                      .context = &(double){0}};
    double variables[GPM_VARIABLE_LIMIT];
    gpm_guess(&problem, (double[]){0}, 2.5, variables);
    CU_ASSERT_EQUAL(gpm_solve(&problem, variables), GPM_CONVERGED);
    ASSERT_NEAR(variables[gpm_duration_index(&problem)], 2, 1e-9);
    ASSERT_NEAR(gpm_cost(&problem, variables, NULL), tanh(2) / 2, 1e-6);
    for (int node = 0; node < mesh.nodes; node++)
        ASSERT_NEAR(variables[gpm_node_index(&problem, node)],
                    cosh(1 - mesh.points[node + 1]) / cosh(2), 1e-4);
    double end;
    gpm_fly(&problem, variables, &end);
    ASSERT_NEAR(end, 1 / cosh(2), 1e-4);
}

/* x' = sin(heading), heading' = u. */
static void steering(const double *inputs, struct gpm_rates *rates)
{
    rates->values[0] = sin(inputs[1]);
    rates->slopes[0][1] = cos(inputs[1]);
    rates->values[1] = inputs[2];
    rates->slopes[1][2] = 1;
}

/* To get farthest sideways in under a quarter turn, turn as hard and as long as allowed. */
TEST(a_bounded_turn_matches_its_closed_form)
{
    struct gpm_mesh mesh;
    CU_ASSERT_FATAL(gpm_mesh_create(8, &mesh));
    struct control_problem problem = {&mesh,
                                      2,
                                      1,
                                      .control_limit = {1},
                                      .shortest = 0.1,
                                      .longest = 1.2,
                                      .rates = steering,
                                      .end_cost = linear_cost,
                                      .context = &(double){-1}};
    double variables[GPM_VARIABLE_LIMIT];
    gpm_guess(&problem, (double[]){0, 0}, 0.5, variables);
    CU_ASSERT_EQUAL(gpm_solve(&problem, variables), GPM_CONVERGED);
    double end[2];
    gpm_fly(&problem, variables, end);
    ASSERT_NEAR(variables[gpm_end_index(&problem)], 1 - cos(1.2), 1e-6);
    ASSERT_NEAR(end[0], 1 - cos(1.2), 1e-6);
}
