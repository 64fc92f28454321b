/* The values of inputs that formulas give, at points and in runs. */
#pragma once

#include "src/plan/plan.h"

/* Finds what each input varies with, gives it its columns, and works out all formulas that name no
 * draw. */
bool inputs_lay_out(struct plan *plan, struct error *error);

/* Once the outputs have their places: refuses an element beyond the end of its series. */
bool inputs_check_elements(const struct plan *plan, struct error *error);

bool inputs_vary_by_run(const struct plan *plan, int of_case, int input);

/* Whether a formula is known to have the same value in every run of a point. */
bool inputs_is_certain(const struct plan *plan, uint64_t point, const struct formula *formula);

/* The opposite, for one input or output, numbered as in the scope. A searched value is not random.
 */
bool inputs_is_random(const struct plan *plan, uint64_t point, int symbol);

bool inputs_are_searched(const struct plan *plan, uint64_t point);

/* Consecutive runs of one point, as columns that are `stride` apart. */
struct run_columns {
    const struct plan *plan;
    uint64_t point;
    size_t count, stride;
    double *inputs;   /* [plan->input_columns] */
    double *elements; /* [plan->element_count], or NULL before the simulation */
    bool are_scores;  /* whether draws come as normal scores, and not as probabilities */
};

/* Turns the probabilities in the draws' columns into draws, and fills the columns that are constant
 * at this point. */
void inputs_draw(const struct run_columns *runs);

/* Then works out the inputs that depend on draws; and after the simulation, the derived outputs. */
void inputs_work_out(const struct run_columns *runs, enum isa isa);
void inputs_derive_outputs(const struct run_columns *runs, enum isa isa);

/* Any formula of the experiment, for each of the runs. */
void inputs_evaluate(const struct run_columns *runs, enum isa isa, const struct formula *formula,
                     double *results);

/* Puts one run's worked-out parameters into the study's struct, unless one is not valid. Lists go
 * into `room`, of plan->input_columns numbers. */
bool inputs_store(const struct run_columns *runs, size_t run, void *parameters, double *room,
                  struct error *error);
