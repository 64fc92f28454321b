/* From blocks to rows: draws the parameters, calls the study and checks what it gives back. */
#pragma once

#include "src/runs/rows.h"

/* One thread's workspace. */
struct evaluator {
    const struct plan *plan;
    enum isa isa;
    const atomic_bool *cancelled; /* may be NULL */
    struct trace *trace;          /* may be NULL */

    struct pool pool;
    char *parameters;
    uint64_t *numbers, *redrawn_numbers, *batch_numbers;
    double *redrawn; /* the factors' second draws, laid out like their columns */
    uint8_t *design_status, *batch_status;
    double **outputs;
};

struct evaluator evaluator_create(const struct plan *plan, enum isa isa, size_t capacity);
void evaluator_free(struct evaluator *evaluator);

/* Fills a row for each run of the blocks, in the first `design_count` designs. False if the study
 * ran out of memory. Once cancelled, the rows mean nothing. */
bool evaluate(struct evaluator *evaluator, const struct block *blocks, int block_count,
              int design_count, const struct rows *rows);
