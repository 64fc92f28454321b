/* Both solvers of the guidance problem, and the courses that they choose among. */
#include "kernels/gateway/optimal_control.h"
#include "src/base/cpu.h"
#include "tests/unit/gateway/problems.h"
#include "tests/unit/unit.h"

static unsigned agents_in_range(const struct guidance *problem, struct vec2 at)
{
    unsigned digits = 0;
    for (int i = 0; i < problem->count; i++)
        if (vec2_distance(at, problem->targets[i]) <= problem->range)
            digits = 10 * digits + i + 1;
    return digits;
}

TEST(table_4_optima)
{
    const struct {
        double weights[5], cost;
        struct vec2 end;
        unsigned agents;
    } cases[] = {{{1, 1, 1, 1, 1}, -1.560502, {477.83, 408.36}, 145},
                 {{2, 1, 1, 1, 1}, -3.126558, {450.44, 385.80}, 145},
                 {{2, 3, 1, 1, 1}, -6.156194, {754.33, 152.09}, 124}};
    for (int i = 0; i < 3; i++) {
        struct guidance problem = table_4_problem(cases[i].weights);
        struct candidate best = guidance_search_generic(&problem);
        if (i == 0 && best.position.x > 750)
            best.position.x = 1500 - best.position.x;
        ASSERT_NEAR(-best.merit, cases[i].cost, 5e-7);
        ASSERT_NEAR(best.position.x, cases[i].end.x, 0.01);
        ASSERT_NEAR(best.position.y, cases[i].end.y, 0.01);
        CU_ASSERT_EQUAL(agents_in_range(&problem, best.position), cases[i].agents);
    }
}

/* Sizes, ranges and turning circles from tight to wider than the reach. */
static struct guidance varied_problem(int number, struct random_fleet *fleet)
{
    static const int counts[] = {6, 1, 6, 2, 6, 3, 20};
    static const double ranges[] = {750, 750, 300, 1200, 5};
    static const double radii[] = {10, 100, 1000};
    struct guidance problem = random_problem(number, counts[number % 7], fleet);
    problem.range = ranges[number % 5];
    problem.reach.turn_radius = radii[number % 3];
    problem.reach.heading_kept = number % 2;
    return problem;
}

TEST(search_is_never_beaten_by_a_grid)
{
    for (int number = 0; number < 420; number++) {
        struct random_fleet fleet;
        struct guidance problem = varied_problem(number, &fleet);
        struct candidate best = guidance_search_generic(&problem);
        struct course course = course_toward(&problem.reach, best.position);
        ASSERT_NEAR(vec2_distance(course.end.position, best.position), 0, 1e-5);
        CU_ASSERT(course.length <= problem.reach.length * (1 + 1e-12));
        double merit = guidance_merit(&problem, course.end.position);
        CU_ASSERT(merit >= grid_merit(&problem, 121) - GUIDANCE_TOLERANCE);
    }
}

TEST(search_gives_the_same_bits_at_every_width)
{
    for (int number = 0; number < 1000; number++) {
        struct random_fleet fleet;
        struct guidance problem = varied_problem(number, &fleet);
        struct candidate plain = guidance_search_generic(&problem);
        FOR_EACH_ISA(isa) {
            struct candidate wide = LANE_VARIANT(guidance_search, isa)(&problem);
            CU_ASSERT(wide.position.x == plain.position.x && wide.position.y == plain.position.y);
        }
    }
}

TEST(slope_and_curvature_match_differences)
{
    const double step = 1e-3;
    struct guidance problem = table_4_problem((double[]){2, 3, 1, 1, 1});
    struct vec2 at = {760, 150};
    struct vec2 east = {at.x + step, at.y}, west = {at.x - step, at.y};
    struct vec2 north = {at.x, at.y + step}, south = {at.x, at.y - step};
    struct curvature curve, unused;
    struct vec2 slope = guidance_slope(&problem, at, &curve);
    ASSERT_NEAR(2 * step * slope.x, guidance_merit(&problem, east) - guidance_merit(&problem, west),
                1e-12);
    ASSERT_NEAR(2 * step * slope.y,
                guidance_merit(&problem, north) - guidance_merit(&problem, south), 1e-12);
    struct vec2 by_x =
        vec2_sub(guidance_slope(&problem, east, &unused), guidance_slope(&problem, west, &unused));
    struct vec2 by_y = vec2_sub(guidance_slope(&problem, north, &unused),
                                guidance_slope(&problem, south, &unused));
    ASSERT_NEAR(2 * step * curve.xx, by_x.x, 1e-12);
    ASSERT_NEAR(2 * step * curve.xy, by_x.y, 1e-12);
    ASSERT_NEAR(2 * step * curve.yy, by_y.y, 1e-12);
}

TEST(a_kept_heading_costs_its_turn)
{
    struct reach reach = {{{100, 0}, {0, 1}}, 450, 10, true};
    struct course ahead = course_toward(&reach, (struct vec2){100, 1000});
    ASSERT_NEAR(ahead.end.position.y, 450, 1e-9);

    /* Half a circle to port, then straight south. */
    struct course back = course_toward(&reach, (struct vec2){80, -200});
    ASSERT_NEAR(back.length, 10 * PI + 200, 1e-9);
    ASSERT_NEAR(back.end.ahead.y, -1, 1e-12);
    ASSERT_NEAR(course_toward(&reach, (struct vec2){80, -900}).end.position.y, 10 * PI - 450, 1e-9);

    /* The centre of one turning circle is reached round the other. */
    struct course round = course_toward(&reach, (struct vec2){90, 0});
    ASSERT_NEAR(round.length, 10 * (5 * PI / 3 + sqrt(3)), 1e-9);
    ASSERT_NEAR(round.end.position.x, 90, 1e-9);
}

TEST(gpm_finds_local_optima_within_reach)
{
    struct gpm_mesh mesh;
    CU_ASSERT_FATAL(gpm_mesh_create(8, &mesh));
    int found = 0;
    for (int number = 0; number < 40; number++) {
        struct random_fleet fleet;
        struct guidance problem = random_problem(number, 6, &fleet);
        struct solution solution;
        CU_ASSERT_FATAL(optimal_control_solve(&problem, &mesh, &solution));
        struct vec2 end = solution.course.end.position;
        CU_ASSERT(vec2_distance(end, problem.reach.start.position) <=
                  solution.course.length + 1e-6);
        CU_ASSERT(solution.course.length <= 450);
        double shortfall = guidance_search_generic(&problem).merit - guidance_merit(&problem, end);
        CU_ASSERT(shortfall >= -GUIDANCE_TOLERANCE);
        found += solution.converged && shortfall < 1e-3;
    }
    CU_ASSERT(found >= 20);
}

TEST(a_path_that_does_not_arrive_has_not_converged)
{
    struct gpm_mesh mesh;
    CU_ASSERT_FATAL(gpm_mesh_create(6, &mesh));
    struct guidance problem = table_4_problem((double[]){1, 1, 1, 1, 1});
    problem.reach.length = 500; /* so that the guess, straight to the centroid, arrives */
    double variables[GPM_VARIABLE_LIMIT];
    struct control_problem control = optimal_control_pose(&problem, &mesh, variables);
    CU_ASSERT(optimal_control_fly(&control, variables, true).converged);
    variables[gpm_node_index(&control, 2) + CONTROL_TURN] = 3;
    CU_ASSERT(!optimal_control_fly(&control, variables, true).converged);
}
