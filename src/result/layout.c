/* Dimensions, parameters and per-run variables. docs/result-file.md describes them. */
#include "src/result/layout.h"

#include <math.h>

static struct run_variable input_variable(const struct plan *plan, int input, struct pool *pool)
{
    const struct parameter *field = &plan->study->parameters[input];
    return (struct run_variable){
        field->name,
        field->type,
        field->unit,
        field->help,
        field_categories(field->type, field->categories),
        field->type == FIELD_LIST ? pool_print(pool, "%s_item", field->name) : NULL,
        plan->inputs[input].column,
        plan->inputs[input].length,
        1,
        true,
        field->label};
}

struct run_variable *layout_run_variables(const struct plan *plan, struct pool *pool)
{
    const struct study *study = plan->study;
    struct run_variable *variables = pool_allocate(
        pool, study->parameter_count + 2 * study->output_count + 1, sizeof *variables);
    const struct extra_simulations *extra = methods_extra(plan);
    struct run_variable *next = variables;
    for (int i = 0; i < study->parameter_count; i++)
        if (plan->inputs[i].variation == VARIES_BY_RUN)
            *next++ = input_variable(plan, i, pool);
    for (int i = 0; i < study->output_count; i++) {
        const struct output *field = &study->outputs[i];
        const struct output_place *place = &plan->places[i];
        struct run_variable output = {field->name,
                                      field->type,
                                      field->unit,
                                      field->help,
                                      field->type == FIELD_CATEGORY ? field->categories : NULL,
                                      field->dimension,
                                      plan_column(plan, 0, place->element),
                                      place->length,
                                      1,
                                      true,
                                      field->label};
        *next++ = output;
        if (!extra || field->type == FIELD_CATEGORY)
            continue;
        output.name = pool_print(pool, "%s%s", field->name, extra->suffix);
        output.help = pool_print(pool, "%s %s", field->name, extra->help);
        output.column = plan_column(plan, 1, place->element);
        output.simulations = plan->simulation_count - 1;
        *next++ = output;
    }
    return variables;
}

static nc_type type_of(enum field_type type)
{
    return type == FIELD_INTEGER                            ? NC_INT
           : type == FIELD_SWITCH || type == FIELD_CATEGORY ? NC_BYTE
                                                            : NC_DOUBLE;
}

void layout_label(struct dataset *dataset, const char *variable, const char *label)
{
    if (label)
        dataset_text(dataset, dataset_find(dataset, variable), "label", label);
}

int layout_field(struct dataset *dataset, const struct run_variable *field, struct shape shape)
{
    if (field->dimension)
        shape = shape_along(
            shape, dataset_numbered(dataset, field->dimension, field->length, 1, field->dimension));
    int variable = dataset_variable(dataset, field->name, type_of(field->type), shape, field->unit,
                                    field->help);
    layout_label(dataset, field->name, field->label);
    if (field->may_be_missing)
        dataset_allow_missing(dataset, variable);
    if (field->categories)
        dataset_flags(dataset, variable, field->categories);
    return variable;
}

static bool is_text(const struct parameter *field)
{
    return field->type == FIELD_SWITCH || field->type == FIELD_CATEGORY ||
           field->type == FIELD_TABLE;
}

static int layout_sweep(struct dataset *dataset, const struct parameter *field,
                        const struct value *value)
{
    if (is_text(field)) {
        const char **words = pool_allocate(&dataset->pool, value->count + 1, sizeof(char *));
        for (int i = 0; i < value->count; i++)
            words[i] = value_label(field, value, i);
        return dataset_labelled(dataset, field->name, words, field->help);
    }
    struct shape own = {1, {dataset_dimension(dataset, field->name, value->count)}};
    int variable =
        dataset_variable(dataset, field->name, type_of(field->type), own, field->unit, field->help);
    slab_put_all(dataset, variable, value->numbers, value->count);
    return own.dimensions[0];
}

struct shape layout_points(struct dataset *dataset, const struct plan *plan)
{
    struct shape shape = {0};
    if (plan->experiment.has_cases)
        shape = shape_along(shape,
                            dataset_labelled(dataset, "case", plan->experiment.case_names, "case"));
    for (const struct sweep *sweep = plan->sweeps; sweep < plan->sweeps + plan->sweep_count;
         sweep++) {
        const struct parameter *field = &plan->study->parameters[sweep->parameter];
        shape = shape_along(shape, layout_sweep(dataset, field, sweep->value));
        layout_label(dataset, field->name, field->label);
    }
    return shape;
}

static const char *label_at(const struct plan *plan, uint64_t point, int input,
                            const double *number)
{
    const struct parameter *field = &plan->study->parameters[input];
    const struct value *value = plan_value(plan, point, input);
    if (field->type == FIELD_TABLE)
        return value_label(field, value, (int)(number - value->numbers));
    return isnan(*number) ? "" : field_categories(field->type, field->categories)[(int)*number];
}

void layout_constant(struct dataset *dataset, const struct plan *plan, int input, uint64_t point,
                     struct shape shape)
{
    const struct parameter *field = &plan->study->parameters[input];
    bool by_case = shape.rank == 1 && plan->experiment.has_cases;
    size_t count = shape.rank == 0 ? 1
                   : by_case       ? (size_t)plan->experiment.case_count
                                   : plan->point_count;
    struct run_variable own = input_variable(plan, input, &dataset->pool);
    own.may_be_missing = field->type != FIELD_INTEGER;
    if (count == 1 && field->type == FIELD_LIST)
        own.length = (int)fmax(1, plan_value(plan, point, input)->count);

    const char **labels = pool_allocate(&dataset->pool, count + 1, sizeof(char *));
    double *numbers = pool_allocate(&dataset->pool, count * own.length, sizeof(double));
    for (size_t i = 0; i < count; i++) {
        uint64_t at = shape.rank == 0 ? point
                      : by_case       ? i * plan->points_per_case
                                      : plan_point_in_file(plan, i);
        int items;
        const double *found = plan_numbers(plan, at, input, &items);
        for (int item = 0; item < own.length; item++)
            numbers[i * own.length + item] = item < items ? found[item] : NAN;
        labels[i] = is_text(field) ? label_at(plan, at, input, found) : NULL;
    }
    if (is_text(field)) {
        dataset_words(dataset, field->name, shape, labels, field->help);
        layout_label(dataset, field->name, field->label);
    } else {
        slab_put_all(dataset, layout_field(dataset, &own, shape), numbers, count * own.length);
    }
}
