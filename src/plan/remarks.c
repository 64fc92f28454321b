/* Tells of what is valid, but likely not what was meant. */
#include "src/base/limits.h"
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

/* The size that an input or a column reaches in a case; 0 if that takes a formula to tell. */
static double reach_of(const struct plan *plan, int of_case, const struct mention *mention)
{
    int column = mention->symbol - plan->study->parameter_count - plan->study->output_count;
    if (mention->needs >= plan->study->parameter_count)
        return 0;
    const struct value *value = experiment_value(&plan->experiment, of_case, mention->needs);
    const double *numbers = value->numbers;
    int count = value->count;
    double ends[2];
    if (column >= 0) {
        numbers = value->rows->columns[plan->experiment.row_columns[column].index];
        count = value->rows->count;
    } else if (value->kind == VALUE_DRAWN) {
        distribution_range(&value->distribution, 0.01, &ends[0], &ends[1]);
        numbers = ends;
        count = 2;
    }
    double reach = 0;
    for (int i = 0; numbers && i < count; i++)
        reach = fmax(reach, fabs(numbers[i]));
    return reach;
}

/* The unit that a name ends in, as wind_knots and current_cm_s do, if it is like `own` and of
 * another size. */
static const char *other_unit_in(const char *name, const char *own, struct pool *pool)
{
    for (const char *at = strchr(name, '_'); at; at = strchr(at + 1, '_')) {
        char *unit = pool_print(pool, "%s", at + 1);
        struct conversion conversion;
        struct error ignored;
        if (strchr(unit, '_'))
            *strchr(unit, '_') = '/';
        if (units_conversion(unit, own, &conversion, &ignored) && conversion.scale != 1)
            return unit;
    }
    return NULL;
}

/* Tells of names without a unit that a formula takes in an unlikely one. `own` is the unit that it
 * gives. */
static bool tell_of_missing_units(const struct plan *plan, int of_case,
                                  const struct formula *formula, const char *own, int line)
{
    const double likely_degrees = 15; /* over two turns, as radians */
    const struct scope *scope = &plan->experiment.scope;
    struct pool pool = {0};
    bool told = false;
    for (int i = 0; i < formula->mention_count && !told; i++) {
        const struct mention *mention = &formula->mentions[i];
        const char *name = scope->names[mention->symbol];
        bool is_bare = text_same(formula->canonical, name) && *units_shown(own) &&
                       unit_is_pure(&scope->symbols[mention->symbol].type.unit);
        const char *unit = is_bare ? other_unit_in(name, own, &pool) : NULL;
        double reach = mention->as_radians ? reach_of(plan, of_case, mention) : 0;
        told = unit || reach >= likely_degrees;
        if (told)
            remark(plan, line, "%s has no unit, and is taken in %s; if it is in %s, say so %s",
                   name, unit ? own : "radians", unit ? unit : "degrees",
                   mention->needs == mention->symbol ? "after its value"
                                                     : "in brackets in its header");
    }
    pool_free(&pool);
    return told;
}

/* An input is told of once, and of a long table only the first cases are looked at. */
static void tell_of_formulas(const struct plan *plan)
{
    const struct experiment *experiment = &plan->experiment;
    for (int input = 0; input < plan->study->parameter_count; input++) {
        bool told = false;
        for (int of_case = 0; of_case < experiment->case_count && of_case < CASE_LIMIT; of_case++) {
            const struct value *value = experiment_value(experiment, of_case, input);
            for (int i = 0; value->formulas && i < value->count && !told; i++)
                told = tell_of_missing_units(plan, of_case, &value->formulas[i],
                                             plan->study->parameters[input].unit, value->line);
        }
    }
    for (int i = 0; i < experiment->late_formula_count; i++)
        tell_of_missing_units(plan, 0, experiment->late_formulas[i].formula, NULL,
                              experiment->late_formulas[i].line);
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
               "under [variables]",
               cases, (int)runs, runs == 1 ? "" : "s");
}

void plan_remark(const struct plan *plan)
{
    for (int i = 0; i < plan->study->parameter_count; i++)
        if (plan->study->parameters[i].used_with[0])
            tell_if_unused(plan, i);
    tell_if_barely_spread(plan);
    tell_of_unused_variables(plan);
    tell_of_formulas(plan);
    tell_of_shared_noise(plan);
}
