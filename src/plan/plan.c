/* From an experiment to its points and columns. */
#include "src/plan/plan.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/plan/factors.h"
#include "src/plan/inputs.h"

#include <math.h>
#include <stdlib.h>

static int by_line(const void *a, const void *b)
{
    return ((const struct sweep *)a)->value->line - ((const struct sweep *)b)->value->line;
}

static bool lay_out_points(struct plan *plan, struct error *error)
{
    const struct experiment *experiment = &plan->experiment;
    plan->sweeps = pool_allocate(&plan->pool, plan->study->parameter_count, sizeof(struct sweep));
    plan->points_per_case = 1;
    for (int i = plan->study->parameter_count - 1; i >= 0; i--) {
        const struct value *value = experiment_value(experiment, 0, i);
        if (value->kind != VALUE_SWEEP)
            continue;
        plan->sweeps[plan->sweep_count++] = (struct sweep){i, value, plan->points_per_case};
        plan->points_per_case *= value->count;
        if (plan->points_per_case * experiment->case_count > POINT_LIMIT ||
            plan->sweep_count > SWEEP_LIMIT) {
            error_set(error, EXIT_BAD_INPUT,
                      "sweeps multiply, and these pass the limit of %d points or %d "
                      "sweeps; draw some parameters from distributions instead",
                      POINT_LIMIT, SWEEP_LIMIT);
            return input_locate(&plan->input, value->line, error);
        }
    }
    plan->point_count = plan->points_per_case * experiment->case_count;
    qsort(plan->sweeps, plan->sweep_count, sizeof(struct sweep), by_line);
    return true;
}

bool plan_check_factor_limit(const struct plan *plan, enum setting blamed, struct error *error)
{
    if (plan->draw_count <= FACTOR_LIMIT)
        return true;
    error_set(error, EXIT_BAD_INPUT, "this takes at most %d sampled parameters, and there are %d",
              FACTOR_LIMIT, plan->draw_count);
    return input_locate(&plan->input, plan->settings->lines[blamed], error);
}

static double greatest_value(const struct plan *plan, int parameter)
{
    double greatest = 1;
    for (int of_case = 0; of_case < plan->experiment.case_count; of_case++) {
        const struct value *value = experiment_value(&plan->experiment, of_case, parameter);
        double low;
        double high = 1;
        if (value->kind == VALUE_DRAWN)
            distribution_extent(&value->distribution, &low, &high);
        else if (inputs_vary_by_run(plan, of_case, parameter))
            high = plan->study->parameters[parameter].high;
        else if (value->kind == VALUE_FORMULA)
            for (uint64_t i = 0; i < plan->points_per_case; i++)
                high = fmax(high,
                            plan->inputs[parameter].by_point[of_case * plan->points_per_case + i]);
        else
            for (int level = 0; level < value->count; level++)
                high = fmax(high, value->numbers[level]);
        greatest = fmax(greatest, high);
    }
    return greatest;
}

bool plan_lay_out_columns(struct plan *plan, struct error *error)
{
    const struct study *study = plan->study;
    const struct settings *settings = plan->settings;
    int terms = plan->needs.terms;
    plan->simulation_count = 1 + plan->needs.extra_simulations;
    plan->term_count = terms > 0 || settings->baseline >= 0 ? TERM_METHOD + terms : 1;
    plan->replicate_count = terms > 0 || settings->sampler != SAMPLER_RANDOM ? REPLICATES : 1;
    plan->places = pool_allocate(&plan->pool, study->output_count, sizeof *plan->places);
    for (int i = 0; i < study->output_count; i++) {
        const struct output *output = &study->outputs[i];
        double length = output->dimension ? output->length : 1;
        if (output->length_from)
            length = greatest_value(plan, study_parameter_index(study, output->length_from));
        int kinds = output->type == FIELD_CATEGORY ? words_count(output->categories) : 1;
        if ((plan->element_count + length) * plan->simulation_count > ROW_VALUE_LIMIT ||
            (plan->variate_count + length * kinds) * plan->term_count * plan->replicate_count >
                TALLY_SUM_LIMIT) {
            error_set(error, EXIT_BAD_INPUT,
                      "output %s, with %.0f values a run, passes the limit on what "
                      "a point's statistics may hold; shorten it, or use sampler = random without "
                      "sensitivity",
                      output->name, length);
            return input_locate(&plan->input, 0, error);
        }
        plan->places[i] =
            (struct output_place){(int)length, plan->element_count, kinds, plan->variate_count};
        plan->element_count += (int)length;
        plan->simulated_elements += i < plan->experiment.simulated_outputs ? (int)length : 0;
        plan->variate_count += (int)length * kinds;
    }
    plan->required_variate = plan->variate_count;
    plan->variate_count += VARIATES_PER_REQUIREMENT * plan->experiment.requirement_count;
    plan->column_count = plan_column(plan, plan->simulation_count, 0);
    return inputs_check_elements(plan, error);
}

bool plan_read(struct plan *plan, const struct study *const *studies, struct shard shard,
               struct error *error)
{
    if (!experiment_read(&plan->input, studies, &plan->pool, &plan->experiment, error))
        return false;
    plan->settings = &plan->experiment.settings;
    plan->study = plan->settings->study;
    plan->shard = shard;
    plan->needs.identity = "";
    return lay_out_points(plan, error) && inputs_lay_out(plan, error) &&
           factors_find(plan, error) &&
           (plan->settings->sampler != SAMPLER_SOBOL ||
            plan_check_factor_limit(plan, SETTING_SAMPLER, error));
}

void plan_free(struct plan *plan)
{
    input_free(&plan->input);
    pool_free(&plan->pool);
}

const double *plan_numbers(const struct plan *plan, uint64_t point, int input, int *count)
{
    const struct value *value = plan_value(plan, point, input);
    *count = value->kind == VALUE_SWEEP ? 1 : value->count;
    if (value->kind == VALUE_FORMULA)
        return plan->inputs[input].by_point + point * plan->inputs[input].length;
    for (int i = 0; value->kind == VALUE_SWEEP && i < plan->sweep_count; i++)
        if (plan->sweeps[i].parameter == input)
            return value->numbers + plan_level(&plan->sweeps[i], point);
    return value->numbers;
}

void plan_parameters(const struct plan *plan, uint64_t point, void *parameters)
{
    const struct parameter *fields = plan->study->parameters;
    int of_case = (int)(point / plan->points_per_case);
    for (int i = 0; i < plan->experiment.model->parameter_count; i++) {
        const struct value *value = experiment_value(&plan->experiment, of_case, i);
        int count;
        if (value->kind == VALUE_CONSTANT)
            value_store(&fields[i], value, 0, parameters);
        else if (value->kind == VALUE_FORMULA && !inputs_vary_by_run(plan, of_case, i))
            value_store(&fields[i],
                        &(struct value){.count = value->count,
                                        .numbers = (double *)plan_numbers(plan, point, i, &count)},
                        0, parameters);
    }
    for (const struct sweep *sweep = plan->sweeps; sweep < plan->sweeps + plan->sweep_count;
         sweep++)
        if (!plan_is_variable(plan, sweep->parameter))
            value_store(&fields[sweep->parameter], sweep->value, plan_level(sweep, point),
                        parameters);
}

uint64_t plan_point_in_file(const struct plan *plan, uint64_t position)
{
    uint64_t point = 0;
    for (int i = plan->sweep_count - 1; i >= 0; i--) {
        point += position % plan->sweeps[i].value->count * plan->sweeps[i].stride;
        position /= plan->sweeps[i].value->count;
    }
    return point + position * plan->points_per_case;
}

uint64_t plan_baseline_point(const struct plan *plan, uint64_t point)
{
    return plan->settings->baseline * plan->points_per_case + point % plan->points_per_case;
}

/* Every shard takes a slice of every point, since points differ in cost. The slices rotate, so that
 * points with few runs spread too. Only a whole point can be searched or stopped early. */
struct block plan_share(const struct plan *plan, uint64_t point)
{
    uint64_t runs = plan->settings->runs;
    uint64_t shards = plan->shard.count;
    if (plan->needs.stops_early || plan->needs.preliminary_runs > 0)
        return (struct block){point, 0, point % shards == (uint64_t)plan->shard.index ? runs : 0};
    uint64_t slice = (plan->shard.index + point % plan->points_per_case) % shards;
    uint64_t first = slice * runs / shards;
    return (struct block){point, first, (slice + 1) * runs / shards - first};
}

void plan_describe_point(const struct plan *plan, uint64_t point, struct buffer *text)
{
    const char *comma = "";
    if (plan->experiment.has_cases) {
        buffer_print(text, "case = %s", plan->experiment.case_names[point / plan->points_per_case]);
        comma = ", ";
    }
    for (const struct sweep *sweep = plan->sweeps; sweep < plan->sweeps + plan->sweep_count;
         sweep++) {
        const struct parameter *field = &plan->study->parameters[sweep->parameter];
        int level = plan_level(sweep, point);
        const char *label = value_label(field, sweep->value, level);
        buffer_print(text, "%s%s = %s", comma, field->name,
                     label ? label : NUMBER_TEXT(sweep->value->numbers[level]));
        comma = ", ";
    }
}

void plan_describe_points(const struct plan *plan, uint64_t first, uint64_t count,
                          struct buffer *text)
{
    if (plan->point_count == 1)
        return;
    buffer_print(text, " at ");
    plan_describe_point(plan, first, text);
    if (count > 1)
        buffer_print(text, " and %.0f more point%s", (double)(count - 1), count > 2 ? "s" : "");
}

bool plan_locate(const struct plan *plan, uint64_t point, int line, struct error *error)
{
    struct buffer where = {0};
    plan_describe_point(plan, point, &where);
    if (where.size > 0)
        error_append(error, " (at %s)", where.data);
    buffer_free(&where);
    error->status = EXIT_BAD_INPUT;
    return input_locate(&plan->input, line, error);
}
