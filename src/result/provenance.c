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

/* In any case. Without a search, all that vary by run are. */
static bool is_sampled(const struct plan *plan, int input)
{
    bool is_random = !plan->experiment.objective;
    for (uint64_t point = 0; point < plan->point_count && !is_random;
         point += plan->points_per_case)
        is_random = inputs_is_random(plan, point, input);
    return is_random && plan->inputs[input].variation == VARIES_BY_RUN;
}

void layout_roles(struct dataset *dataset, const struct plan *plan, bool of_one_run)
{
    const struct study *study = plan->study;
    struct buffer names = {0};
    for (int i = 0; i < study->output_count; i++)
        if (of_one_run ? i < plan->experiment.simulated_outputs
                       : !study->outputs[i].without_statistics)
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
    for (int i = 0; i < study->parameter_count; i++)
        if (is_sampled(plan, i) && study->parameters[i].type != FIELD_LIST)
            add_name(&names, study->parameters[i].name);
    put_names(dataset, "sampled_parameters", &names);
    for (int i = 0; i < plan->draw_count; i++)
        if (is_sampled(plan, plan->draws[i].input))
            add_name(&names, study->parameters[plan->draws[i].input].name);
    put_names(dataset, "drawn_parameters", &names);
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
    if (study->plugin)
        dataset_text(dataset, NC_GLOBAL, "plugin", study->plugin);
    layout_settings(dataset, plan);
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
