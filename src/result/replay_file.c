/* Writes one run: its signals over time, with its parameters and outputs beside them. */
#include "src/result/replay_file.h"

#include "src/result/layout.h"

static void layout_run(struct dataset *dataset, const struct replay *replay)
{
    const struct plan *plan = replay->plan;
    struct shape scalar = {0};
    struct run_variable status = {"status", FIELD_CATEGORY, NULL, "how the run ended",
                                  status_names};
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
    for (int i = 0, factor = 0; i < plan->study->parameter_count; i++) {
        if (factor < plan->factor_count && plan->factors[factor] == i)
            factor++;
        else
            layout_constant(dataset, plan, i, replay->point, NULL);
    }
}

static void layout_signals(struct dataset *dataset, const struct trace *trace)
{
    struct shape times = {0};
    size_t instants = trace->times.size / sizeof(double);
    if (instants > 0) {
        times = shape_along(times, dataset_dimension(dataset, "time", instants));
        slab_put_all(dataset, dataset_variable(dataset, "time", NC_DOUBLE, times, "s", "time"),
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
            signal->name,       signal->categories ? FIELD_CATEGORY : FIELD_REAL,
            signal->unit,       signal->help,
            signal->categories, .may_be_missing = true};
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
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1)
            dataset_end_definitions(&dataset);
        layout_signals(&dataset, replay->trace);
        layout_run(&dataset, replay);
        methods_write(replay->plan, NULL, &dataset, (struct shape){0});
        layout_provenance(&dataset, replay->plan, "replay", provenance);
    }
    buffer_free(&point);
    return dataset_publish(&dataset, true, error);
}
