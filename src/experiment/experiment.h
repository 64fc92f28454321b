/* An experiment, parsed: its settings, and every parameter's value in every case. */
#pragma once

#include "src/experiment/settings.h"
#include "src/experiment/value.h"

struct experiment {
    struct settings settings;
    bool has_cases;
    int case_count;          /* 1 without cases */
    const char **case_names; /* NULL-terminated */
    struct value **values;   /* [case_count][parameter_count]; cases share what they leave alone */
};

/* Reads into `input` the tables that it lacks. */
bool experiment_read(struct input *input, const struct study *const *studies, struct pool *pool,
                     struct experiment *experiment, struct error *error);

static inline const struct value *experiment_value(const struct experiment *experiment, int of_case,
                                                   int parameter)
{
    return experiment->values[of_case * experiment->settings.study->parameter_count + parameter];
}
