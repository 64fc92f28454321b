/* Tells of what is valid, but likely not what was meant. */
#include "src/base/text.h"
#include "src/plan/identity.h"

#define remark(plan, line, ...)                    \
    do {                                           \
        struct error said;                         \
        error_set(&said, EXIT_DONE, __VA_ARGS__);  \
        input_locate(&(plan)->input, line, &said); \
        notice("%s", said.message);                \
    } while (0)

static bool may_be(const struct value *value, int category)
{
    if (value->kind == VALUE_FORMULA)
        return true;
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
    remark(plan, line, "%s is ignored without %s = %s", field->name, field->used_with[0],
           field->used_with[1]);
}

/* Each replicate spreads only its own runs, and one run is just a random draw. */
static void tell_if_barely_spread(const struct plan *plan)
{
    const struct settings *settings = plan->settings;
    if (settings->sampler == SAMPLER_RANDOM || plan->factor_count == 0 ||
        settings->runs / REPLICATES >= 2)
        return;
    remark(plan, settings->lines[SETTING_SAMPLER],
           "with runs = %d, sampler = %s is %s plain random sampling, as the runs are dealt into "
           "%d independent replicates; it takes %d runs to spread two in each",
           (int)settings->runs, sampler_names[settings->sampler],
           settings->runs <= REPLICATES ? "just" : "in part", REPLICATES, 2 * REPLICATES);
}

static void tell_of_unused_variables(const struct plan *plan)
{
    for (int i = plan->experiment.model->parameter_count; i < plan->study->parameter_count; i++) {
        if (plan->experiment.is_named[i] || plan_value(plan, 0, i)->kind == VALUE_FORMULA)
            continue;
        remark(plan, plan->experiment.lines[i], "no formula names %s, so it changes nothing",
               plan->study->parameters[i].name);
    }
}

/* Run r has the same draws in every case, which pairs them, and makes them no sample. */
static void tell_of_shared_noise(const struct plan *plan)
{
    enum { MANY_CASES = 20, FEW_RUNS = 10 };
    int cases = plan->experiment.case_count;
    uint64_t runs = plan->settings->runs;
    if (cases >= MANY_CASES && runs < FEW_RUNS && (plan->study->noisy || plan->draw_count > 0))
        notice("all %d cases share the same noise and draws, those of %d run%s, so pooling them "
               "misleads; raise runs to compare them, or draw the conditions with NAME = row(FILE) "
               "under "
               "[variables]",
               cases, (int)runs, runs == 1 ? "" : "s");
}

void plan_remark(const struct plan *plan)
{
    for (int i = 0; i < plan->study->parameter_count; i++)
        if (plan->study->parameters[i].used_with[0])
            tell_if_unused(plan, i);
    tell_if_barely_spread(plan);
    tell_of_unused_variables(plan);
    tell_of_shared_noise(plan);
}
