/* A result's statistics as rows of a table, read from the file alone and without its study. */
#pragma once

#include "src/result/read.h"
#include "src/statistics/catalogue.h"

struct digest_column {
    const char *name;  /* as in "mean", "quantile_0.05" or "sobol_total_speed" */
    const char *basis; /* the same without the level or factor */
    int level;
};

struct digest_output {
    const char *name, *unit, *help;
    bool is_yes_no, is_headline;
    const char *dimension; /* its own, or NULL */
    int length;
    const char **kinds; /* its words, or NULL */
    int kind_count;     /* or 1 */
};

/* One measure at one point. Valid until the next is read. */
struct digest_row {
    const char **coordinates; /* by dimension */
    int element, kind;
    double failed;        /* runs at the point */
    const double *values; /* by column; NaN where missing */
};

struct digest {
    struct result *result;
    const char *study, *title, *sampler;
    const char *baseline, *precision_output; /* "" for none */
    double confidence, precision;
    uint64_t point_count;
    int dimension_count;
    const char **dimensions, **dimension_units;
    const char ***labels; /* [dimension][level] */
    int *lengths;
    bool *is_numeric;
    const char **factors; /* NULL-terminated; empty without sensitivity */
    struct digest_output *outputs;
    int output_count;
    struct digest_column *columns;
    int column_count;
    double status_counts[RUN_STATUS_COUNT];
    double *failed;  /* by point */
    double *reached; /* by point, or NULL */
};

/* It lives as long as the result is open. */
bool digest_read(struct result *result, struct digest *digest, struct error *error);

/* The coordinates of a point, by dimension. */
void digest_locate(const struct digest *digest, uint64_t point, const char **coordinates);

/* Calls back with each row of an output: point by point, element by element, word by word. */
bool digest_rows(const struct digest *digest, const struct digest_output *output,
                 void (*visit)(const struct digest_row *row, void *context), void *context,
                 struct error *error);
