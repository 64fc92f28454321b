/* Eqs. 4, 5 and 19 in the terms of the pseudospectral method. */
#include "kernels/gateway/optimal_control.h"

#define FLIGHT_TOLERANCE 0.01 /* of the reach */
#define SHORTEST 1e-3         /* of an interval: at zero the program is singular */

static void rates(const double *inputs, struct gpm_rates *rates)
{
    struct vec2 ahead = vec2_at_angle(inputs[STATE_HEADING]);
    rates->values[STATE_X] = ahead.x;
    rates->values[STATE_Y] = ahead.y;
    rates->values[STATE_HEADING] = inputs[CONTROL_TURN];
    rates->slopes[STATE_X][STATE_HEADING] = -ahead.y;
    rates->slopes[STATE_Y][STATE_HEADING] = ahead.x;
    rates->slopes[STATE_HEADING][CONTROL_TURN] = 1;
}

struct vec2 optimal_control_position(const struct guidance *guidance, const double *state)
{
    struct vec2 scaled = {state[STATE_X], state[STATE_Y]};
    return vec2_add(guidance->reach.start.position, vec2_scale(scaled, guidance->reach.length));
}

static double end_cost(const void *context, const double *end, double *gradient)
{
    const struct guidance *guidance = context;
    struct vec2 at = optimal_control_position(guidance, end);
    struct curvature unused;
    struct vec2 slope = guidance_slope(guidance, at, &unused);
    gradient[STATE_X] = -slope.x * guidance->reach.length;
    gradient[STATE_Y] = -slope.y * guidance->reach.length;
    return -guidance_merit(guidance, at);
}

struct control_problem optimal_control_pose(const struct guidance *guidance,
                                            const struct gpm_mesh *mesh, double *variables)
{
    const struct reach *reach = &guidance->reach;
    struct vec2 goal =
        vec2_scale(vec2_sub(guidance_centroid(guidance), reach->start.position), 1 / reach->length);
    double bearing = vec2_angle(goal);
    double heading = reach->heading_kept ? vec2_angle(reach->start.ahead) : bearing;
    struct control_problem problem = {
        .mesh = mesh,
        .states = 3,
        .controls = 1,
        .start = {[STATE_HEADING] = heading},
        .start_free = {[STATE_HEADING] = !reach->heading_kept},
        .control_limit = {reach->length / reach->turn_radius},
        .shortest = SHORTEST,
        .longest = 1,
        .rates = rates,
        .end_cost = end_cost,
        .context = guidance,
    };
    double end[] = {goal.x, goal.y, heading + lane_wrap_angle(bearing - heading)};
    gpm_guess(&problem, end, lane_clamp(vec2_length(goal), SHORTEST, 1), variables);
    return problem;
}

struct solution optimal_control_fly(const struct control_problem *problem, const double *variables,
                                    bool converged)
{
    const struct guidance *guidance = problem->context;
    double end[GPM_STATE_LIMIT];
    gpm_fly(problem, variables, end);
    struct vec2 flown = optimal_control_position(guidance, end);
    struct vec2 claimed = optimal_control_position(guidance, variables + gpm_end_index(problem));
    bool arrives = vec2_distance(flown, claimed) <= FLIGHT_TOLERANCE * guidance->reach.length;
    struct course course = {{flown, vec2_at_angle(end[STATE_HEADING])},
                            variables[gpm_duration_index(problem)] * guidance->reach.length};
    return (struct solution){course, converged && arrives};
}

bool optimal_control_solve(const struct guidance *guidance, const struct gpm_mesh *mesh,
                           struct solution *solution)
{
    double variables[GPM_VARIABLE_LIMIT];
    struct control_problem problem = optimal_control_pose(guidance, mesh, variables);
    enum gpm_outcome outcome = gpm_solve(&problem, variables);
    *solution = optimal_control_fly(&problem, variables, outcome == GPM_CONVERGED);
    return outcome != GPM_OUT_OF_MEMORY;
}
