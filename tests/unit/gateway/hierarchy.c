/* Each row of Table 5, with every lower row pointing the other way where it can. */
#include "kernels/gateway/hierarchy.h"
#include "tests/unit/gateway/problems.h"
#include "tests/unit/unit.h"

#define COVERS(count, ...) ((struct coverage){count, .all = (count) == 6, __VA_ARGS__})

static void assert_verdict(struct coverage first, struct coverage second, int row, int solution)
{
    struct verdict verdict = hierarchy_choose(first, second);
    CU_ASSERT_EQUAL(verdict.row, row);
    CU_ASSERT_EQUAL(verdict.solution, solution);
}

TEST(row_1_first_covers_all)
{
    assert_verdict(COVERS(6), COVERS(6, .overdue = true, .converged = true), 1, 1);
}

TEST(row_2_second_covers_all)
{
    assert_verdict(COVERS(5, .overdue = true, .converged = true), COVERS(6), 2, 2);
}

TEST(row_3_first_covers_more)
{
    assert_verdict(COVERS(4), COVERS(3, .overdue = true, .converged = true), 3, 1);
}

TEST(row_4_second_covers_more)
{
    assert_verdict(COVERS(3, .overdue = true, .converged = true), COVERS(4), 4, 2);
}

TEST(row_5_first_covers_an_overdue_vehicle)
{
    assert_verdict(COVERS(3, .overdue = true), COVERS(3, .overdue = true, .converged = true), 5, 1);
}

TEST(row_6_second_covers_an_overdue_vehicle)
{
    assert_verdict(COVERS(3, .converged = true), COVERS(3, .overdue = true), 6, 2);
}

TEST(row_7_second_did_not_converge)
{
    assert_verdict(COVERS(3), COVERS(3), 7, 1);
}

TEST(row_8_first_did_not_converge)
{
    assert_verdict(COVERS(3), COVERS(3, .converged = true), 8, 2);
}

TEST(row_9_otherwise)
{
    assert_verdict(COVERS(3, .converged = true), COVERS(3, .converged = true), 9, 2);
}

TEST(coverage_counts_what_is_in_range)
{
    struct guidance problem = table_4_problem((double[]){1, 2, 1, 1, 1});
    struct coverage west = hierarchy_coverage(&problem, (struct vec2){478, 408}, true);
    struct coverage east = hierarchy_coverage(&problem, (struct vec2){1022, 408}, true);
    CU_ASSERT(west.in_range == 3 && !west.all && !west.overdue);
    CU_ASSERT(east.in_range == 3 && !east.all && east.overdue);
    problem.range = 2000;
    CU_ASSERT(hierarchy_coverage(&problem, (struct vec2){0, 0}, true).all);
}
