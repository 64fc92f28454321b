/* The Gauss pseudospectral method (eqs. 7 to 18 of the connectivity paper): an optimal control
 * problem becomes a nonlinear program, which NLopt's SLSQP solves. */
#pragma once

#include <stdbool.h>

enum {
    GPM_NODE_LIMIT = 20,
    GPM_STATE_LIMIT = 3,
    GPM_CONTROL_LIMIT = 1,
    GPM_INPUT_LIMIT = GPM_STATE_LIMIT + GPM_CONTROL_LIMIT,
    GPM_VARIABLE_LIMIT = GPM_NODE_LIMIT * GPM_INPUT_LIMIT + 2 * GPM_STATE_LIMIT + 1,
    GPM_CONSTRAINT_LIMIT = (GPM_NODE_LIMIT + 2) * GPM_STATE_LIMIT,
};

struct gpm_mesh {
    int nodes;                         /* N */
    double points[GPM_NODE_LIMIT + 1]; /* -1, then the N Legendre-Gauss points */
    double weights[GPM_NODE_LIMIT];
    double differentiation[GPM_NODE_LIMIT][GPM_NODE_LIMIT + 1]; /* D of eq. 14 */
};

/* The rates of the states, then the running cost, with their derivatives by states and controls. */
struct gpm_rates {
    double values[GPM_STATE_LIMIT + 1];
    double slopes[GPM_STATE_LIMIT + 1][GPM_INPUT_LIMIT];
};

/* Time starts at zero. Scale the problem so that its variables are near one. */
struct control_problem {
    const struct gpm_mesh *mesh;
    int states, controls;
    double start[GPM_STATE_LIMIT];
    bool start_free[GPM_STATE_LIMIT]; /* then `start` is only a guess */
    double control_limit[GPM_CONTROL_LIMIT];
    double shortest, longest; /* duration */

    /* `inputs` holds the states, then the controls. The rates and the gradient come zeroed. */
    void (*rates)(const double *inputs, struct gpm_rates *rates);
    double (*end_cost)(const void *context, const double *end, double *gradient);
    const void *context;
};

/* False if out of memory. */
bool gpm_mesh_create(int nodes, struct gpm_mesh *mesh);

/* The program's variables are the start, the states and controls node by node, the end and the
 * duration. These say where each begins; nodes count from 0. */
static inline int gpm_node_index(const struct control_problem *problem, int node)
{
    return problem->states + node * (problem->states + problem->controls);
}

static inline int gpm_end_index(const struct control_problem *problem)
{
    return gpm_node_index(problem, problem->mesh->nodes);
}

static inline int gpm_duration_index(const struct control_problem *problem)
{
    return gpm_end_index(problem) + problem->states;
}

static inline int gpm_variable_count(const struct control_problem *problem)
{
    return gpm_duration_index(problem) + 1;
}

/* Its constraints, all equalities, are eq. 15 node by node, eq. 16, and the given start. */
int gpm_constraint_count(const struct control_problem *problem);
void gpm_bounds(const struct control_problem *problem, double *low, double *high);

/* The derivatives may be NULL. The Jacobian has a row per constraint. */
double gpm_cost(const struct control_problem *problem, const double *variables, double *gradient);
void gpm_constraints(const struct control_problem *problem, const double *variables, double *values,
                     double *jacobian);

/* States that go evenly from the start to `end`, with no control. */
void gpm_guess(const struct control_problem *problem, const double *end, double duration,
               double *variables);

enum gpm_outcome { GPM_CONVERGED, GPM_NOT_CONVERGED, GPM_OUT_OF_MEMORY };

/* Improves a guess in place. */
enum gpm_outcome gpm_solve(const struct control_problem *problem, double *variables);

/* Where a solution's controls really lead: between the nodes nothing held them to the dynamics. */
void gpm_fly(const struct control_problem *problem, const double *variables, double *end);
