/* Cuts a bundle into batches, evaluates them and encodes the results. */
#include "src/driver/worker.h"

#include "src/base/clock.h"
#include "src/driver/messages.h"

#include <math.h>

/* A user's simulator may take hours over a run that follows quick ones. After this long, the rest
 * of its bundle goes back, finished or not. */
#define HAND_IN_SECONDS (3 * BUNDLE_SECONDS)

static void hand_in(void *owner, int finished);

uint64_t worker_least_batch(const struct plan *plan, enum isa isa)
{
    return plan->study->in_lanes && !plan->needs.long_runs ? isa_width(isa) : 1;
}

/* A summary keeps no runs to pair up later, so each case simulates the baseline's beside its own.
 */
static bool needs_baseline_rows(const struct plan *plan)
{
    return plan->settings->store == STORE_SUMMARY && plan->settings->baseline >= 0;
}

void worker_create(struct worker *worker, const struct plan *plan, enum isa isa, uint32_t campaign)
{
    *worker =
        (struct worker){plan, campaign, .rows = rows_create(plan), .divisible_since = INFINITY};
    worker->simulator = simulator_create(plan, isa, worker->rows.capacity);
    worker->simulator.cancelled = &worker->cancelled;
    worker->simulator.hand_in = hand_in;
    worker->simulator.owner = worker;
    worker->batch = allocate(worker->rows.capacity, sizeof(struct block));
    worker->values = allocate(worker->rows.capacity, sizeof(double *));
    if (plan->settings->store == STORE_SUMMARY)
        worker->tally = tally_create(plan, isa, true);
    if (needs_baseline_rows(plan))
        worker->baseline_rows = rows_create(plan);
}

void worker_free(struct worker *worker)
{
    simulator_free(&worker->simulator);
    rows_free(&worker->rows);
    rows_free(&worker->baseline_rows);
    free(worker->batch);
    free(worker->values);
    if (worker->tally.moments)
        tally_free(&worker->tally);
}

/* The block that follows in a bundle, after this one's stage values. */
static struct block *after(const struct worker *worker, struct block *block)
{
    return (struct block *)((double *)(block + 1) + worker->plan->needs.stage_values);
}

/* Copies the start of the bundle into the batch, and returns how many blocks it touches. */
static int cut_batch(struct worker *worker)
{
    const struct plan *plan = worker->plan;
    /* A batch's runs can be handed in one by one only if each is one simulation. */
    bool takes_one =
        plan->needs.long_runs ||
        (plan->study->one_by_one && (plan->simulation_count > 1 || needs_baseline_rows(plan)));
    size_t most = takes_one ? 1 : worker->rows.capacity;
    int count = 0;
    worker->row = worker->end_row = 0;
    for (struct block *next = worker->next;
         next < worker->end && worker->end_row < most &&
         block_is_preliminary(*next) == block_is_preliminary(*worker->next);
         next = after(worker, next), count++) {
        uint64_t room = most - worker->end_row;
        worker->batch[count] =
            (struct block){next->point, next->first, next->count < room ? next->count : room};
        worker->values[count] = (const double *)(next + 1);
        worker->end_row += worker->batch[count].count;
    }
    bool divisible =
        !plan->study->isolated && worker->end_row > worker_least_batch(plan, worker->simulator.isa);
    worker->divisible_since = divisible ? clock_seconds() : INFINITY;
    return count;
}

static bool evaluate_batch(struct worker *worker, int count)
{
    const struct plan *plan = worker->plan;
    if (!methods_evaluate(&worker->simulator,
                          &(struct assignment){worker->batch, worker->values, count},
                          &worker->rows))
        return false;
    if (!needs_baseline_rows(plan) || block_is_preliminary(*worker->batch))
        return true;
    struct block *twins = allocate(count, sizeof *twins);
    for (int i = 0; i < count; i++) {
        twins[i] = worker->batch[i];
        twins[i].point = plan_baseline_point(plan, twins[i].point);
    }
    bool evaluated = simulator_sample(&worker->simulator, twins, count, &worker->baseline_rows);
    free(twins);
    return evaluated;
}

static void flush_tally(struct worker *worker, struct buffer *reply)
{
    if (worker->tallied.count == 0)
        return;
    record_tally(reply, worker->campaign, worker->tallied, &worker->tally);
    tally_clear(&worker->tally);
    worker->tallied.count = 0;
}

static void keep_block(struct worker *worker, struct block block, size_t row, struct buffer *reply)
{
    struct rows rows = rows_from(&worker->rows, row);
    if (plan_keeps_rows(worker->plan, block)) {
        record_rows(reply, worker->campaign, worker->plan, block, &rows);
        return;
    }
    struct block *tallied = &worker->tallied;
    if (block.point != tallied->point || block.first != tallied->first + tallied->count)
        flush_tally(worker, reply);
    if (tallied->count == 0)
        *tallied = (struct block){block.point, block.first, 0};
    bool paired = needs_baseline_rows(worker->plan);
    struct rows baseline = paired ? rows_from(&worker->baseline_rows, row) : rows;
    worker->tally.point = block.point;
    methods_tally(&worker->tally, block.first, block.count, &rows, paired ? &baseline : NULL);
    tallied->count += block.count;
}

static void skip_runs(struct worker *worker, uint64_t count)
{
    worker->next->first += count;
    worker->next->count -= count;
    if (worker->next->count == 0)
        worker->next = after(worker, worker->next);
}

static void keep_rows(struct worker *worker, size_t end)
{
    while (worker->row < end) {
        struct block block = *worker->next;
        block.count = block.count < end - worker->row ? block.count : end - worker->row;
        keep_block(worker, block, worker->row, &worker->reply);
        worker->header.has_success |=
            memchr(worker->rows.status + worker->row, RUN_OK, block.count) != NULL;
        worker->header.runs += block.count;
        worker->row += block.count;
        skip_runs(worker, block.count);
    }
}

static void begin_reply(struct worker *worker)
{
    worker->header = (struct reply){*worker->next, REPLY_DONE};
    worker->reply = (struct buffer){0};
    buffer_extend(&worker->reply, sizeof worker->header);
}

static struct buffer finish_reply(struct worker *worker)
{
    struct buffer *reply = &worker->reply;
    struct buffer *reports = &worker->simulator.reports;
    flush_tally(worker, reply);
    worker->header.seconds = clock_seconds() - worker->started;
    worker->header.record_bytes = reply->size - sizeof worker->header;
    worker->header.report_bytes = reports->size;
    memcpy(reply->data, &worker->header, sizeof worker->header);
    buffer_append(reply, buffer_text(reports), reports->size);
    buffer_free(reports);
    for (struct block *undone = worker->next; undone < worker->end; undone = after(worker, undone))
        buffer_append(reply, undone, sizeof *undone);
    return *reply;
}

static void hand_in(void *owner, int finished)
{
    struct worker *worker = owner;
    worker->simulator.hand_in_at = INFINITY;
    keep_rows(worker, finished);
    struct block *kept = worker->next;
    worker->header.state = REPLY_INTERIM;
    worker->header.kept = (struct block){kept->point, kept->first, 1};
    skip_runs(worker, 1);
    worker->post(worker->team, finish_reply(worker));

    *kept = worker->header.kept;
    worker->next = kept;
    worker->end = after(worker, kept);
    worker->end_row = worker->row + 1;
    begin_reply(worker);
}

struct buffer worker_do(struct worker *worker, struct buffer *bundle)
{
    worker->started = clock_seconds();
    worker->next = (struct block *)bundle->data;
    worker->end = (struct block *)(bundle->data + bundle->size);
    bool is_one_run = worker->next->count == 1 && after(worker, worker->next) == worker->end;
    worker->simulator.hand_in_at = is_one_run ? INFINITY : worker->started + HAND_IN_SECONDS;
    begin_reply(worker);
    while (worker->next < worker->end && !worker->cancelled && worker->header.state == REPLY_DONE) {
        if (!evaluate_batch(worker, cut_batch(worker)))
            worker->header.state = REPLY_FAILED;
        else if (!worker->cancelled)
            keep_rows(worker, worker->end_row);
    }
    worker->divisible_since = INFINITY;
    return finish_reply(worker);
}
