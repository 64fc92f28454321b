/* A method can ask for runs at values of its own, with nothing else in the engine knowing of it. */
#include "src/driver/schedule.h"
#include "src/driver/worker.h"
#include "tests/unit/engine/support.h"

#include <sys/mman.h>
#include <unistd.h>

enum { STAGE_RUNS = 5, STAGES = 20 };
enum { LOW, HIGH };

/* Bisection for the x at which x + y is 1. */
static bool next_stage(const void *options, struct cursor *cursor, enum isa isa,
                       struct stage *stage, struct error *error)
{
    (void)options;
    (void)isa;
    double *ends = stage->values;
    uint64_t done = stage->runs.first + stage->runs.count;
    cursor_start(cursor, stage->runs.point);
    if (done == 0)
        ends[HIGH] = 1;
    else if (cursor_read(cursor, done - 1, 1, RUN_NOT_RUN, error))
        ends[*rows_column(&cursor->rows, 1 + TOY_SUM) > 1 ? HIGH : LOW] =
            *rows_column(&cursor->rows, 0);
    else
        return false;
    stage->runs =
        (struct block){stage->runs.point, done, done < STAGES * STAGE_RUNS ? STAGE_RUNS : 0};
    return true;
}

static bool evaluate(const void *options, struct simulator *simulator,
                     const struct assignment *assignment, const struct rows *rows)
{
    (void)options;
    double *x = rows_column(rows, 0);
    for (int i = 0, row = 0; i < assignment->block_count; i++)
        for (uint64_t k = 0; k < assignment->blocks[i].count; k++)
            x[row++] = (assignment->values[i][LOW] + assignment->values[i][HIGH]) / 2;
    simulator_begin(simulator, assignment->blocks, assignment->block_count);
    return simulator_run(simulator, x, simulator->numbers, rows->status, rows_column(rows, 1));
}

/* Works until the schedule is done, and returns the runs that it took. */
static uint64_t work(struct schedule *schedule, struct journal *journal)
{
    struct worker worker;
    struct error error;
    uint64_t runs = 0;
    worker_create(&worker, journal->plan, ISA_GENERIC, journal->campaign);
    while (schedule->waiting > 0) {
        struct buffer bundle = schedule_take(schedule, STAGE_RUNS + 2); /* across points */
        struct buffer reply = worker_do(&worker, &bundle);
        runs += ((struct reply *)reply.data)->runs;
        CU_ASSERT_FATAL(schedule_keep(schedule, journal, reply.data + sizeof(struct reply),
                                      reply.size - sizeof(struct reply), &error));
        buffer_free(&bundle);
        buffer_free(&reply);
    }
    worker_free(&worker);
    return runs;
}

TEST(a_method_chooses_values_from_the_journal_and_resumes)
{
    struct plan plan;
    struct error error;
    CU_ASSERT_FATAL(toy_plan(&plan, &error, "runs = 100\n[parameters]\ny = sweep(0.3, 0.9)"));
    struct method bisection = {.next_stage = next_stage, .evaluate = evaluate};
    plan.methods = (struct active_method[]){{&bisection}, {NULL}};
    plan.needs.stage_values = 2;

    int file = memfd_create("journal", 0);
    for (int resumed = 0; resumed < 2; resumed++) {
        struct journal journal;
        struct schedule schedule;
        CU_ASSERT_FATAL(
            journal_open(&journal, pool_print(&plan.pool, "/proc/self/fd/%d", file), true, &error));
        journal_attach(&journal, &plan, "bisection");
        CU_ASSERT_FATAL(schedule_create(&schedule, &journal, ISA_GENERIC, &error));
        CU_ASSERT_EQUAL(work(&schedule, &journal), resumed ? 0 : 2 * STAGES * STAGE_RUNS);
        ASSERT_NEAR(schedule.stages[0].values[LOW], 0.7, 0x1p-20);
        ASSERT_NEAR(schedule.stages[1].values[LOW], 0.1, 0x1p-20);
        schedule_free(&schedule);
        journal_close(&journal);
    }
    close(file);
    plan_free(&plan);
}
