/* gateway-decision time|misses global|ipopt|slsqp FLEETS
 *
 * Solves the guidance problem for seeded random fleets of six, and prints the CPU time of one
 * solution or the share of optima missed. */
#include "src/base/cpu.h"
#include "tests/bench/connectivity/ipopt.h"
#include "tests/unit/gateway/problems.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define MISS 1e-4        /* of J; a vehicle lost costs about 3 */
#define LEAST_TIMING 0.2 /* s */

enum { VEHICLES = 6, NODES = 10, GRID_SIDE = 181, FLEET_LIMIT = 100000 };

struct bench {
    const char *solver;
    enum isa isa;
    struct gpm_mesh mesh;
};

/* Where the solver says that the gateway ends. A peer is not charged for flying its path. */
static struct vec2 solve(const struct bench *bench, const struct guidance *problem)
{
    if (strcmp(bench->solver, "global") == 0)
        return LANE_VARIANT(guidance_search, bench->isa)(problem).position;
    double variables[GPM_VARIABLE_LIMIT];
    struct control_problem control = optimal_control_pose(problem, &bench->mesh, variables);
    if (strcmp(bench->solver, "ipopt") == 0)
        ipopt_solve(&control, variables);
    else
        gpm_solve(&control, variables);
    return optimal_control_position(problem, variables + gpm_end_index(&control));
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static void time_solver(const struct bench *bench, int fleets)
{
    struct random_fleet fleet;
    struct guidance first = random_problem(0, VEHICLES, &fleet);
    solve(bench, &first);

    double start = cpu_seconds();
    int solved = 0;
    for (; solved == 0 || cpu_seconds() - start < LEAST_TIMING; solved += fleets) {
        for (int number = 0; number < fleets; number++) {
            struct guidance problem = random_problem(number, VEHICLES, &fleet);
            solve(bench, &problem);
        }
    }
    printf("seconds %.6g\n", (cpu_seconds() - start) / solved);
}

/* The optimum is the better of a 5 m grid and the search, so the search too can miss. */
static void count_misses(const struct bench *bench, int fleets)
{
    int missed = 0;
    int beaten = 0;
    for (int number = 0; number < fleets; number++) {
        struct random_fleet fleet;
        struct guidance problem = random_problem(number, VEHICLES, &fleet);
        double merit = guidance_merit(&problem, solve(bench, &problem));
        double grid = grid_merit(&problem, GRID_SIDE);
        missed += merit < fmax(grid, guidance_search_generic(&problem).merit) - MISS;
        beaten += merit < grid - GUIDANCE_TOLERANCE;
    }
    printf("missed %.6g\nbeaten %d\n", (double)missed / fleets, beaten);
}

int main(int argc, char **argv)
{
    long fleets = argc == 4 ? strtol(argv[3], NULL, 10) : 0;
    if (fleets < 1 || fleets > FLEET_LIMIT) {
        fputs("usage: gateway-decision time|misses global|ipopt|slsqp FLEETS\n", stderr);
        return EXIT_BAD_INPUT;
    }
    struct bench bench = {argv[2]};
    struct error error;
    if (!isa_choose(&bench.isa, &error) || !gpm_mesh_create(NODES, &bench.mesh))
        return EXIT_FAILED;

    /* IPOPT's linear solver allocates at every step. Kept from returning that memory to the
     * system, it runs a third faster. */
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    mallopt(M_MMAP_THRESHOLD, 1 << 25);
    if (strcmp(argv[1], "time") == 0)
        time_solver(&bench, (int)fleets);
    else
        count_misses(&bench, (int)fleets);
    return EXIT_DONE;
}
