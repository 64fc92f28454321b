/* Gives IPOPT the scaled program that SLSQP gets, with a sparse Jacobian and an exact Hessian. */
#include "tests/bench/connectivity/ipopt.h"

#include <IpStdCInterface.h>
#include <stdlib.h>

enum { ENTRY_LIMIT = GPM_CONSTRAINT_LIMIT * GPM_VARIABLE_LIMIT };

struct program {
    const struct control_problem *problem;
    int entry_count;
    int entries[ENTRY_LIMIT]; /* where the dense Jacobian can be other than zero */
    double jacobian[ENTRY_LIMIT];
};

/* IPOPT fixes these signatures. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

static Bool cost(Index n, Number *x, Bool fresh, Number *value, UserDataPtr data)
{
    *value = gpm_cost(((struct program *)data)->problem, x, NULL);
    return TRUE;
}

static Bool gradient(Index n, Number *x, Bool fresh, Number *values, UserDataPtr data)
{
    gpm_cost(((struct program *)data)->problem, x, values);
    return TRUE;
}

static Bool constraints(Index n, Number *x, Bool fresh, Index m, Number *values, UserDataPtr data)
{
    gpm_constraints(((struct program *)data)->problem, x, values, NULL);
    return TRUE;
}

static Bool jacobian(Index n, Number *x, Bool fresh, Index m, Index count, Index *rows,
                     Index *columns, Number *values, UserDataPtr data)
{
    struct program *program = data;
    double unused[GPM_CONSTRAINT_LIMIT];
    if (values)
        gpm_constraints(program->problem, x, unused, program->jacobian);
    for (int i = 0; i < count; i++) {
        if (values) {
            values[i] = program->jacobian[program->entries[i]];
        } else {
            rows[i] = program->entries[i] / n;
            columns[i] = program->entries[i] % n;
        }
    }
    return TRUE;
}

/* IPOPT asks first for the places of the entries, and after that for their values. */
struct triplets {
    Index *rows, *columns;
    Number *values;
};

static void put(struct triplets *next, int row, int column, double value)
{
    if (next->values) {
        *next->values++ = value;
    } else {
        *next->rows++ = row;
        *next->columns++ = column;
    }
}

static Bool hessian(Index n, Number *x, Bool fresh, Number factor, Index m, Number *multipliers,
                    Bool fresh_multipliers, Index count, Index *rows, Index *columns,
                    Number *values, UserDataPtr data)
{
    static double zeros[GPM_VARIABLE_LIMIT];
    const struct control_problem *problem = ((struct program *)data)->problem;
    const struct guidance *guidance = problem->context;
    struct triplets next = {rows, columns, values};
    x = values ? x : zeros;
    multipliers = values ? multipliers : zeros;

    int duration = gpm_duration_index(problem);
    const double *of_end = multipliers + problem->mesh->nodes * problem->states;
    for (int node = 0; node < problem->mesh->nodes; node++) {
        double pull[GPM_STATE_LIMIT] = {0};
        for (int state = 0; state < problem->states; state++)
            pull[state] = multipliers[node * problem->states + state] +
                          problem->mesh->weights[node] * of_end[state];
        int first = gpm_node_index(problem, node);
        int heading = first + STATE_HEADING;
        struct vec2 turned =
            vec2_to_frame((struct vec2){pull[STATE_X], pull[STATE_Y]}, vec2_at_angle(x[heading]));
        put(&next, heading, heading, x[duration] * turned.x / 2);
        put(&next, duration, heading, -turned.y / 2);
        put(&next, duration, first + CONTROL_TURN, -pull[STATE_HEADING] / 2);
    }

    int end = gpm_end_index(problem);
    struct curvature curve;
    guidance_slope(guidance, optimal_control_position(guidance, x + end), &curve);
    double scale = -factor * guidance->reach.length * guidance->reach.length;
    put(&next, end + STATE_X, end + STATE_X, scale * curve.xx);
    put(&next, end + STATE_Y, end + STATE_X, scale * curve.xy);
    put(&next, end + STATE_Y, end + STATE_Y, scale * curve.yy);
    return TRUE;
}

/* NOLINTEND(misc-unused-parameters) */

/* The entries that are not zero at a point with nothing special about it. */
static void find_entries(struct program *program)
{
    const struct control_problem *problem = program->problem;
    double variables[GPM_VARIABLE_LIMIT];
    double unused[GPM_CONSTRAINT_LIMIT];
    for (int i = 0; i < GPM_VARIABLE_LIMIT; i++)
        variables[i] = 0.5;
    gpm_constraints(problem, variables, unused, program->jacobian);
    program->entry_count = 0;
    for (int i = 0; i < gpm_constraint_count(problem) * gpm_variable_count(problem); i++)
        if (program->jacobian[i] != 0)
            program->entries[program->entry_count++] = i;
}

void ipopt_solve(const struct control_problem *problem, double *variables)
{
    static struct program program;
    static IpoptProblem solver;
    program.problem = problem;

    /* All the benchmark's problems have one shape and the same bounds, so IPOPT is set up once. */
    if (!solver) {
        double low[GPM_VARIABLE_LIMIT];
        double high[GPM_VARIABLE_LIMIT];
        double zeros[GPM_CONSTRAINT_LIMIT] = {0};
        gpm_bounds(problem, low, high);
        find_entries(&program);
        solver = CreateIpoptProblem(gpm_variable_count(problem), low, high,
                                    gpm_constraint_count(problem), zeros, zeros,
                                    program.entry_count, 3 * problem->mesh->nodes + 3, 0, cost,
                                    constraints, gradient, jacobian, hessian);
        if (!solver)
            abort();
        AddIpoptIntOption(solver, "print_level", 0);
        AddIpoptStrOption(solver, "sb", "yes");
        AddIpoptNumOption(solver, "tol", 1e-6);
        AddIpoptIntOption(solver, "max_iter", 200);
    }
    IpoptSolve(solver, variables, NULL, NULL, NULL, NULL, NULL, &program);
}
