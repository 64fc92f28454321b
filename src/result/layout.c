/* Dimensions, parameters and per-run variables. docs/result-file.md describes them. */
#include "src/result/layout.h"

#include <math.h>

struct run_variable *layout_run_variables(const struct plan *plan, struct pool *pool)
{
    const struct study *study = plan->study;
    struct run_variable *variables =
        pool_allocate(pool, plan->factor_count + 2 * study->output_count + 1, sizeof *variables);
    const struct extra_simulations *extra = methods_extra(plan);
    struct run_variable *next = variables;
    for (int i = 0; i < plan->factor_count; i++) {
        const struct parameter *field = &study->parameters[plan->factors[i]];
        *next++ = (struct run_variable){field->name,
                                        field->type,
                                        field->unit,
                                        field->help,
                                        field_categories(field->type, field->categories),
                                        NULL,
                                        i,
                                        1,
                                        1,
                                        true};
    }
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
                                      true};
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

int layout_field(struct dataset *dataset, const struct run_variable *field, struct shape shape)
{
    if (field->dimension)
        shape = shape_along(
            shape, dataset_numbered(dataset, field->dimension, field->length, 1, field->dimension));
    int variable = dataset_variable(dataset, field->name, type_of(field->type), shape, field->unit,
                                    field->help);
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
         sweep++)
        shape = shape_along(
            shape, layout_sweep(dataset, &plan->study->parameters[sweep->parameter], sweep->value));
    return shape;
}

static int level_at(const struct plan *plan, int parameter, uint64_t point)
{
    for (int i = 0; i < plan->sweep_count; i++)
        if (plan->sweeps[i].parameter == parameter)
            return plan_level(&plan->sweeps[i], point);
    return 0;
}

void layout_constant(struct dataset *dataset, const struct plan *plan, int parameter,
                     uint64_t point, const struct shape *cases)
{
    const struct parameter *field = &plan->study->parameters[parameter];
    int count = cases ? plan->experiment.case_count : 1;
    int level = level_at(plan, parameter, point);
    int length = 1;
    for (int i = 0; field->type == FIELD_LIST && i < count; i++) {
        int items = plan_value(plan, point + i * plan->points_per_case, parameter)->count;
        length = items > length ? items : length;
    }

    const char **words = pool_allocate(&dataset->pool, count + 1, sizeof(char *));
    double *numbers = pool_allocate(&dataset->pool, count * length, sizeof(double));
    for (int i = 0; i < count * length; i++) {
        const struct value *value =
            plan_value(plan, point + i / length * plan->points_per_case, parameter);
        numbers[i] = i % length < value->count ? value->numbers[level + i % length] : NAN;
        words[i / length] = value_label(field, value, level);
    }

    struct shape shape = cases ? *cases : (struct shape){0};
    if (is_text(field)) {
        dataset_words(dataset, field->name, shape, words, field->help);
        return;
    }
    const char *items =
        field->type == FIELD_LIST ? pool_print(&dataset->pool, "%s_item", field->name) : NULL;
    struct run_variable own = {field->name,
                               field->type,
                               field->unit,
                               field->help,
                               .dimension = items,
                               .length = length,
                               .may_be_missing = field->type != FIELD_INTEGER};
    slab_put_all(dataset, layout_field(dataset, &own, shape), numbers, count * length);
}
