/* An experiment, parsed: its settings, and every input's value in every case.
 *
 * The user's variables and derived outputs are added to a copy of the study, after its own
 * parameters and outputs and in the order of their names. So the rest of the engine treats them
 * like any other. */
#pragma once

#include "src/experiment/measure.h"
#include "src/experiment/settings.h"
#include "src/experiment/value.h"
#include "src/formula/order.h"

struct correlation {
    int inputs[2];
    double rank;
    int line;
};

/* A column of a variable's table. */
struct row_column {
    int variable, index;
};

/* A formula that may name outputs: that of a derived output, a statistic or an event. */
struct late_formula {
    const struct formula *formula;
    int line;
};

struct experiment {
    struct settings settings;  /* whose study is that copy */
    const struct study *model; /* the study itself */
    bool has_cases;
    int case_count;          /* 1 without cases */
    const char **case_names; /* NULL-terminated */
    struct value **values;   /* [case_count][parameter_count]; cases share what they leave alone */

    struct scope scope; /* the inputs, then the outputs, then the row columns */
    int *lines;         /* [symbol] on which a variable or derived output is declared */
    bool *is_named;     /* [symbol] by some formula */
    struct row_column *row_columns;
    struct definition *derived; /* [symbol] of the derived outputs */
    struct order derived_order;
    struct correlation *correlations;
    int correlation_count;
    struct requirement *requirements; /* in the order of their names */
    int requirement_count;
    const struct objective *objective; /* or NULL */
    const struct event *event;         /* or NULL */
    int simulated_outputs;             /* the study's and the derived ones; an event's follow */
    struct late_formula *late_formulas;
    int late_formula_count;
};

/* Reads into `input` the tables that it lacks. */
bool experiment_read(struct input *input, const struct study *const *studies, struct pool *pool,
                     struct experiment *experiment, struct error *error);

static inline const struct value *experiment_value(const struct experiment *experiment, int of_case,
                                                   int parameter)
{
    return experiment->values[of_case * experiment->settings.study->parameter_count + parameter];
}
