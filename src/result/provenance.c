/* What a file says about its own making, which is enough to make it again. */
#include "src/base/clock.h"
#include "src/plan/identity.h"
#include "src/result/layout.h"

#include <stdlib.h>

static void add_name(struct buffer *names, const char *name)
{
    buffer_print(names, "%s%s", names->size ? " " : "", name);
}

static void put_names(struct dataset *dataset, const char *attribute, struct buffer *names)
{
    if (names->size > 0)
        dataset_text(dataset, NC_GLOBAL, attribute, names->data);
    buffer_free(names);
}

static void layout_roles(struct dataset *dataset, const struct plan *plan)
{
    const struct study *study = plan->study;
    struct buffer names = {0};
    for (int i = 0; i < study->output_count; i++)
        add_name(&names, study->outputs[i].name);
    put_names(dataset, "outputs", &names);
    for (int i = 0; i < study->output_count; i++)
        if (study->outputs[i].headline || &study->outputs[i] == plan->needs.headline)
            add_name(&names, study->outputs[i].name);
    put_names(dataset, "headline_outputs", &names);
    for (int i = 0; i < study->output_count; i++)
        if (study->outputs[i].type == FIELD_SWITCH)
            add_name(&names, study->outputs[i].name);
    put_names(dataset, "yes_no_outputs", &names);
    for (int i = 0; i < plan->factor_count; i++)
        add_name(&names, study->parameters[plan->factors[i]].name);
    put_names(dataset, "sampled_parameters", &names);
}

static void layout_table(struct dataset *dataset, const struct plan *plan,
                         const struct input_table *input, const char *name)
{
    const struct table *table = &input->table;
    const struct parameter *field =
        &plan->study->parameters[study_parameter_index(plan->study, input->parameter)];
    struct pool *pool = &dataset->pool;
    const char **columns = pool_allocate(pool, input->column_count + 2, sizeof(char *));
    struct buffer units = {0};
    columns[0] = "line";
    add_name(&units, "1");
    for (int i = 0; i < input->column_count; i++) {
        const struct column_format *format = &field->format->columns[i];
        columns[i + 1] = format->names[0];
        add_name(&units, format->unit ? format->unit : "1");
    }

    struct shape shape = {
        2,
        {dataset_labelled(dataset, pool_print(pool, "%s_column", name), columns, "column"),
         dataset_dimension(dataset, pool_print(pool, "%s_row", name), table->rows)}};
    int variable = dataset_variable(dataset, name, NC_DOUBLE, shape, NULL, field->help);
    dataset_allow_missing(dataset, variable);
    dataset_text(dataset, variable, "column_units", units.data);
    dataset_text(dataset, variable, "parameter", input->parameter);
    dataset_text(dataset, variable, "path", table->path);
    buffer_free(&units);
    if (dataset->defining)
        return;
    struct slab_buffer slab = slab_open(dataset, variable);
    for (int i = 0; i <= input->column_count; i++)
        slab_write(&slab, i ? table->columns[i - 1] : table->lines, table->rows);
    slab_close(&slab);
}

static void layout_tables(struct dataset *dataset, const struct plan *plan)
{
    struct buffer names = {0};
    int number = 1;
    for (const struct input_table *each = plan->input.tables; each; each = each->next) {
        int parameter = study_parameter_index(plan->study, each->parameter);
        const struct table_format *format =
            parameter < 0 ? NULL : plan->study->parameters[parameter].format;
        if (!format || format->column_count != each->column_count)
            continue;
        const char *name = pool_print(&dataset->pool, "%s_table%d", each->parameter, number++);
        layout_table(dataset, plan, each, name);
        add_name(&names, name);
    }
    put_names(dataset, "tables", &names);
}

static void layout_settings(struct dataset *dataset, const struct plan *plan)
{
    const struct settings *settings = plan->settings;
    dataset_whole(dataset, NC_GLOBAL, "runs", settings->runs);
    dataset_whole(dataset, NC_GLOBAL, "seed", settings->seed);
    dataset_text(dataset, NC_GLOBAL, "sampler", sampler_names[settings->sampler]);
    dataset_text(dataset, NC_GLOBAL, "store", store_names[settings->store]);
    dataset_real(dataset, NC_GLOBAL, "confidence", settings->confidence);
    if (settings->baseline >= 0)
        dataset_text(dataset, NC_GLOBAL, "baseline",
                     plan->experiment.case_names[settings->baseline]);
    if (plan->shard.count > 1) {
        dataset_whole(dataset, NC_GLOBAL, "shard_index", plan->shard.index);
        dataset_whole(dataset, NC_GLOBAL, "shard_count", plan->shard.count);
    }
}

void layout_provenance(struct dataset *dataset, const struct plan *plan, const char *content,
                       const struct provenance *provenance)
{
    const struct study *study = plan->study;
    const char *job = getenv("SLURM_JOB_ID");
    dataset_text(dataset, NC_GLOBAL, "Conventions", "CF-1.9");
    dataset_text(dataset, NC_GLOBAL, "comment",
                 "Departures from CF, where they apply: dB is not a unit of UDUNITS; a swept "
                 "coordinate keeps the order written, and need not be monotonic; text labels have "
                 "the name of their dimension.");
    dataset_text(dataset, NC_GLOBAL, "title",
                 *plan->settings->title ? plan->settings->title : study->help);
    dataset_text(dataset, NC_GLOBAL, "program", "shoal");
    dataset_text(dataset, NC_GLOBAL, "program_version", SHOAL_VERSION);
    dataset_whole(dataset, NC_GLOBAL, "format_version", RESULT_FORMAT);
    dataset_text(dataset, NC_GLOBAL, "content", content);
    dataset_text(dataset, NC_GLOBAL, "study", study->name);
    dataset_whole(dataset, NC_GLOBAL, "model_version", (uint32_t)study->version);
    if (study->library)
        dataset_text(dataset, NC_GLOBAL, "plugin", study->library);
    layout_settings(dataset, plan);
    layout_roles(dataset, plan);
    dataset_text(dataset, NC_GLOBAL, "experiment", plan->input.text);
    dataset_text(dataset, NC_GLOBAL, "experiment_path", plan->input.path);
    dataset_text(dataset, NC_GLOBAL, "identity", identity_of(plan, plan->shard, &dataset->pool));
    layout_tables(dataset, plan);

    dataset_text(dataset, NC_GLOBAL, "command_line", provenance->command_line);
    dataset_whole(dataset, NC_GLOBAL, "ranks", provenance->ranks ? provenance->ranks : 1);
    dataset_whole(dataset, NC_GLOBAL, "threads", provenance->threads ? provenance->threads : 1);
    dataset_text(dataset, NC_GLOBAL, "instruction_set", provenance->instruction_set);
    dataset_text(dataset, NC_GLOBAL, "start_time", provenance->start_time);
    dataset_text(dataset, NC_GLOBAL, "end_time", clock_date().text);
    dataset_real(dataset, NC_GLOBAL, "wall_seconds", clock_seconds() - provenance->started);
    if (job)
        dataset_text(dataset, NC_GLOBAL, "slurm_job_id", job);
}
