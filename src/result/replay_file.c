/* Writes one run: its signals over time, with its parameters and outputs beside them. A located
 * survey has signals alone. */
#include "src/result/replay_file.h"

#include "src/result/layout.h"

static const char *name_beside_signals(const struct study *study, const char *name,
                                       struct pool *pool)
{
    for (const struct signal *signal = study->signals;
         signal != study->signals + study->signal_count; signal++)
        for (const char *const *taken =
                 WORDS(signal->name, signal->dimensions[0], signal->dimensions[1]);
             *taken; taken++)
            if (strcmp(*taken, name) == 0)
                return pool_print(pool, "%s_Own", name);
    return name;
}

/* The same plan, in which a user's name that a signal has too gets a suffix. */
static const struct plan *rename_own(const struct plan *plan, struct pool *pool)
{
    struct study *study = pool_copy(pool, plan->study, sizeof *study);
    struct parameter *parameters =
        pool_copy(pool, study->parameters, study->parameter_count * sizeof *parameters);
    struct output *outputs = pool_copy(pool, study->outputs, study->output_count * sizeof *outputs);
    for (int i = 0; i < study->parameter_count; i++)
        parameters[i].name = name_beside_signals(study, parameters[i].name, pool);
    for (int i = 0; i < study->output_count; i++)
        outputs[i].name = name_beside_signals(study, outputs[i].name, pool);
    study->parameters = parameters;
    study->outputs = outputs;
    struct plan *renamed = pool_copy(pool, plan, sizeof *plan);
    renamed->study = study;
    return renamed;
}

static void layout_run(struct dataset *dataset, const struct plan *plan,
                       const struct replay *replay)
{
    struct shape scalar = {0};
    struct run_variable status = {"status", FIELD_CATEGORY, NULL, "how the run ended",
                                  status_names_of(plan->study)};
    slab_put_all(dataset, layout_field(dataset, &status, scalar), &(double){replay->row->status[0]},
                 1);

    for (struct run_variable *variable = layout_run_variables(plan, &dataset->pool); variable->name;
         variable++) {
        if (variable->simulations > 1)
            continue;
        double *values = pool_allocate(&dataset->pool, variable->length, sizeof(double));
        for (int i = 0; i < variable->length; i++)
            values[i] = *rows_column(replay->row, variable->column + i);

        /* Signals along the same dimension have this run's length, not the campaign's longest. */
        int own =
            variable->dimension ? trace_dimension_length(replay->trace, variable->dimension) : 0;
        variable->length = own > 0 && own < variable->length ? own : variable->length;
        slab_put_all(dataset, layout_field(dataset, variable, scalar), values, variable->length);
    }
    for (int i = 0; i < plan->study->parameter_count; i++)
        if (plan->inputs[i].variation != VARIES_BY_RUN)
            layout_constant(dataset, plan, i, replay->point, scalar);
}

static void layout_signals(struct dataset *dataset, const struct trace *trace)
{
    struct shape times = {0};
    size_t instants = trace->times.size / sizeof(double);
    if (instants > 0) {
        times = shape_along(times, dataset_dimension(dataset, "time", instants));
        const char *unit = trace->epoch ? pool_print(&dataset->pool, "seconds since %s",
                                                     trace_time_text(trace, 0).text)
                                        : "s";
        slab_put_all(dataset, dataset_variable(dataset, "time", NC_DOUBLE, times, unit, "time"),
                     (double *)trace->times.data, instants);
    }
    struct buffer names = {0};
    for (int i = 0; i < trace->study->signal_count; i++) {
        const struct signal *signal = &trace->study->signals[i];
        if (trace->values[i].size == 0)
            continue;
        struct shape shape = signal->constant ? (struct shape){0} : times;
        for (int k = 0; k < 2 && signal->dimensions[k]; k++) {
            const char *name = signal->dimensions[k];
            shape =
                shape_along(shape, dataset_numbered(dataset, name,
                                                    trace_dimension_length(trace, name), 1, name));
        }
        struct run_variable field = {
            signal->name,          signal->categories ? FIELD_CATEGORY : FIELD_REAL,
            signal->unit,          signal->help,
            signal->categories,    .may_be_missing = true,
            .label = signal->label};
        slab_put_all(dataset, layout_field(dataset, &field, shape), (double *)trace->values[i].data,
                     trace->values[i].size / sizeof(double));
        buffer_print(&names, "%s%s", names.size ? " " : "", signal->name);
    }
    if (names.size > 0)
        dataset_text(dataset, NC_GLOBAL, "signals", names.data);
    buffer_free(&names);
}

bool replay_write(const char *path, const struct replay *replay,
                  const struct provenance *provenance, struct error *error)
{
    struct dataset dataset;
    if (!dataset_create(&dataset, path, error))
        return false;
    struct buffer point = {0};
    plan_describe_point(replay->plan, replay->point, &point);
    dataset_whole(&dataset, NC_GLOBAL, "run", replay->run);
    dataset_text(&dataset, NC_GLOBAL, "reproduced", replay->reproduced);
    if (point.size > 0)
        dataset_text(&dataset, NC_GLOBAL, "point", point.data);
    const struct plan *renamed = rename_own(replay->plan, &dataset.pool);
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1)
            dataset_end_definitions(&dataset);
        layout_signals(&dataset, replay->trace);
        layout_run(&dataset, renamed, replay);
        layout_roles(&dataset, renamed, true);
        methods_write(replay->plan, NULL, &dataset, (struct shape){0});
        layout_provenance(&dataset, replay->plan, "replay", provenance);
    }
    buffer_free(&point);
    return dataset_publish(&dataset, true, error);
}

bool survey_write(const char *path, const struct plan *plan, const struct located_survey *survey,
                  const struct provenance *provenance, struct error *error)
{
    struct dataset dataset;
    if (!dataset_create(&dataset, path, error))
        return false;
    dataset_text(&dataset, NC_GLOBAL, "fit", buffer_text(&survey->fit));
    if (survey->warnings.size > 0)
        dataset_text(&dataset, NC_GLOBAL, "warnings", survey->warnings.data);
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1)
            dataset_end_definitions(&dataset);
        layout_signals(&dataset, survey->trace);
        layout_provenance(&dataset, plan, "survey", provenance);
    }
    return dataset_publish(&dataset, true, error);
}
