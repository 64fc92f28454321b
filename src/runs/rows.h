/* Runs' values in memory, a column at a time. plan.h says what the columns are. */
#pragma once

#include "src/base/limits.h"
#include "src/plan/inputs.h"

#include <stdlib.h>

struct rows {
    size_t capacity; /* also the distance between columns */
    uint8_t *status; /* enum run_status */
    double *values;
};

/* Enough rows to keep lanes full, and few enough to stay in the cache. */
static inline struct rows rows_create(const struct plan *plan)
{
    enum { FEWEST = 8, BYTES = 4 << 20 };
    /* A vectorised model pays for each call to its process. */
    size_t most = plan->study->isolated && !plan->study->one_by_one ? 16384 : 2048;
    size_t capacity = BYTES / (plan->column_count * sizeof(double)) / FEWEST * FEWEST;
    capacity = capacity > most ? most : capacity < FEWEST ? FEWEST : capacity;
    return (struct rows){capacity, allocate(capacity, 1),
                         allocate(capacity * plan->column_count, sizeof(double))};
}

static inline void rows_free(struct rows *rows)
{
    free(rows->status);
    free(rows->values);
}

static inline double *rows_column(const struct rows *rows, int column)
{
    return rows->values + column * rows->capacity;
}

/* A formula's value in the first rows, which are runs of one point. NaN where a run failed. */
static inline void rows_evaluate(const struct plan *plan, uint64_t point, const struct rows *rows,
                                 size_t count, enum isa isa, const struct formula *formula,
                                 double *results)
{
    inputs_evaluate(&(struct run_columns){plan, point, count, rows->capacity, rows->values,
                                          rows_column(rows, plan_column(plan, 0, 0))},
                    isa, formula, results);
    for (size_t i = 0; i < count; i++)
        if (rows->status[i] != RUN_OK || !(fabs(results[i]) <= OUTPUT_LIMIT))
            results[i] = NAN;
}

/* The same rows from one further down. */
static inline struct rows rows_from(const struct rows *rows, size_t offset)
{
    return (struct rows){rows->capacity, rows->status + offset, rows->values + offset};
}
