/* Simulates a batch of runs, which may span points. */
#include "src/runs/evaluate.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/runs/sampler.h"

#include <math.h>

/* One call of `evaluate`. */
struct task {
    struct evaluator *evaluator;
    const struct plan *plan;
    const struct block *blocks, *end;
    int count;
    const struct rows *rows;
};

struct evaluator evaluator_create(const struct plan *plan, enum isa isa, size_t capacity)
{
    struct evaluator evaluator = {.plan = plan, .isa = isa};
    struct pool *pool = &evaluator.pool;
    evaluator.parameters = pool_allocate(pool, capacity, plan->study->parameters_size);
    evaluator.numbers = pool_allocate(pool, capacity, sizeof(uint64_t));
    evaluator.redrawn_numbers = pool_allocate(pool, capacity, sizeof(uint64_t));
    evaluator.batch_numbers = pool_allocate(pool, capacity, sizeof(uint64_t));
    evaluator.redrawn = pool_allocate(pool, capacity * plan->factor_count, sizeof(double));
    evaluator.design_status = pool_allocate(pool, capacity, 1);
    evaluator.batch_status = pool_allocate(pool, capacity, 1);
    evaluator.outputs = pool_allocate(pool, plan->study->output_count, sizeof(double *));
    return evaluator;
}

void evaluator_free(struct evaluator *evaluator)
{
    pool_free(&evaluator->pool);
}

/* Copies the first element over the others, in ever larger pieces. */
static void repeat_first(void *elements, size_t size, size_t count)
{
    for (size_t done = 1; done < count; done *= 2)
        memcpy((char *)elements + done * size, elements,
               (count - done < done ? count - done : done) * size);
}

static void fill(double *values, size_t count, double value)
{
    values[0] = value;
    repeat_first(values, sizeof(double), count);
}

static void draw_factors(const struct task *task, const uint64_t *numbers, double *columns)
{
    const struct plan *plan = task->plan;
    for (int factor = 0; factor < plan->factor_count; factor++) {
        double *draws = columns + factor * task->rows->capacity;
        sampler_probabilities(plan, task->evaluator->isa, factor, numbers, task->count, draws);
        for (const struct block *block = task->blocks; block < task->end; draws += block++->count) {
            const struct value *value = plan_value(plan, block->point, plan->factors[factor]);
            if (value->kind == VALUE_DRAWN)
                distribution_invert(&value->distribution, draws, block->count);
            else
                fill(draws, block->count, value->numbers[0]);
        }
    }
}

static void store_draws(const struct parameter *field, const double *draws, int count,
                        char *parameters, size_t size, uint8_t *status)
{
    const struct parameter own = *field; /* a copy, which the stores below cannot alias */
    bool ranged = own.type == FIELD_REAL || own.type == FIELD_INTEGER;
    for (int i = 0; i < count; i++, parameters += size) {
        double draw = draws[i];
        if (ranged && (draw < own.low || draw > own.high))
            status[i] = RUN_INVALID_DRAW;
        else if (own.type == FIELD_REAL)
            *(double *)(parameters + own.offset) = draw;
        else
            field_store(&own, draw, parameters);
    }
}

static void set_parameters(const struct task *task, int design, uint8_t *status)
{
    const struct plan *plan = task->plan;
    const struct study *study = plan->study;
    size_t size = study->parameters_size;
    char *parameters = task->evaluator->parameters;
    char *next = parameters;
    for (const struct block *block = task->blocks; block < task->end;
         next += block++->count * size) {
        plan_parameters(plan, block->point, next);
        repeat_first(next, size, block->count);
    }

    memset(status, RUN_OK, task->count);
    for (int factor = 0; factor < plan->factor_count; factor++) {
        bool redrawn = design == DESIGN_ALL_REDRAWN || design == DESIGN_FIRST_FACTOR + factor;
        const double *columns = redrawn ? task->evaluator->redrawn : task->rows->values;
        store_draws(&study->parameters[plan->factors[factor]],
                    columns + factor * task->rows->capacity, task->count, parameters, size, status);
    }
    struct error ignored;
    for (int i = 0; study->check && plan->factor_count > 0 && i < task->count; i++)
        if (status[i] == RUN_OK && !study->check(parameters + i * size, &ignored))
            status[i] = RUN_INVALID_DRAW;
}

static bool all_ok(const uint8_t *status, int count)
{
    return status[0] == RUN_OK && memcmp(status, status + 1, count - 1) == 0;
}

/* The study sees valid runs only: close the gaps before, and open them again after. */
static void close_gaps(const struct task *task, const uint8_t *status, struct batch *batch)
{
    struct evaluator *evaluator = task->evaluator;
    size_t size = task->plan->study->parameters_size;
    batch->count = 0;
    for (int i = 0; i < task->count; i++) {
        if (status[i] != RUN_OK)
            continue;
        memmove(evaluator->parameters + batch->count * size, evaluator->parameters + i * size,
                size);
        evaluator->batch_numbers[batch->count++] = batch->numbers[i];
    }
    batch->numbers = evaluator->batch_numbers;
    batch->status = memset(evaluator->batch_status, RUN_OK, task->count);
}

static void open_gaps(const struct task *task, const struct batch *batch, uint8_t *status)
{
    for (int i = task->count - 1, from = batch->count - 1; from >= 0; i--) {
        if (status[i] != RUN_OK)
            continue;
        for (int element = 0; element < task->plan->element_count; element++)
            *batch_output(batch, i, 0, element) = *batch_output(batch, from, 0, element);
        status[i] = batch->status[from--];
    }
}

/* Fails the runs whose value is infinite or not of the output's type, and gives all NaNs one form.
 */
static void check_values(const struct output *output, double *values, int count, uint8_t *status)
{
    bool is_real = output->type == FIELD_REAL;
    double low = output->type == FIELD_INTEGER ? -2e9 : 0;
    double high = output->type == FIELD_CATEGORY ? words_count(output->categories) - 1
                  : output->type == FIELD_SWITCH ? 1
                                                 : 2e9;
    for (int i = 0; i < count; i++) {
        double value = values[i];
        if (is_real && fabs(value) <= OUTPUT_LIMIT)
            continue;
        if (isnan(value))
            values[i] = NAN;
        else if (status[i] == RUN_OK && fabs(value) > OUTPUT_LIMIT)
            status[i] = RUN_NON_FINITE;
        else if (status[i] == RUN_OK && (value < low || value > high || value != floor(value)))
            status[i] = RUN_MODEL_ERROR;
        else
            values[i] = value + 0.0; /* no -0, which a file's integers could not hold */
    }
}

static void check_outputs(const struct task *task, const struct batch *batch, uint8_t *status)
{
    const struct plan *plan = task->plan;
    for (int output = 0; output < plan->study->output_count; output++)
        for (int element = 0; element < plan->places[output].length; element++)
            check_values(&plan->study->outputs[output], batch_output(batch, 0, output, element),
                         task->count, status);
    if (all_ok(status, task->count))
        return;
    for (int i = 0; i < task->count; i++)
        for (int element = 0; status[i] != RUN_OK && element < plan->element_count; element++)
            *batch_output(batch, i, 0, element) = NAN;
}

static bool evaluate_design(const struct task *task, int design)
{
    struct evaluator *evaluator = task->evaluator;
    const struct plan *plan = task->plan;
    uint8_t *status = design == DESIGN_RUN ? task->rows->status : evaluator->design_status;
    set_parameters(task, design, status);
    for (int element = 0; element < plan->element_count; element++)
        fill(rows_column(task->rows, plan_column(plan, design, element)), task->count, NAN);
    for (int i = 0; i < plan->study->output_count; i++)
        evaluator->outputs[i] =
            rows_column(task->rows, plan_column(plan, design, plan->places[i].element));

    bool new_noise =
        design == DESIGN_ALL_REDRAWN || design == DESIGN_FIRST_FACTOR + plan->factor_count;
    struct batch batch = {.study = plan->study,
                          .isa = evaluator->isa,
                          .count = task->count,
                          .parameters = evaluator->parameters,
                          .seed = plan->settings->seed,
                          .numbers = new_noise ? evaluator->redrawn_numbers : evaluator->numbers,
                          .status = status,
                          .outputs = evaluator->outputs,
                          .stride = task->rows->capacity,
                          .trace = evaluator->trace,
                          .cancelled = evaluator->cancelled};
    bool has_gaps = !all_ok(status, task->count);
    if (has_gaps)
        close_gaps(task, status, &batch);
    if (batch.count > 0 && !batch_cancelled(&batch) && !plan->study->simulate(&batch))
        return false;
    if (has_gaps)
        open_gaps(task, &batch, status);
    check_outputs(task, &batch, status);
    return true;
}

bool evaluate(struct evaluator *evaluator, const struct block *blocks, int block_count,
              int design_count, const struct rows *rows)
{
    struct task task = {evaluator, evaluator->plan, blocks, blocks + block_count, 0, rows};
    for (const struct block *block = blocks; block < task.end; block++) {
        uint64_t *numbers = evaluator->numbers + task.count;
        uint64_t first = block->first;
        int count = (int)block->count;
#pragma omp simd
        for (int i = 0; i < count; i++)
            numbers[i] = first + i;
        task.count += count;
    }
    draw_factors(&task, evaluator->numbers, rows->values);
    if (design_count > 1) {
        for (int i = 0; i < task.count; i++)
            evaluator->redrawn_numbers[i] = evaluator->numbers[i] | RUN_REDRAWN;
        draw_factors(&task, evaluator->redrawn_numbers, evaluator->redrawn);
    }
    for (int design = 0; design < design_count; design++)
        if (!evaluate_design(&task, design))
            return false;
    return true;
}
