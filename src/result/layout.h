/* Which variables of a result hold a row's columns, and the parts that results and replays share.
 */
#pragma once

#include "src/methods/methods.h"
#include "src/result/provenance.h"
#include "src/study/status.h"

#define RESULT_FORMAT 1

/* A variable along `run`. For one run it holds, simulation by simulation, `length` consecutive
 * columns. */
struct run_variable {
    const char *name;
    enum field_type type;
    const char *unit, *help;
    const char *const *categories;
    const char *dimension; /* the output's own, or NULL */
    int column, length, simulations;
    bool may_be_missing;
    const char *label;
    struct slab_buffer slab;
};

/* Ends with a NULL name. */
struct run_variable *layout_run_variables(const struct plan *plan, struct pool *pool);

static inline int run_variable_column(const struct plan *plan, const struct run_variable *variable,
                                      int value)
{
    return variable->column + value / variable->length * plan->element_count +
           value % variable->length;
}

/* Gives a variable its field's label, if the field has one. */
void layout_label(struct dataset *dataset, const char *variable, const char *label);

/* A variable of a field's type, with its flags. */
int layout_field(struct dataset *dataset, const struct run_variable *field, struct shape shape);

/* The dimensions of the points: `case`, then the sweeps. */
struct shape layout_points(struct dataset *dataset, const struct plan *plan);

/* An input that does not vary by run: at one point if the shape is empty, and else along the cases
 * or along all the points. */
void layout_constant(struct dataset *dataset, const struct plan *plan, int input, uint64_t point,
                     struct shape shape);

/* The attributes that list the outputs and the sampled inputs. */
void layout_roles(struct dataset *dataset, const struct plan *plan, bool of_one_run);

void layout_tables(struct dataset *dataset, const struct plan *plan);

/* The other global attributes, and the input tables. `content` is "result" or "replay". */
void layout_provenance(struct dataset *dataset, const struct plan *plan, const char *content,
                       const struct provenance *provenance);
