/* Cuts a bundle into batches, evaluates them and encodes the results. */
#include "src/driver/worker.h"

#include "src/base/clock.h"

#include <math.h>

uint64_t worker_least_batch(const struct plan *plan, enum isa isa)
{
    return plan->study->in_lanes ? isa_width(isa) : 1;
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

/* Copies the start of the blocks into the batch, and returns how many it touches. */
static int cut_batch(struct worker *worker, struct block *next, const struct block *end)
{
    int count = 0;
    uint64_t room = worker->rows.capacity;
    for (; next < end && room > 0; next = after(worker, next), count++) {
        worker->batch[count] = *next;
        worker->values[count] = (const double *)(next + 1);
        worker->batch[count].count = next->count < room ? next->count : room;
        room -= worker->batch[count].count;
    }
    bool divisible =
        worker->rows.capacity - room > worker_least_batch(worker->plan, worker->simulator.isa);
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
    if (!needs_baseline_rows(plan))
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
    if (worker->plan->settings->store == STORE_RUNS) {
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
    methods_tally(&worker->tally, block.first, block.count, &rows, paired ? &baseline : NULL);
    tallied->count += block.count;
}

struct buffer worker_do(struct worker *worker, struct buffer *bundle)
{
    double start = clock_seconds();
    struct reply header = {*(struct block *)bundle->data, REPLY_DONE};
    struct buffer reply = {0};
    buffer_extend(&reply, sizeof header);
    struct block *next = (struct block *)bundle->data;
    struct block *end = (struct block *)(bundle->data + bundle->size);

    while (next < end && !worker->cancelled) {
        int count = cut_batch(worker, next, end);
        if (!evaluate_batch(worker, count))
            header.state = REPLY_OUT_OF_MEMORY;
        if (header.state != REPLY_DONE || worker->cancelled)
            break;
        size_t row = 0;
        for (int i = 0; i < count; i++) {
            keep_block(worker, worker->batch[i], row, &reply);
            row += worker->batch[i].count;
            next->first += worker->batch[i].count;
            next->count -= worker->batch[i].count;
            next = next->count == 0 ? after(worker, next) : next;
        }
        header.runs += row;
    }
    worker->divisible_since = INFINITY;
    flush_tally(worker, &reply);

    header.seconds = clock_seconds() - start;
    header.record_bytes = reply.size - sizeof header;
    memcpy(reply.data, &header, sizeof header);
    for (; next < end; next = after(worker, next))
        buffer_append(&reply, next, sizeof *next);
    return reply;
}
