/* Orders each case's formulas, and gives them their operands. */
#include "src/plan/inputs.h"

#include "src/base/text.h"
#include "src/plan/factors.h"

#include <stdlib.h>

static int case_of(const struct plan *plan, uint64_t point)
{
    return (int)(point / plan->points_per_case);
}

static bool is_among(const struct order *order, int input)
{
    for (int i = 0; i < order->count; i++)
        if (order->symbols[i] == input)
            return true;
    return false;
}

bool inputs_vary_by_run(const struct plan *plan, int of_case, int input)
{
    return plan->inputs[input].variation == VARIES_BY_RUN &&
           (experiment_value(&plan->experiment, of_case, input)->kind == VALUE_DRAWN ||
            is_among(&plan->run_formulas[of_case], input));
}

/* The column of a variable's table that a symbol stands for, or NULL. */
static const struct row_column *row_column_of(const struct plan *plan, int symbol)
{
    int index = symbol - plan->study->parameter_count - plan->study->output_count;
    return index >= 0 ? &plan->experiment.row_columns[index] : NULL;
}

static struct operand find_operand(const void *context, int symbol)
{
    const struct run_columns *runs = context;
    const struct plan *plan = runs->plan;
    const struct row_column *column = row_column_of(plan, symbol);
    int input = column ? column->variable : symbol;
    if (input >= plan->study->parameter_count) {
        const struct output_place *place = &plan->places[symbol - plan->study->parameter_count];
        return (struct operand){runs->elements + place->element * runs->stride, true, place->length,
                                runs->stride};
    }
    const struct input_place *place = &plan->inputs[input];
    struct operand operand = {.stride = 1};
    if (runs->inputs && place->variation == VARIES_BY_RUN)
        operand = (struct operand){runs->inputs + place->column * runs->stride, true, place->length,
                                   runs->stride};
    else
        operand.values = plan_numbers(plan, runs->point, input, &operand.length);
    if (column) {
        const struct drawn_rows *rows = plan_value(plan, runs->point, input)->rows;
        operand.table = rows->columns[column->index];
        operand.table_rows = rows->count;
    }
    return operand;
}

/* A whole number may be off by rounding. One that is none is left as it is, to be refused. */
static void evaluate(const struct run_columns *runs, enum isa isa, int input, double *values,
                     size_t stride)
{
    const struct value *value = plan_value(runs->plan, runs->point, input);
    for (int item = 0; item < value->count; item++)
        inputs_evaluate(runs, isa, &value->formulas[item], values + item * stride);
    for (size_t i = 0;
         runs->plan->study->parameters[input].type == FIELD_INTEGER && i < runs->count; i++)
        values[i] = fabs(values[i] - rint(values[i])) < 1e-9 ? rint(values[i]) + 0.0 : values[i];
}

static bool check_number(const struct plan *plan, int input, double number, struct error *error)
{
    const struct parameter *field = &plan->study->parameters[input];
    if (isnan(number) && !plan_is_variable(plan, input))
        return refuse(error, "%s: its formula gives no finite value, or names one that is missing",
                      field->name);
    return isnan(number) || field_categories(field->type, field->categories) ||
           field_check(field, number, error) || locate(error, "%s: ", field->name);
}

static bool work_out_points(struct plan *plan, int of_case, int input, struct error *error)
{
    struct input_place *place = &plan->inputs[input];
    const struct value *value = experiment_value(&plan->experiment, of_case, input);
    if (!place->by_point)
        place->by_point =
            pool_allocate(&plan->pool, plan->point_count * place->length, sizeof(double));
    for (uint64_t point = of_case * plan->points_per_case; case_of(plan, point) == of_case;
         point++) {
        double *numbers = place->by_point + point * place->length;
        evaluate(&(struct run_columns){plan, point, 1}, ISA_GENERIC, input, numbers, 1);
        for (int item = 0; item < value->count; item++)
            if (!check_number(plan, input, numbers[item], error))
                return plan_locate(plan, point, value->line, error);
    }
    return true;
}

static enum variation variation_of(const struct value *value, const enum variation *known)
{
    enum variation most = value->kind == VALUE_DRAWN   ? VARIES_BY_RUN
                          : value->kind == VALUE_SWEEP ? VARIES_BY_POINT
                                                       : VARIES_BY_CASE;
    for (int item = 0; known && item < value->count; item++) {
        const struct formula *formula = &value->formulas[item];
        for (int i = 0; i < formula->mention_count; i++) {
            int input = formula->mentions[i].needs;
            most = known[input] > most ? known[input] : most;
        }
    }
    return most;
}

static bool check_elements(const struct plan *plan, const struct formula *formulas, int count,
                           int line, struct error *error)
{
    int inputs = plan->study->parameter_count;
    for (const struct formula *formula = formulas; formula && formula < formulas + count;
         formula++) {
        for (const struct mention *mention = formula->mentions;
             mention < formula->mentions + formula->mention_count; mention++) {
            int symbol = mention->symbol;
            int length = mention->element == 0 ? 0
                         : symbol < inputs     ? plan->inputs[symbol].length
                                               : plan->places[symbol - inputs].length;
            if (mention->element <= length)
                continue;
            error_set(error, EXIT_BAD_INPUT, "%s has at most %d elements, numbered from 1",
                      plan->experiment.scope.names[symbol], length);
            formula_blame(formula, mention->position, error);
            return input_locate(&plan->input, line, error);
        }
    }
    return true;
}

/* The two arrays are room for one case's inputs. */
static bool lay_out_case(struct plan *plan, int of_case, struct definition *definitions,
                         enum variation *variations, struct error *error)
{
    const struct experiment *experiment = &plan->experiment;
    int count = plan->study->parameter_count;
    for (int input = 0; input < count; input++) {
        const struct value *value = experiment_value(experiment, of_case, input);
        definitions[input] =
            (struct definition){value->formulas, value->formulas ? value->count : 0};
        variations[input] = variation_of(value, NULL);
        if (!check_elements(plan, value->formulas, value->count, value->line, error))
            return false;
    }
    struct order order;
    int culprit;
    if (!formula_order(definitions, count, experiment->scope.names, &plan->pool, &order, &culprit,
                       error))
        return input_locate(&plan->input, experiment_value(experiment, of_case, culprit)->line,
                            error);

    struct order *by_run = &plan->run_formulas[of_case];
    by_run->symbols = order.symbols;
    for (int i = 0; i < order.count; i++) {
        int input = order.symbols[i];
        variations[input] = variation_of(experiment_value(experiment, of_case, input), variations);
        if (variations[input] == VARIES_BY_RUN)
            by_run->symbols[by_run->count++] = input;
        else if (!work_out_points(plan, of_case, input, error))
            return false;
    }
    for (int input = 0; input < count; input++)
        if (variations[input] > plan->inputs[input].variation)
            plan->inputs[input].variation = variations[input];
    return true;
}

bool inputs_lay_out(struct plan *plan, struct error *error)
{
    const struct experiment *experiment = &plan->experiment;
    int count = plan->study->parameter_count;
    plan->inputs = pool_allocate(&plan->pool, count, sizeof *plan->inputs);
    plan->run_formulas = pool_allocate(&plan->pool, experiment->case_count, sizeof(struct order));
    for (int input = 0; input < count; input++) {
        int *length = &plan->inputs[input].length;
        *length = 1;
        for (int i = 0;
             plan->study->parameters[input].type == FIELD_LIST && i < experiment->case_count; i++)
            *length = (int)fmax(*length, experiment_value(experiment, i, input)->count);
    }
    struct definition *definitions = pool_allocate(&plan->pool, count, sizeof *definitions);
    enum variation *variations = pool_allocate(&plan->pool, count, sizeof *variations);
    for (int of_case = 0; of_case < experiment->case_count; of_case++)
        if (!lay_out_case(plan, of_case, definitions, variations, error))
            return false;
    for (struct input_place *place = plan->inputs; place < plan->inputs + count; place++) {
        place->column = plan->input_columns;
        plan->input_columns += place->variation == VARIES_BY_RUN ? place->length : 0;
    }
    return true;
}

bool inputs_check_elements(const struct plan *plan, struct error *error)
{
    const struct experiment *experiment = &plan->experiment;
    for (const struct late_formula *late = experiment->late_formulas;
         late < experiment->late_formulas + experiment->late_formula_count; late++)
        if (!check_elements(plan, late->formula, 1, late->line, error))
            return false;
    return true;
}

void inputs_draw(const struct run_columns *runs)
{
    const struct plan *plan = runs->plan;
    int of_case = case_of(plan, runs->point);
    factors_correlate(runs);
    for (int input = 0; input < plan->study->parameter_count; input++) {
        const struct input_place *place = &plan->inputs[input];
        if (place->variation != VARIES_BY_RUN)
            continue;
        const struct value *value = experiment_value(&plan->experiment, of_case, input);
        double *column = runs->inputs + place->column * runs->stride;
        if (value->kind == VALUE_DRAWN) {
            (runs->are_scores ? distribution_invert_scores
                              : distribution_invert)(&value->distribution, column, runs->count);
            continue;
        }
        int count = 0;
        const double *numbers = inputs_vary_by_run(plan, of_case, input)
                                    ? NULL
                                    : plan_numbers(plan, runs->point, input, &count);
        for (int item = 0; item < place->length; item++)
            for (size_t i = 0; i < runs->count; i++)
                column[item * runs->stride + i] = item < count ? numbers[item] : NAN;
    }
}

void inputs_work_out(const struct run_columns *runs, enum isa isa)
{
    const struct order *order = &runs->plan->run_formulas[case_of(runs->plan, runs->point)];
    for (int i = 0; i < order->count; i++)
        evaluate(runs, isa, order->symbols[i],
                 runs->inputs + runs->plan->inputs[order->symbols[i]].column * runs->stride,
                 runs->stride);
}

void inputs_evaluate(const struct run_columns *runs, enum isa isa, const struct formula *formula,
                     double *results)
{
    LANE_VARIANT(formula_evaluate, isa)
    (formula, (struct operands){find_operand, runs}, runs->count, results);
}

void inputs_derive_outputs(const struct run_columns *runs, enum isa isa)
{
    const struct plan *plan = runs->plan;
    const struct experiment *experiment = &plan->experiment;
    for (int i = 0; i < experiment->derived_order.count; i++) {
        int symbol = experiment->derived_order.symbols[i];
        double *results =
            runs->elements +
            plan->places[symbol - plan->study->parameter_count].element * runs->stride;
        inputs_evaluate(runs, isa, experiment->derived[symbol].formulas, results);
    }
}

bool inputs_store(const struct run_columns *runs, size_t run, void *parameters, double *room,
                  struct error *error)
{
    const struct plan *plan = runs->plan;
    int of_case = case_of(plan, runs->point);
    const struct order *order = &plan->run_formulas[of_case];
    bool valid = true;
    for (int i = order->count - 1; i >= 0; i--) { /* so that the message is of the first cause */
        int input = order->symbols[i];
        const struct parameter *field = &plan->study->parameters[input];
        struct value value = {.count = experiment_value(&plan->experiment, of_case, input)->count,
                              .numbers = room + plan->inputs[input].column};
        for (int item = 0; item < value.count; item++) {
            double *number =
                runs->inputs + (plan->inputs[input].column + item) * runs->stride + run;
            value.numbers[item] = *number;
            if (check_number(plan, input, *number, error))
                continue;
            valid = false;
            if (field->type == FIELD_INTEGER) /* a result could not hold it */
                *number = NAN;
        }
        if (valid && !plan_is_variable(plan, input))
            value_store(field, &value, 0, parameters);
    }
    return valid;
}
