/* A result's runs as one table, read from the file alone and a run at a time. */
#pragma once

#include "src/netcdf/slab.h"
#include "src/result/summary.h"

struct run_column {
    const char *name;
    size_t width;            /* its elements in one row */
    bool is_series;          /* even if of one element */
    const char **categories; /* that its values number, ending with NULL; or NULL */
    int category_count;
    double *values; /* [width] in the row at hand */

    struct slab_buffer slab;
    uint64_t rows_per_value;
};

/* `status` comes first; then the inputs that differ between runs or points, and the outputs. */
struct run_table {
    struct run_column *columns;
    int column_count;
};

bool run_table_open(const struct summary *summary, struct run_table *table, struct error *error);
void run_table_close(struct run_table *table);

/* Rows are numbered by point and then by run, and read fastest in that order. */
void run_table_read(struct run_table *table, uint64_t row);
