/* Defines a result file's variables, and writes those that are known before any run. */
#include "src/result/define.h"

#include "src/statistics/quantiles.h"

#include <math.h>

static bool same_in_case(const struct plan *plan, int input, int of_case)
{
    uint64_t point = of_case * plan->points_per_case;
    if (plan->study->parameters[input].type == FIELD_TABLE)
        return plan_value(plan, 0, input)->tables[0] == plan_value(plan, point, input)->tables[0];
    int first_count;
    int count;
    const double *first = plan_numbers(plan, 0, input, &first_count);
    const double *numbers = plan_numbers(plan, point, input, &count);
    return count == first_count && memcmp(first, numbers, count * sizeof(double)) == 0;
}

/* Those that are neither swept nor stored by run: along nothing, the cases, or all the points. */
static void define_constants(struct dataset *dataset, const struct plan *plan, struct shape points)
{
    struct buffer names = {0};
    for (int i = 0; i < plan->study->parameter_count; i++) {
        enum variation variation = plan->inputs[i].variation;
        if (variation == VARIES_BY_RUN || plan_value(plan, 0, i)->kind == VALUE_SWEEP)
            continue;
        bool alike = true;
        for (int of_case = 1; of_case < plan->experiment.case_count && alike; of_case++)
            alike = same_in_case(plan, i, of_case);
        struct shape shape = points;
        shape.rank = variation == VARIES_BY_POINT ? points.rank : !alike;
        layout_constant(dataset, plan, i, 0, shape);
        if (shape.rank > 0)
            buffer_print(&names, "%s%s", names.size ? " " : "", plan->study->parameters[i].name);
    }
    if (names.size > 0)
        dataset_text(dataset, NC_GLOBAL, "point_parameters", names.data);
    buffer_free(&names);
}

static const char **factor_names(struct dataset *dataset, const struct plan *plan)
{
    const char **names = pool_allocate(&dataset->pool, plan->factor_count + 1, sizeof(char *));
    for (int i = 0; i < plan->factor_count; i++)
        names[i] = plan->factors[i].name;
    return names;
}

/* Deflate gains little on random numbers, and is used only where many runs will be missing. */
static bool is_sparse(const struct plan *plan)
{
    return plan->shard.count > 1 || plan->needs.stops_early;
}

static struct slab_buffer define_along_run(struct dataset *dataset, const struct plan *plan,
                                           const struct run_variable *field, struct shape shape)
{
    const struct extra_simulations *extra = methods_extra(plan);
    if (field->simulations > 1)
        shape = shape_along(shape, dataset_labelled(dataset, extra->dimension,
                                                    extra->labels(plan, &dataset->pool),
                                                    extra->dimension_help));
    int variable = layout_field(dataset, field, shape);
    if (is_sparse(plan))
        slab_compress(dataset, variable, false);
    return slab_open(dataset, variable);
}

static void define_runs(struct dataset *dataset, const struct plan *plan, struct shape points,
                        struct result_variables *variables)
{
    struct shape shape = shape_along(
        points, dataset_numbered(dataset, "run", plan->settings->runs, 0, "run number"));
    if (is_sparse(plan))
        slab_compress(dataset, dataset_find(dataset, "run"), true);
    struct run_variable status = {"status", FIELD_CATEGORY, NULL, "how the run ended",
                                  status_names_of(plan->study)};
    variables->status = define_along_run(dataset, plan, &status, shape);
    variables->runs = layout_run_variables(plan, &dataset->pool);
    for (struct run_variable *variable = variables->runs; variable->name; variable++)
        variable->slab = define_along_run(dataset, plan, variable, shape);
}

static struct shape along_axis(struct dataset *dataset, const struct plan *plan,
                               enum statistic_axis axis, struct shape shape)
{
    if (axis == ALONG_FACTOR)
        return shape_along(shape, dataset_labelled(dataset, "factor", factor_names(dataset, plan),
                                                   "sampled parameter"));
    return axis == ALONG_QUANTILE
               ? shape_along(shape, dataset_dimension(dataset, "quantile", QUANTILE_COUNT))
               : shape;
}

static struct slab_buffer define_statistic(struct dataset *dataset, const struct plan *plan,
                                           int output, const struct statistic *statistic,
                                           struct shape points)
{
    const struct output *field = &plan->study->outputs[output];
    struct pool *pool = &dataset->pool;
    struct shape shape = along_axis(dataset, plan, statistic->axis, points);
    if (field->dimension)
        shape =
            shape_along(shape, dataset_numbered(dataset, field->dimension,
                                                plan->places[output].length, 1, field->dimension));
    if (field->type == FIELD_CATEGORY && statistic->unit != AS_COUNT)
        shape =
            shape_along(shape, dataset_labelled(dataset, pool_print(pool, "%s_kind", field->name),
                                                field->categories, field->name));

    bool is_count = statistic->unit == AS_COUNT;
    const char *name = pool_print(pool, "%s%s", field->name, statistic->suffix);
    int variable = dataset_variable(dataset, name, is_count ? NC_INT64 : NC_DOUBLE, shape,
                                    statistic->unit == AS_OUTPUT ? field->unit : NULL,
                                    pool_print(pool, "%s %s", statistic->description, field->name));
    layout_label(dataset, name, field->label);
    if (!is_count)
        dataset_allow_missing(dataset, variable);
    if (statistic->offset ==
        catalogue->offset) /* a summary has no variable of the output itself to say this */
        dataset_text(dataset, variable, "comment", field->help);
    if (field->prefer && strcmp(statistic->suffix, "_mean") == 0)
        dataset_text(dataset, variable, "better",
                     field->prefer == PREFER_LOWER ? "lower" : "higher");
    return slab_open(dataset, variable);
}

static bool has_field(const struct study *study, const char *name)
{
    for (const struct output *field = study->outputs; field < study->outputs + study->output_count;
         field++)
        if (strcmp(field->name, name) == 0 ||
            (field->dimension && strcmp(field->dimension, name) == 0))
            return true;
    return study_parameter_index(study, name) >= 0;
}

static void define_statistics(struct dataset *dataset, const struct plan *plan, struct shape points,
                              struct result_variables *variables)
{
    struct shape levels = along_axis(dataset, plan, ALONG_QUANTILE, (struct shape){0});
    slab_put_all(dataset,
                 dataset_variable(dataset, "quantile", NC_DOUBLE, levels, NULL, "quantile level"),
                 quantile_levels, QUANTILE_COUNT);

    const struct statistic *wanted = methods_statistics(plan, &dataset->pool);
    struct buffer list = {0};
    for (int output = 0; output < plan->study->output_count; output++) {
        for (const struct statistic *statistic = wanted; statistic->suffix; statistic++) {
            const struct output *field = &plan->study->outputs[output];
            if (!statistic_suits(statistic, field->type) || field->without_statistics ||
                (statistic->gives_way &&
                 has_field(plan->study,
                           pool_print(&dataset->pool, "%s%s", field->name, statistic->suffix))))
                continue;
            struct statistic_variable variable = {
                statistic, output, define_statistic(dataset, plan, output, statistic, points)};
            buffer_append(&list, &variable, sizeof variable);
        }
    }
    buffer_append(&list, &(struct statistic_variable){0}, sizeof(struct statistic_variable));
    variables->statistics = pool_take(&dataset->pool, &list);
}

static void define_tallies(struct dataset *dataset, struct shape points,
                           struct result_variables *variables)
{
    variables->tally_size =
        slab_open(dataset, dataset_variable(dataset, "tally_size", NC_INT64, points, "byte",
                                            "size of the point's part of tally"));
    struct shape bytes = {1, {dataset_dimension(dataset, "tally_byte", NC_UNLIMITED)}};
    variables->tally =
        dataset_variable(dataset, "tally", NC_UBYTE, bytes, NULL,
                         "sums and sketches, kept so that the campaign can be extended or merged");
    if (dataset->defining && !dataset->status)
        dataset_check(dataset, nc_def_var_chunking(dataset->id, variables->tally, NC_CHUNKED,
                                                   (size_t[]){1 << 14}));
}

static void define_objective(struct dataset *dataset, const struct plan *plan, struct shape points,
                             struct slab_buffer *slabs)
{
    static const char *const texts[][2] = {{"search_estimate", "the objective, on fresh runs"},
                                           {"search_ci_low", LOWER_LIMIT "objective"},
                                           {"search_ci_high", UPPER_LIMIT "objective"}};
    const char *unit = plan->study->outputs[plan->experiment.objective->output].unit;
    for (int i = 0; i < COUNT_OF(texts); i++) {
        int variable = dataset_variable(dataset, texts[i][0], NC_DOUBLE, points, unit, texts[i][1]);
        dataset_allow_missing(dataset, variable);
        slabs[i] = slab_open(dataset, variable);
    }
}

struct result_variables result_define(struct dataset *dataset, const struct plan *plan,
                                      const struct stage *stages, bool with_runs)
{
    struct result_variables variables = {0};
    struct shape points = layout_points(dataset, plan);
    if (with_runs)
        define_runs(dataset, plan, points, &variables);
    define_statistics(dataset, plan, points, &variables);

    struct shape kinds = shape_along(
        points, dataset_labelled(dataset, "status_kind", status_names_of(plan->study), "status"));
    variables.status_count =
        slab_open(dataset, dataset_variable(dataset, "status_count", NC_INT64, kinds, NULL,
                                            "runs that ended with each status"));
    variables.verdicts = verdicts_define(dataset, plan, points);
    if (plan->experiment.objective)
        define_objective(dataset, plan, points, variables.objective);
    if (plan->needs.doubt)
        variables.trusted = slab_open(
            dataset, dataset_variable(dataset, plan->needs.trust_name, NC_BYTE, points, NULL,
                                      "0 where the interval cannot be relied on, and else 1"));
    methods_write(plan, stages, dataset, points);
    if (plan->settings->store == STORE_SUMMARY)
        define_tallies(dataset, points, &variables);
    define_constants(dataset, plan, points);
    return variables;
}

void result_variables_close(struct result_variables *variables)
{
    for (struct run_variable *variable = variables->runs; variable && variable->name; variable++)
        slab_close(&variable->slab);
    for (struct statistic_variable *variable = variables->statistics; variable->statistic;
         variable++)
        slab_close(&variable->slab);
    verdicts_close(&variables->verdicts);
    for (int i = 0; i < COUNT_OF(variables->objective); i++)
        slab_close(&variables->objective[i]);
    slab_close(&variables->trusted);
    slab_close(&variables->status);
    slab_close(&variables->status_count);
    slab_close(&variables->tally_size);
}
