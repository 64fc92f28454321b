/* The mesh, and the cost and constraints of the nonlinear program. */
#include "kernels/pseudospectral/gpm.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <string.h>

/* The derivatives of eq. 13's polynomials at the nodes, in barycentric form. */
static void differentiate(struct gpm_mesh *mesh)
{
    const double *points = mesh->points;
    double products[GPM_NODE_LIMIT + 1];
    for (int i = 0; i <= mesh->nodes; i++) {
        products[i] = 1;
        for (int j = 0; j <= mesh->nodes; j++)
            products[i] *= j == i ? 1 : points[i] - points[j];
    }
    for (int k = 1; k <= mesh->nodes; k++) {
        double *row = mesh->differentiation[k - 1];
        row[k] = 0;
        for (int i = 0; i <= mesh->nodes; i++) {
            if (i != k) {
                row[i] = products[k] / (products[i] * (points[k] - points[i]));
                row[k] -= row[i];
            }
        }
    }
}

bool gpm_mesh_create(int nodes, struct gpm_mesh *mesh)
{
    gsl_integration_fixed_workspace *rule =
        gsl_integration_fixed_alloc(gsl_integration_fixed_legendre, nodes, -1, 1, 0, 0);
    if (!rule)
        return false;
    mesh->nodes = nodes;
    mesh->points[0] = -1;
    memcpy(mesh->points + 1, gsl_integration_fixed_nodes(rule), nodes * sizeof(double));
    memcpy(mesh->weights, gsl_integration_fixed_weights(rule), nodes * sizeof(double));
    gsl_integration_fixed_free(rule);
    differentiate(mesh);
    return true;
}

int gpm_constraint_count(const struct control_problem *problem)
{
    int count = (problem->mesh->nodes + 1) * problem->states;
    for (int state = 0; state < problem->states; state++)
        count += !problem->start_free[state];
    return count;
}

void gpm_bounds(const struct control_problem *problem, double *low, double *high)
{
    for (int i = 0; i < gpm_variable_count(problem); i++) {
        low[i] = -HUGE_VAL;
        high[i] = HUGE_VAL;
    }
    for (int node = 0; node < problem->mesh->nodes; node++) {
        int first = gpm_node_index(problem, node) + problem->states;
        for (int control = 0; control < problem->controls; control++) {
            low[first + control] = -problem->control_limit[control];
            high[first + control] = problem->control_limit[control];
        }
    }
    low[gpm_duration_index(problem)] = problem->shortest;
    high[gpm_duration_index(problem)] = problem->longest;
}

void gpm_guess(const struct control_problem *problem, const double *end, double duration,
               double *variables)
{
    memset(variables, 0, gpm_variable_count(problem) * sizeof(double));
    for (int state = 0; state < problem->states; state++) {
        double start = problem->start[state];
        variables[state] = start;
        for (int node = 0; node < problem->mesh->nodes; node++)
            variables[gpm_node_index(problem, node) + state] =
                start + (end[state] - start) * (problem->mesh->points[node + 1] + 1) / 2;
        variables[gpm_end_index(problem) + state] = end[state];
    }
    variables[gpm_duration_index(problem)] = duration;
}

/* A sum that is being built, and its gradient unless that is NULL. */
struct sum {
    double *value;
    double *gradient;
};

static void add_variable(struct sum sum, double factor, const double *variables, int index)
{
    *sum.value += factor * variables[index];
    if (sum.gradient)
        sum.gradient[index] += factor;
}

/* Adds `factor` times half the duration times one of a node's rates. */
static void add_rate(struct sum sum, double factor, const struct control_problem *problem,
                     const double *variables, int node, const struct gpm_rates *rates, int which)
{
    int duration = gpm_duration_index(problem);
    double scale = factor * variables[duration] / 2;
    *sum.value += scale * rates->values[which];
    if (!sum.gradient)
        return;
    sum.gradient[duration] += factor * rates->values[which] / 2;
    for (int input = 0; input < problem->states + problem->controls; input++)
        sum.gradient[gpm_node_index(problem, node) + input] += scale * rates->slopes[which][input];
}

static struct gpm_rates rates_at(const struct control_problem *problem, const double *variables,
                                 int node)
{
    struct gpm_rates rates = {0};
    problem->rates(variables + gpm_node_index(problem, node), &rates);
    return rates;
}

/* Eq. 17, over all the nodes. */
double gpm_cost(const struct control_problem *problem, const double *variables, double *gradient)
{
    int end = gpm_end_index(problem);
    double end_gradient[GPM_STATE_LIMIT] = {0};
    double cost = problem->end_cost(problem->context, variables + end, end_gradient);
    if (gradient) {
        memset(gradient, 0, gpm_variable_count(problem) * sizeof(double));
        memcpy(gradient + end, end_gradient, problem->states * sizeof(double));
    }
    for (int node = 0; node < problem->mesh->nodes; node++) {
        struct gpm_rates rates = rates_at(problem, variables, node);
        add_rate((struct sum){&cost, gradient}, problem->mesh->weights[node], problem, variables,
                 node, &rates, problem->states);
    }
    return cost;
}

static struct sum constraint(const struct control_problem *problem, double *values,
                             double *jacobian, int row)
{
    return (struct sum){values + row,
                        jacobian ? jacobian + row * gpm_variable_count(problem) : NULL};
}

void gpm_constraints(const struct control_problem *problem, const double *variables, double *values,
                     double *jacobian)
{
    const struct gpm_mesh *mesh = problem->mesh;
    int states = problem->states;
    size_t count = gpm_constraint_count(problem);
    memset(values, 0, count * sizeof(double));
    if (jacobian)
        memset(jacobian, 0, count * gpm_variable_count(problem) * sizeof(double));

    for (int node = 0; node < mesh->nodes; node++) {
        struct gpm_rates rates = rates_at(problem, variables, node);
        const double *row = mesh->differentiation[node];
        for (int state = 0; state < states; state++) {
            /* Eq. 15: the polynomial's slope is the rate. */
            struct sum defect = constraint(problem, values, jacobian, node * states + state);
            add_variable(defect, row[0], variables, state);
            for (int other = 0; other < mesh->nodes; other++)
                add_variable(defect, row[other + 1], variables,
                             gpm_node_index(problem, other) + state);
            add_rate(defect, -1, problem, variables, node, &rates, state);

            /* Eq. 16: the end is the start plus a quadrature. */
            struct sum end = constraint(problem, values, jacobian, mesh->nodes * states + state);
            add_rate(end, -mesh->weights[node], problem, variables, node, &rates, state);
        }
    }

    int row = (mesh->nodes + 1) * states;
    for (int state = 0; state < states; state++) {
        struct sum end = constraint(problem, values, jacobian, mesh->nodes * states + state);
        add_variable(end, 1, variables, gpm_end_index(problem) + state);
        add_variable(end, -1, variables, state);
        if (!problem->start_free[state]) {
            values[row] = -problem->start[state];
            add_variable(constraint(problem, values, jacobian, row++), 1, variables, state);
        }
    }
}
