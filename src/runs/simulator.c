/* Simulates a batch of runs, which may span points. */
#include "src/runs/simulator.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/plan/inputs.h"
#include "src/runs/report.h"
#include "src/runs/sampler.h"

#include <math.h>
#include <stdio.h>

struct simulator simulator_create(const struct plan *plan, enum isa isa, size_t capacity)
{
    struct simulator simulator = {.plan = plan,
                                  .isa = isa,
                                  .capacity = capacity,
                                  .noise = {plan->settings->seed},
                                  .hand_in_at = INFINITY};
    struct pool *pool = &simulator.pool;
    simulator.parameters = pool_allocate(pool, capacity, plan->study->parameters_size);
    simulator.numbers = pool_allocate(pool, capacity, sizeof(uint64_t));
    simulator.valid_numbers = pool_allocate(pool, capacity, sizeof(uint64_t));
    simulator.valid_status = pool_allocate(pool, capacity, 1);
    for (int i = 0; i < plan->experiment.case_count && !simulator.list_room; i++)
        if (plan->run_formulas[i].count > 0)
            simulator.list_room =
                pool_allocate(pool, capacity * plan->input_columns, sizeof(double));
    simulator.outputs = pool_allocate(pool, plan->study->output_count, sizeof(double *));
    return simulator;
}

void simulator_free(struct simulator *simulator)
{
    pool_free(&simulator->pool);
    buffer_free(&simulator->reports);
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

/* A block's part of the batch's columns, which starts at this run. */
static struct run_columns columns_of(const struct simulator *simulator, const struct block *block,
                                     size_t first, double *inputs, double *elements)
{
    return (struct run_columns){simulator->plan, block->point,
                                block->count,    simulator->capacity,
                                inputs + first,  elements ? elements + first : NULL};
}

void simulator_draw(const struct simulator *simulator, const uint64_t *numbers, double *inputs)
{
    const struct plan *plan = simulator->plan;
    for (int draw = 0; draw < plan->draw_count; draw++)
        sampler_probabilities(plan, simulator->isa, draw, numbers, simulator->count,
                              inputs + plan->inputs[plan->draws[draw].input].column *
                                           simulator->capacity);
    simulator_invert(simulator, inputs, false);
}

void simulator_invert(const struct simulator *simulator, double *inputs, bool are_scores)
{
    const struct plan *plan = simulator->plan;
    size_t first = 0;
    for (const struct block *block = simulator->blocks;
         plan->draw_count > 0 && block < simulator->end; first += block++->count) {
        struct run_columns runs = columns_of(simulator, block, first, inputs, NULL);
        runs.are_scores = are_scores;
        inputs_draw(&runs);
    }
}

/* NaN is not within. */
static bool all_within(const double *values, int count, double low, double high)
{
    double outside = 0;
#pragma omp simd reduction(+ : outside)
    for (int i = 0; i < count; i++)
        outside += ((values[i] >= low) & (values[i] <= high)) ? 0.0 : 1.0;
    return outside == 0;
}

/* A case that does not draw this parameter may have left it `auto`, which is NaN. */
static void store_draws(const struct parameter *field, const double *draws, int count,
                        char *parameters, size_t size, uint8_t *status)
{
    const struct parameter own = *field; /* a copy, which the stores below cannot alias */
    bool ranged = own.type == FIELD_REAL || own.type == FIELD_INTEGER;
    if (own.type == FIELD_REAL && !own.periodic) { /* the common case, kept quick */
#pragma GCC unroll 4
        for (int i = 0; i < count; i++)
            *(double *)(parameters + i * size + own.offset) = draws[i];
        if (!all_within(draws, count, own.low, own.high))
            for (int i = 0; i < count; i++)
                if (draws[i] < own.low || draws[i] > own.high)
                    status[i] = RUN_INVALID_DRAW;
        return;
    }
    for (int i = 0; i < count; i++, parameters += size) {
        double draw = draws[i];
        if (ranged && !field_holds(&own, draw) && !isnan(draw))
            status[i] = RUN_INVALID_DRAW;
        else if (!isnan(draw))
            field_store(&own, draw, parameters);
    }
}

static void set_parameters(const struct simulator *simulator, double *inputs, uint8_t *status)
{
    const struct plan *plan = simulator->plan;
    const struct study *study = plan->study;
    size_t size = study->parameters_size;
    char *parameters = simulator->parameters;
    struct error ignored;
    size_t first = 0;
    memset(status, RUN_OK, simulator->count);
    for (const struct block *block = simulator->blocks; block < simulator->end;
         first += block++->count) {
        plan_parameters(plan, block->point, parameters + first * size);
        repeat_first(parameters + first * size, size, block->count);
        if (!simulator->list_room)
            continue;
        struct run_columns runs = columns_of(simulator, block, first, inputs, NULL);
        inputs_work_out(&runs, simulator->isa);
        for (size_t i = first; i < first + block->count; i++)
            if (!inputs_store(&runs, i - first, parameters + i * size,
                              simulator->list_room + i * plan->input_columns, &ignored))
                status[i] = RUN_INVALID_DRAW;
    }
    for (const struct draw *draw = plan->draws; draw < plan->draws + plan->draw_count; draw++)
        if (!plan_is_variable(plan, draw->input))
            store_draws(&study->parameters[draw->input],
                        inputs + plan->inputs[draw->input].column * simulator->capacity,
                        simulator->count, parameters, size, status);
    for (int i = 0; study->check && plan->draw_count > 0 && i < simulator->count; i++)
        if (status[i] == RUN_OK && !study->check(parameters + i * size, &ignored))
            status[i] = RUN_INVALID_DRAW;
}

static bool all_ok(const uint8_t *status, int count)
{
    return status[0] == RUN_OK && memcmp(status, status + 1, count - 1) == 0;
}

/* The study sees valid runs only: close the gaps before, and open them again after. */
static void close_gaps(const struct simulator *simulator, const uint8_t *status,
                       struct batch *batch)
{
    size_t size = simulator->plan->study->parameters_size;
    batch->count = 0;
    for (int i = 0; i < simulator->count; i++) {
        if (status[i] != RUN_OK)
            continue;
        memmove(simulator->parameters + batch->count * size, simulator->parameters + i * size,
                size);
        simulator->valid_numbers[batch->count++] = batch->numbers[i];
    }
    batch->numbers = simulator->valid_numbers;
    batch->status = memset(simulator->valid_status, RUN_OK, simulator->count);
}

static void open_gaps(const struct simulator *simulator, const struct batch *batch, uint8_t *status)
{
    for (int i = simulator->count - 1, from = batch->count - 1; from >= 0; i--) {
        if (status[i] != RUN_OK)
            continue;
        for (int element = 0; element < simulator->plan->simulated_elements; element++)
            *batch_output(batch, i, 0, element) = *batch_output(batch, from, 0, element);
        status[i] = batch->status[from--];
    }
}

/* One simulation of each run of the batch at hand. */
struct pass {
    struct simulator *simulator;
    struct batch batch;
    double *inputs;
    uint8_t *status;
};

static void fail_run(void *engine, int run, enum run_status status, const char *why,
                     const char *folder)
{
    const struct pass *pass = engine;
    struct simulator *simulator = pass->simulator;
    pass->status[run] = status;
    if (!simulator->plan->study->isolated || simulator->reported[status] == REPORTS_PER_STATUS)
        return;
    simulator->reported[status]++;
    const struct block *block = simulator->blocks;
    for (uint64_t before = run; before >= block->count; block++)
        before -= block->count;
    report_pack(simulator->plan,
                &(struct failed_run){block->point, simulator->numbers[run], simulator->is_extra,
                                     status, why, folder},
                &simulator->reports);
}

static void fail_for_value(struct pass *pass, int run, const struct output *output, double value)
{
    char why[200];
    bool is_huge = fabs(value) > OUTPUT_LIMIT;
    snprintf(why, sizeof why, "%s is %.9g%s", output->name, value,
             is_huge                         ? ""
             : output->type == FIELD_INTEGER ? ", and not a whole number within 2e9"
                                             : ", which is none of its values");
    fail_run(pass, run, is_huge ? RUN_NON_FINITE : RUN_MODEL_ERROR, why, NULL);
}

/* Fails the runs whose value is infinite or not of the output's type, and gives all NaNs one form.
 */
static void check_values(struct pass *pass, const struct output *output, double *values)
{
    bool is_real = output->type == FIELD_REAL;
    if (is_real && all_within(values, pass->simulator->count, -OUTPUT_LIMIT, OUTPUT_LIMIT))
        return;
    double low = output->type == FIELD_INTEGER ? -2e9 : 0;
    double high = output->type == FIELD_CATEGORY ? words_count(output->categories) - 1
                  : output->type == FIELD_SWITCH ? 1
                                                 : 2e9;
    for (int i = 0, count = pass->simulator->count; i < count; i++) {
        double value = values[i];
        if (is_real && fabs(value) <= OUTPUT_LIMIT)
            continue;
        if (isnan(value))
            values[i] = NAN;
        else if (pass->status[i] == RUN_OK &&
                 (value < low || value > high || value != floor(value)))
            fail_for_value(pass, i, output, value);
        else
            values[i] = value + 0.0; /* no -0, which a file's integers could not hold */
    }
}

/* It does no harm to runs that are not finished yet, or to do it again. */
static void finish_outputs(struct pass *pass)
{
    const struct simulator *simulator = pass->simulator;
    const struct plan *plan = simulator->plan;
    const struct batch *batch = &pass->batch;
    for (int output = 0; output < plan->experiment.model->output_count; output++)
        for (int element = 0; element < plan->places[output].length; element++)
            check_values(pass, &plan->study->outputs[output],
                         batch_output(batch, 0, output, element));
    size_t first = 0;
    for (const struct block *block = simulator->blocks;
         plan->experiment.derived && block < simulator->end; first += block++->count) {
        struct run_columns runs =
            columns_of(simulator, block, first, pass->inputs, batch->outputs[0]);
        inputs_derive_outputs(&runs, simulator->isa);
    }
    if (all_ok(pass->status, simulator->count))
        return;
    for (int i = 0; i < simulator->count; i++)
        for (int element = 0; pass->status[i] != RUN_OK && element < plan->simulated_elements;
             element++)
            *batch_output(batch, i, 0, element) = NAN;
}

static void hand_in(void *engine, int finished)
{
    struct pass *pass = engine;
    finish_outputs(pass);
    pass->simulator->hand_in(pass->simulator->owner, finished);
}

bool simulator_run(struct simulator *simulator, double *inputs, const uint64_t *noise,
                   uint8_t *status, double *elements)
{
    struct pass pass = {simulator, .inputs = inputs, status};
    const struct plan *plan = simulator->plan;
    set_parameters(simulator, pass.inputs, pass.status);
    for (int element = 0; element < plan->simulated_elements; element++)
        fill(elements + element * simulator->capacity, simulator->count, NAN);
    for (int i = 0; i < plan->study->output_count; i++)
        simulator->outputs[i] = elements + plan->places[i].element * simulator->capacity;

    struct host host = {plan->settings->run_timeout, simulator->hand_in_at, hand_in, fail_run,
                        &pass};
    struct batch *batch = &pass.batch;
    *batch = (struct batch){.study = plan->experiment.model,
                            .isa = simulator->isa,
                            .count = simulator->count,
                            .parameters = simulator->parameters,
                            .noise = simulator->noise,
                            .numbers = noise,
                            .status = pass.status,
                            .outputs = simulator->outputs,
                            .stride = simulator->capacity,
                            .trace = simulator->trace,
                            .cancelled = simulator->cancelled,
                            .host = &host};
    bool has_gaps = !plan->study->isolated && !all_ok(pass.status, simulator->count);
    if (has_gaps)
        close_gaps(simulator, pass.status, batch);
    if (batch->count > 0 && !batch_cancelled(batch) && !plan->study->simulate(batch))
        return false;
    if (has_gaps)
        open_gaps(simulator, batch, pass.status);
    finish_outputs(&pass);
    return true;
}

void simulator_begin(struct simulator *simulator, const struct block *blocks, int block_count)
{
    simulator->is_extra = false;
    simulator->blocks = blocks;
    simulator->end = blocks + block_count;
    simulator->count = 0;
    for (const struct block *block = blocks; block < simulator->end; block++) {
        uint64_t *numbers = simulator->numbers + simulator->count;
        uint64_t first = block->first;
        int count = (int)block->count;
#pragma omp simd
        for (int i = 0; i < count; i++)
            numbers[i] = first + i;
        simulator->count += count;
    }
}

bool simulator_sample(struct simulator *simulator, const struct block *blocks, int block_count,
                      const struct rows *rows)
{
    const struct plan *plan = simulator->plan;
    simulator_begin(simulator, blocks, block_count);
    simulator_draw(simulator, simulator->numbers, rows->values);
    return simulator_run(simulator, rows->values, simulator->numbers, rows->status,
                         rows_column(rows, plan_column(plan, 0, 0)));
}
