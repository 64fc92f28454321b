/* Solves the nonlinear program with SLSQP, and flies the answer. */
#include "kernels/pseudospectral/gpm.h"

#include <math.h>
#include <nlopt.h>
#include <string.h>

#define CONSTRAINT_TOLERANCE 1e-6
#define STEP_TOLERANCE 1e-7

/* A count, never a clock, ends a search that does not converge: the answer must not depend on the
 * machine. */
enum { EVALUATION_LIMIT = 400, FLIGHT_STEPS = 256 };

static double cost_for_nlopt(unsigned count, const double *variables, double *gradient,
                             void *problem)
{
    (void)count;
    return gpm_cost(problem, variables, gradient);
}

static void constraints_for_nlopt(unsigned rows, double *values, unsigned count,
                                  const double *variables, double *jacobian, void *problem)
{
    (void)rows;
    (void)count;
    gpm_constraints(problem, variables, values, jacobian);
}

static bool configure(nlopt_opt solver, const struct control_problem *problem)
{
    double low[GPM_VARIABLE_LIMIT];
    double high[GPM_VARIABLE_LIMIT];
    double tolerances[GPM_CONSTRAINT_LIMIT];
    gpm_bounds(problem, low, high);
    for (int i = 0; i < GPM_CONSTRAINT_LIMIT; i++)
        tolerances[i] = CONSTRAINT_TOLERANCE;
    void *data = (void *)problem;
    return nlopt_set_lower_bounds(solver, low) > 0 && nlopt_set_upper_bounds(solver, high) > 0 &&
           nlopt_set_min_objective(solver, cost_for_nlopt, data) > 0 &&
           nlopt_add_equality_mconstraint(solver, gpm_constraint_count(problem),
                                          constraints_for_nlopt, data, tolerances) > 0 &&
           nlopt_set_xtol_abs1(solver, STEP_TOLERANCE) > 0 &&
           nlopt_set_maxeval(solver, EVALUATION_LIMIT) > 0;
}

static bool is_feasible(const struct control_problem *problem, const double *variables)
{
    double values[GPM_CONSTRAINT_LIMIT];
    gpm_constraints(problem, variables, values, NULL);
    for (int i = 0; i < gpm_constraint_count(problem); i++)
        if (!(fabs(values[i]) <= CONSTRAINT_TOLERANCE))
            return false;
    return true;
}

enum gpm_outcome gpm_solve(const struct control_problem *problem, double *variables)
{
    /* SLSQP keeps its state in this object, so threads do not meet. */
    nlopt_opt solver = nlopt_create(NLOPT_LD_SLSQP, gpm_variable_count(problem));
    double cost;
    nlopt_result result = solver && configure(solver, problem)
                              ? nlopt_optimize(solver, variables, &cost)
                              : NLOPT_OUT_OF_MEMORY;
    nlopt_destroy(solver);
    if (result == NLOPT_OUT_OF_MEMORY)
        return GPM_OUT_OF_MEMORY;

    /* NLopt counts running out of evaluations as success, and before version 2.8 also a short step
     * at a point that breaks the constraints. */
    bool settled = result > 0 && result != NLOPT_MAXEVAL_REACHED;
    return settled && is_feasible(problem, variables) ? GPM_CONVERGED : GPM_NOT_CONVERGED;
}

/* The polynomial through the nodes' controls at `tau` in [-1, 1], held within their limits. */
static void controls_at(const struct control_problem *problem, const double *variables, double tau,
                        double *controls)
{
    const double *points = problem->mesh->points + 1;
    for (int control = 0; control < problem->controls; control++) {
        double sum = 0;
        for (int node = 0; node < problem->mesh->nodes; node++) {
            double above = variables[gpm_node_index(problem, node) + problem->states + control];
            double below = 1;
            for (int other = 0; other < problem->mesh->nodes; other++) {
                above *= other == node ? 1 : tau - points[other];
                below *= other == node ? 1 : points[node] - points[other];
            }
            sum += above / below;
        }
        double limit = problem->control_limit[control];
        controls[control] = fmax(-limit, fmin(sum, limit));
    }
}

/* By the classical Runge-Kutta method. */
void gpm_fly(const struct control_problem *problem, const double *variables, double *end)
{
    static const double stage_times[] = {0, 0.5, 0.5, 1};
    static const double stage_weights[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double step = variables[gpm_duration_index(problem)] / FLIGHT_STEPS;
    for (int state = 0; state < problem->states; state++)
        end[state] = problem->start_free[state] ? variables[state] : problem->start[state];

    double inputs[GPM_INPUT_LIMIT];
    double *controls = inputs + problem->states;
    controls_at(problem, variables, -1, controls);
    for (int done = 0; done < FLIGHT_STEPS; done++) {
        double before[GPM_STATE_LIMIT];
        memcpy(before, end, problem->states * sizeof(double));
        struct gpm_rates rates = {0};
        for (int stage = 0; stage < 4; stage++) {
            for (int state = 0; state < problem->states; state++)
                inputs[state] = before[state] + stage_times[stage] * step * rates.values[state];
            if (stage > 0 && stage_times[stage] > stage_times[stage - 1])
                controls_at(problem, variables, 2 * (done + stage_times[stage]) / FLIGHT_STEPS - 1,
                            controls);
            rates = (struct gpm_rates){0};
            problem->rates(inputs, &rates);
            for (int state = 0; state < problem->states; state++)
                end[state] += stage_weights[stage] * step * rates.values[state];
        }
    }
}
