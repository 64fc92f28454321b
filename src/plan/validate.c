/* Finds, before any work starts, the points and distributions that the study would refuse. */
#include "kernels/random/stream.h"
#include "src/base/text.h"
#include "src/plan/identity.h"

#include <stdlib.h>

/* Draws are refused up front if more than 1 in 100 of a fixed sample fail. */
enum { PROBES = 500, PROBE_FAILURE_LIMIT = 5, PROBED_POINTS = 64 };

static bool probe(const struct plan *plan, uint64_t point, uint64_t number, void *parameters,
                  struct error *error)
{
    for (int i = 0; i < plan->factor_count; i++) {
        const struct parameter *field = &plan->study->parameters[plan->factors[i]];
        const struct value *value = plan_value(plan, point, plan->factors[i]);
        if (value->kind != VALUE_DRAWN)
            continue;
        stream source = stream_open(stream_key(0, "probe/", field->name), number);
        double draw = distribution_quantile(&value->distribution, stream_uniform(&source));
        bool ranged = field->type == FIELD_REAL || field->type == FIELD_INTEGER;
        field_store(field, ranged ? lane_clamp(draw, field->low, field->high) : draw, parameters);
    }
    return plan->study->check(parameters, error);
}

/* Blames the line of the parameter that the message starts with. */
static bool locate_point(const struct plan *plan, uint64_t point, struct error *error)
{
    int line = 0;
    size_t length = strspn(error->message, "abcdefghijklmnopqrstuvwxyz0123456789_");
    for (int i = 0; i < plan->study->parameter_count; i++) {
        const char *name = plan->study->parameters[i].name;
        if (strlen(name) == length && strncmp(name, error->message, length) == 0)
            line = plan_value(plan, point, i)->line;
    }
    struct buffer where = {0};
    plan_describe_point(plan, point, &where);
    if (where.size > 0)
        error_append(error, " (at %s)", where.data);
    buffer_free(&where);
    error->status = EXIT_BAD_INPUT;
    return input_locate(&plan->input, line, error);
}

static bool validate_point(const struct plan *plan, uint64_t point, bool thoroughly,
                           void *parameters, struct error *error)
{
    plan_parameters(plan, point, parameters);
    if (probe(plan, point, 0, parameters, error) && !(thoroughly && plan->factor_count > 0))
        return true;
    int failures = 0;
    struct error cause;
    for (int i = 0; i < PROBES; i++)
        if (!probe(plan, point, i, parameters, &cause) && failures++ == 0)
            *error = cause;
    if (failures <= PROBE_FAILURE_LIMIT)
        return true;
    if (failures < PROBES)
        error_append(error,
                     "; about %d%% of the draws would be refused, so narrow their distributions",
                     (100 * failures + PROBES / 2) / PROBES);
    return locate_point(plan, point, error);
}

static bool may_be(const struct value *value, int category)
{
    for (int i = 0; i < value->count; i++)
        if (value->numbers[i] == category)
            return true;
    return false;
}

/* A parameter that is given, but that no point would use, may be a mistake that nothing else shows.
 */
static void tell_if_unused(const struct plan *plan, int index)
{
    const struct parameter *field = &plan->study->parameters[index];
    int chooser = study_parameter_index(plan->study, field->used_with[0]);
    int category = words_find(plan->study->parameters[chooser].categories, field->used_with[1]);
    struct pool pool = {0};
    int line = 0;
    bool used = false;
    for (int i = 0; i < plan->experiment.case_count && !used; i++) {
        const struct value *value = experiment_value(&plan->experiment, i, index);
        if (identity_is_default(field, value, &pool))
            continue;
        line = value->line;
        used = may_be(experiment_value(&plan->experiment, i, chooser), category);
    }
    pool_free(&pool);
    if (used || line == 0)
        return;
    struct error remark;
    error_set(&remark, EXIT_DONE, "%s is ignored without %s = %s", field->name, field->used_with[0],
              field->used_with[1]);
    input_locate(&plan->input, line, &remark);
    notice("%s", remark.message);
}

/* Each replicate spreads only its own runs, and one run is just a random draw. */
static void tell_if_barely_spread(const struct plan *plan)
{
    const struct settings *settings = plan->settings;
    if (settings->sampler == SAMPLER_RANDOM || plan->factor_count == 0 ||
        settings->runs / REPLICATES >= 2)
        return;
    struct error remark;
    error_set(
        &remark, EXIT_DONE,
        "with runs = %d, sampler = %s is %s plain random sampling, as the runs are dealt into "
        "%d independent replicates; it takes %d runs to spread two in each",
        (int)settings->runs, sampler_names[settings->sampler],
        settings->runs <= REPLICATES ? "just" : "in part", REPLICATES, 2 * REPLICATES);
    input_locate(&plan->input, settings->lines[SETTING_SAMPLER], &remark);
    notice("%s", remark.message);
}

bool plan_validate(const struct plan *plan, struct error *error)
{
    for (int i = 0; i < plan->study->parameter_count; i++)
        if (plan->study->parameters[i].used_with[0])
            tell_if_unused(plan, i);
    tell_if_barely_spread(plan);
    if (!plan->study->check)
        return true;
    void *parameters = allocate(1, plan->study->parameters_size);
    uint64_t spacing = plan->point_count / PROBED_POINTS + 1;
    bool valid = true;
    for (uint64_t point = 0; point < plan->point_count && valid; point++) {
        bool thoroughly = point % spacing == 0 || (point + 1) % plan->points_per_case == 0;
        valid = validate_point(plan, point, thoroughly, parameters, error);
    }
    free(parameters);
    return valid;
}
