/* Guidance problems for tests and benchmarks: the paper's Table 4, and seeded random fleets. */
#pragma once

#include "kernels/fleet/chart.h"
#include "kernels/gateway/guidance.h"
#include "kernels/random/stream.h"

static inline struct guidance table_4_problem(const double weights[5])
{
    static const struct vec2 agents[] = {{50, 50}, {1450, 50}, {1450, 850}, {750, 850}, {50, 850}};
    return (struct guidance){{{{750, 50}, {1, 0}}, 450, 10, false}, 750, 5, agents, weights};
}

struct random_fleet {
    struct vec2 targets[VEHICLE_LIMIT];
    double weights[VEHICLE_LIMIT];
};

/* Vehicles in a 2 km square, two in five of them overdue, and the gateway in its middle quarter.
 * The problem refers to `fleet`. */
static inline struct guidance random_problem(int number, int count, struct random_fleet *fleet)
{
    stream source = stream_open(stream_key(1, "test/", "fleets"), number);
    struct pose start;
    start.position.x = 500 + 1000 * stream_uniform(&source);
    start.position.y = 500 + 1000 * stream_uniform(&source);
    start.ahead = vec2_at_angle(2 * PI * stream_uniform(&source));
    for (int i = 0; i < count; i++) {
        fleet->targets[i].x = 2000 * stream_uniform(&source);
        fleet->targets[i].y = 2000 * stream_uniform(&source);
        fleet->weights[i] = fmax(1, floor(7.5 * stream_uniform(&source) - 2.5));
    }
    return (struct guidance){{start, 450, 10, false}, 750, count, fleet->targets, fleet->weights};
}

/* The most merit at any node of a square grid, `side` across the reach. Nodes out of reach stand
 * for the ends of the courses towards them, which samples the edge. */
static inline double grid_merit(const struct guidance *problem, int side)
{
    double best = -INFINITY;
    double step = 2 * problem->reach.length / (side - 1);
    for (int row = 0; row < side; row++) {
        for (int column = 0; column < side; column++) {
            struct vec2 offset = {(column - (side - 1) / 2.0) * step,
                                  (row - (side - 1) / 2.0) * step};
            struct vec2 node = vec2_add(problem->reach.start.position, offset);
            best = fmax(best,
                        guidance_merit(problem, course_toward(&problem->reach, node).end.position));
        }
    }
    return best;
}
