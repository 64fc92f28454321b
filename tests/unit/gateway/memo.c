/* Which problems the memo takes for the same. */
#include "kernels/gateway/memo.h"
#include "tests/unit/unit.h"

static struct memo memo;

TEST(the_last_bit_of_any_number_makes_another_problem)
{
    struct vec2 targets[] = {{100, 200}, {300, 400}};
    double weights[] = {1, 2};
    struct guidance problem = {{{{5, 6}, {0.6, 0.8}}}, 750, 2, targets, weights};
    struct pose *start = &problem.reach.start;
    double *numbers[] = {&start->position.x, &start->ahead.y, &targets[1].y, &weights[1]};
    memo.kept = 0;
    memo_keep(&memo, &problem, &(struct solution){0});
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        double kept = *numbers[i];
        *numbers[i] = nextafter(kept, 0);
        CU_ASSERT_PTR_NULL(memo_find(&memo, &problem));
        *numbers[i] = kept;
        CU_ASSERT_PTR_NOT_NULL(memo_find(&memo, &problem));
    }
    problem.count = 1;
    CU_ASSERT_PTR_NULL(memo_find(&memo, &problem));
}

TEST(a_full_memo_forgets_the_oldest)
{
    double weight = 0;
    struct guidance problem = {.count = 1, .targets = &(struct vec2){0}, .weights = &weight};
    memo.kept = 0;
    for (int i = 0; i < MEMO_SIZE + 3; i++) {
        weight = i;
        memo_keep(&memo, &problem, &(struct solution){.course.length = i});
    }
    for (int i = 0; i < MEMO_SIZE + 3; i++) {
        weight = i;
        const struct solution *found = memo_find(&memo, &problem);
        CU_ASSERT(i < 3 ? !found : found && found->course.length == i);
    }
}
