/* The queue of blocks, and the stages in which they are released. */
#include "src/driver/schedule.h"

enum { BUNDLE_BLOCK_LIMIT = 2048 };

struct returned {
    struct block block;
    uint64_t most_at_once;
};

static uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* Queues what the journal lacks of a block, and returns how many runs that is. */
static uint64_t release(struct schedule *schedule, struct block block)
{
    size_t start = schedule->queue.size / sizeof block;
    journal_gaps(schedule->journal, block, &schedule->queue);
    uint64_t lacking = 0;
    for (size_t i = start; i < schedule->queue.size / sizeof block; i++)
        lacking += ((struct block *)schedule->queue.data)[i].count;
    schedule->waiting += lacking;
    schedule->total += block.count;
    schedule->done += block.count - lacking;
    return lacking;
}

/* The most that can follow a preliminary stage. */
static uint64_t runs_after(const struct plan *plan, struct block runs)
{
    if (!block_is_preliminary(runs))
        return 0;
    return plan->needs.preliminary_runs - (runs.first - PRELIMINARY_RUN + runs.count) +
           plan->settings->runs;
}

/* Moves a point on until the journal lacks some of its stage, or it is finished. */
static bool advance(struct schedule *schedule, uint64_t point, struct error *error)
{
    const struct active_method *stager = schedule->stager;
    struct stage *stage = &schedule->stages[point];
    while (schedule->lacking[point] == 0) {
        schedule->foreseen -= runs_after(schedule->plan, stage->runs);
        if (!stager->method->next_stage(stager->options, &schedule->cursor, schedule->isa, stage,
                                        error))
            return false;
        schedule->foreseen += runs_after(schedule->plan, stage->runs);
        if (stage->runs.count == 0)
            break;
        schedule->lacking[point] = release(schedule, stage->runs);
    }
    return true;
}

static void create_stages(struct schedule *schedule)
{
    const struct plan *plan = schedule->plan;
    struct pool *pool = &schedule->pool;
    double *values =
        pool_allocate(pool, plan->point_count * plan->needs.stage_values, sizeof(double));
    schedule->stages = pool_allocate(pool, plan->point_count, sizeof(struct stage));
    schedule->lacking = pool_allocate(pool, plan->point_count, sizeof(uint64_t));
    schedule->cursor = cursor_create(schedule->journal);
    size_t size = plan->needs.outcome_values;
    double *outcomes = pool_allocate(pool, plan->point_count * size, sizeof(double));
    char *states = pool_allocate(pool, plan->point_count, plan->needs.state_size);
    for (size_t i = 0; i < plan->point_count * size; i++)
        outcomes[i] = NAN;
    for (uint64_t point = 0; point < plan->point_count; point++)
        schedule->stages[point] =
            (struct stage){{point},
                           .values = values + point * plan->needs.stage_values,
                           .state = states + point * plan->needs.state_size,
                           .outcome = outcomes + point * size};
}

/* Not in a resumed campaign, a search or a small shard, whose runs may all be ones that fail. */
static void begin_trial(struct schedule *schedule)
{
    const struct plan *plan = schedule->plan;
    bool is_small_shard =
        plan->shard.count > 1 && (schedule->stager || schedule->total < TRIAL_RUNS);
    if (!plan->study->isolated || schedule->done > 0 || is_small_shard ||
        schedule->journal->was_retried || plan->needs.preliminary_runs > 0)
        return;
    struct block *blocks = (struct block *)schedule->queue.data;
    size_t count = schedule->queue.size / sizeof *blocks;
    size_t spread = smaller(count, TRIAL_RUNS);
    for (size_t i = 0; schedule->trial_runs < (int)smaller(schedule->total, TRIAL_RUNS); i++) {
        struct block *block = &blocks[spread > 1 ? i % spread * (count - 1) / (spread - 1) : 0];
        if (block->count == 0)
            continue;
        schedule->trial[schedule->trial_runs++] = (struct block){block->point, block->first++, 1};
        block->count--;
        schedule->waiting--;
    }
    for (int i = schedule->trial_runs; i > 0; i--)
        schedule_return(schedule, schedule->trial[i - 1], 1);
}

bool schedule_fails_trial(struct schedule *schedule, bool has_success)
{
    if (has_success)
        schedule->trial_runs = 0;
    struct buffer gaps = {0};
    for (int i = 0; i < schedule->trial_runs && gaps.size == 0; i++)
        journal_gaps(schedule->journal, schedule->trial[i], &gaps);
    bool fails = schedule->trial_runs > 0 && gaps.size == 0;
    buffer_free(&gaps);
    return fails;
}

bool schedule_create(struct schedule *schedule, const struct journal *journal, enum isa isa,
                     struct error *error)
{
    const struct plan *plan = journal->plan;
    *schedule = (struct schedule){plan, journal, .stager = methods_stager(plan), .isa = isa};
    if (schedule->stager)
        create_stages(schedule);
    for (uint64_t point = 0; point < plan->point_count; point++) {
        struct block share = plan_share(plan, point);
        if (!schedule->stager)
            release(schedule, share);
        else if (share.count > 0 && !advance(schedule, point, error))
            return false;
    }
    begin_trial(schedule);
    return true;
}

void schedule_free(struct schedule *schedule)
{
    buffer_free(&schedule->queue);
    buffer_free(&schedule->returned);
    cursor_free(&schedule->cursor);
    pool_free(&schedule->pool);
}

/* Moves the start of a block into the bundle, and returns how many runs that is. */
static uint64_t cut(const struct schedule *schedule, struct block *block, uint64_t most,
                    struct buffer *bundle)
{
    struct block start = {block->point, block->first, smaller(block->count, most)};
    buffer_append(bundle, &start, sizeof start);
    if (schedule->stager)
        buffer_append(bundle, schedule->stages[start.point].values,
                      schedule->plan->needs.stage_values * sizeof(double));
    block->first += start.count;
    block->count -= start.count;
    return start.count;
}

struct buffer schedule_take(struct schedule *schedule, uint64_t runs)
{
    struct buffer bundle = {0};
    uint64_t taken = 0;
    while (taken < runs && bundle.size < BUNDLE_BLOCK_LIMIT * sizeof(struct block)) {
        if (schedule->returned.size > 0) {
            struct returned *last =
                (struct returned *)(schedule->returned.data + schedule->returned.size) - 1;
            runs = smaller(runs, last->most_at_once);
            taken += taken < runs ? cut(schedule, &last->block, runs - taken, &bundle) : 0;
            if (last->block.count == 0)
                buffer_truncate(&schedule->returned, schedule->returned.size - sizeof *last);
        } else if (schedule->head < schedule->queue.size / sizeof(struct block)) {
            struct block *first = (struct block *)schedule->queue.data + schedule->head;
            taken += first->count > 0 ? cut(schedule, first, runs - taken, &bundle) : 0;
            schedule->head += first->count == 0;
        } else {
            buffer_truncate(&schedule->queue, schedule->head = 0);
            break;
        }
    }
    schedule->waiting -= taken;
    return bundle;
}

void schedule_return(struct schedule *schedule, struct block block, uint64_t most_at_once)
{
    buffer_append(&schedule->returned, &(struct returned){block, most_at_once},
                  sizeof(struct returned));
    schedule->waiting += block.count;
}

void schedule_return_bundle(struct schedule *schedule, const struct buffer *bundle)
{
    size_t step = sizeof(struct block) + schedule->plan->needs.stage_values * sizeof(double);
    for (size_t at = bundle->size; at > 0; at -= step)
        schedule_return(schedule, *(const struct block *)(bundle->data + at - step), UINT64_MAX);
}

bool schedule_keep(struct schedule *schedule, struct journal *journal, const char *records,
                   size_t size, struct error *error)
{
    if (!journal_append(journal, records, size, error))
        return false;
    struct record record;
    for (size_t at = 0; at < size; at += sizeof record + record.size) {
        memcpy(&record, records + at, sizeof record);
        schedule->done += record.count;
        if (!schedule->stager)
            continue;
        schedule->lacking[record.point] -= record.count;
        if (!advance(schedule, record.point, error))
            return false;
    }
    return true;
}
