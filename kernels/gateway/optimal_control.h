/* The guidance problem as the paper solves it: optimal control of eq. 5 from a centroid guess. */
#pragma once

#include "kernels/gateway/guidance.h"
#include "kernels/pseudospectral/gpm.h"

/* Positions are from the start, in lengths of the reach; time is in intervals. */
enum { STATE_X, STATE_Y, STATE_HEADING, CONTROL_TURN };

struct solution {
    struct course course;
    bool converged;
};

/* The control problem, which refers to both arguments, and eq. 19's guess. */
struct control_problem optimal_control_pose(const struct guidance *guidance,
                                            const struct gpm_mesh *mesh, double *variables);

/* The place on the chart of a state. */
struct vec2 optimal_control_position(const struct guidance *guidance, const double *state);

/* Flies a solver's answer. A path that ends far from where the solver says has not converged. */
struct solution optimal_control_fly(const struct control_problem *problem, const double *variables,
                                    bool converged);

/* All three steps, with SLSQP. False if out of memory. */
bool optimal_control_solve(const struct guidance *guidance, const struct gpm_mesh *mesh,
                           struct solution *solution);
