/* The variables of a result file, ready to be written point by point. */
#pragma once

#include "src/result/layout.h"
#include "src/result/verdicts.h"

struct statistic_variable {
    const struct statistic *statistic;
    int output;
    struct slab_buffer slab;
};

struct result_variables {
    struct run_variable *runs; /* NULL without per-run data; else ends with a NULL name */
    struct slab_buffer status;
    struct statistic_variable *statistics; /* by output; ends with a NULL statistic */
    struct verdicts verdicts;
    struct slab_buffer objective[3]; /* its estimate, and the ends of its interval */
    struct slab_buffer trusted;
    struct slab_buffer status_count, tally_size;
    int tally;
};

/* Run it before and after dataset_end_definitions. It lives in the dataset's pool. */
struct result_variables result_define(struct dataset *dataset, const struct plan *plan,
                                      const struct stage *stages, bool with_runs);

void result_variables_close(struct result_variables *variables);
