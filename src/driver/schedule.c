/* The queue of blocks, and the checkpoints of the precision stop. */
#include "src/driver/schedule.h"

#include "src/statistics/estimate.h"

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

static void raise_limit(struct schedule *schedule, uint64_t point, uint64_t at_least)
{
    uint64_t old = schedule->limits[point];
    uint64_t limit =
        smaller(precision_checkpoint(schedule->plan, at_least), schedule->plan->settings->runs);
    schedule->limits[point] = limit;
    schedule->lacking[point] = release(schedule, (struct block){point, old, limit - old});
}

/* Judges a point whenever all its runs below the limit are in, and on nothing but those runs. */
static bool judge(struct schedule *schedule, uint64_t point, struct error *error)
{
    while (schedule->lacking[point] == 0) {
        uint64_t limit = schedule->limits[point];
        if (!cursor_tally(&schedule->cursor, point, limit, &schedule->tally, error))
            return false;
        schedule->reached[point] = precision_reached(&schedule->tally);
        if (schedule->reached[point] || limit == schedule->plan->settings->runs)
            break;
        raise_limit(schedule, point, limit + 1);
    }
    return true;
}

/* A run in the journal shows that every checkpoint before it was judged not precise enough. */
static bool start_point(struct schedule *schedule, uint64_t point, struct error *error)
{
    struct buffer entries = {0};
    size_t count = journal_entries(schedule->journal, point, &entries);
    struct block last =
        count ? ((struct journal_entry *)entries.data)[count - 1].block : (struct block){0};
    buffer_free(&entries);
    raise_limit(schedule, point, last.first + last.count);
    return judge(schedule, point, error);
}

bool schedule_create(struct schedule *schedule, const struct journal *journal, enum isa isa,
                     struct error *error)
{
    const struct plan *plan = journal->plan;
    *schedule = (struct schedule){plan, journal};
    if (plan->settings->precision_output >= 0) {
        schedule->limits = allocate(plan->point_count, sizeof(uint64_t));
        schedule->lacking = allocate(plan->point_count, sizeof(uint64_t));
        schedule->reached = allocate(plan->point_count, sizeof(bool));
        schedule->cursor = cursor_create(journal);
        schedule->tally = tally_create(plan, isa, true);
        schedule->tally.only_output = plan->settings->precision_output;
    }
    for (uint64_t point = 0; point < plan->point_count; point++) {
        struct block share = plan_share(plan, point);
        if (!schedule->limits)
            release(schedule, share);
        else if (share.count > 0 && !start_point(schedule, point, error))
            return false;
    }
    return true;
}

void schedule_free(struct schedule *schedule)
{
    buffer_free(&schedule->queue);
    buffer_free(&schedule->returned);
    if (!schedule->limits)
        return;
    free(schedule->limits);
    free(schedule->lacking);
    free(schedule->reached);
    cursor_free(&schedule->cursor);
    tally_free(&schedule->tally);
}

/* Moves the start of a block into the bundle, and returns how many runs that is. */
static uint64_t cut(struct block *block, uint64_t most, struct buffer *bundle)
{
    struct block start = {block->point, block->first, smaller(block->count, most)};
    buffer_append(bundle, &start, sizeof start);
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
            taken += taken < runs ? cut(&last->block, runs - taken, &bundle) : 0;
            if (last->block.count == 0)
                buffer_truncate(&schedule->returned, schedule->returned.size - sizeof *last);
        } else if (schedule->head < schedule->queue.size / sizeof(struct block)) {
            struct block *first = (struct block *)schedule->queue.data + schedule->head;
            taken += cut(first, runs - taken, &bundle);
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

bool schedule_note_done(struct schedule *schedule, struct block block, struct error *error)
{
    schedule->done += block.count;
    if (!schedule->limits)
        return true;
    schedule->lacking[block.point] -= block.count;
    return judge(schedule, block.point, error);
}
