/* A result's statistics as rows of a table, read from the file alone and without its study. */
#pragma once

#include "src/result/read.h"
#include "src/statistics/catalogue.h"
#include "src/study/status.h"

struct summary_column {
    const char *name;  /* as in "mean", "quantile_0.05" or "sobol_total_speed" */
    const char *basis; /* the same without the level or factor */
    int level;
};

struct summary_output {
    const char *name, *unit, *help;
    bool is_yes_no, is_headline, never_negative;
    enum preference prefer;
    const char *dimension; /* its own, or NULL */
    int length;
    const char **categories; /* or NULL */
    int category_count;      /* or 1 */
};

/* One variate at one point. Valid until the next is read. */
struct summary_row {
    const char **coordinates; /* by dimension */
    uint64_t point;
    int element, category;
    double made, failed;  /* runs at the point */
    const double *values; /* by column; NaN where missing */
};

struct summary {
    struct result *result;
    const struct statistic *statistics; /* all that it might hold */
    const char *study, *title, *sampler;
    const char *baseline, *precision_output; /* "" for none */
    double confidence, precision;
    bool precision_is_relative, precision_is_of_share;
    uint64_t point_count;
    int dimension_count;
    const char **dimensions, **dimension_units;
    const char ***labels; /* [dimension][level] */
    int *lengths;
    bool *is_numeric;
    const char **factors; /* NULL-terminated; empty without sensitivity */
    struct summary_output *outputs;
    int output_count;
    struct summary_column *columns;
    int column_count;
    int status_count; /* that the file lists */
    double status_counts[RUN_STATUS_COUNT];
    double *made, *failed; /* by point */
    const double *trusted; /* by point, or NULL */
    const double *reached; /* by point, or NULL */
};

/* It lives as long as the result is open. */
bool summary_read(struct result *result, struct summary *summary, struct error *error);

/* Keeps only these outputs, whose names end with NULL. */
bool summary_choose(struct summary *summary, const char *const *names, struct error *error);

/* All the values of the variable NAME + SUFFIX, `width` for each point; and an attribute of it, or
 * of the file if `name` is NULL. After a fault they are NaN or "", which summary_check tells of. */
const double *summary_values(const struct summary *summary, const char *name, const char *suffix,
                             size_t width);
const char *summary_text_of(const struct summary *summary, const char *name, const char *suffix,
                            const char *attribute);
const char **summary_words_of(const struct summary *summary,
                              const char *attribute); /* of the file */
bool summary_check(const struct summary *summary, struct error *error);

/* As in "case = wide, wall_angle = 45". It lives as long as the result is open. */
const char *summary_point_text(const struct summary *summary, uint64_t point);

/* The coordinates of a point, by dimension. */
void summary_locate(const struct summary *summary, uint64_t point, const char **coordinates);

/* Calls back with each row of an output: by point, element and category. */
bool summary_rows(const struct summary *summary, const struct summary_output *output,
                  void (*visit)(const struct summary_row *row, void *context), void *context,
                  struct error *error);
