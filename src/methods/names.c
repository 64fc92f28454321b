/* Each name is claimed in turn, and a second claim is refused. */
#include "src/methods/names.h"

#include "src/base/text.h"
#include "src/methods/methods.h"

struct names {
    struct pool pool;
    struct buffer taken; /* pairs of a name and what it is */
    const struct statistic *statistics;
    struct error *error;
};

static const char *owner_of(const struct names *names, const char *name)
{
    const char **pairs = (const char **)names->taken.data;
    for (size_t i = 0; i < names->taken.size / sizeof(char *); i += 2)
        if (text_same(pairs[i], name))
            return pairs[i + 1];
    return NULL;
}

static bool claim(struct names *names, const char *name, const char *what)
{
    const char *owner = owner_of(names, name);
    if (owner)
        return refuse(names->error, "the name '%s' is both %s and %s%s; rename one", name, owner,
                      what,
                      strpbrk(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") || strcmp(owner, what) == 0
                          ? ", as capitals do not tell names apart"
                          : "");
    buffer_append(&names->taken, (const char *[]){name, what}, 2 * sizeof(char *));
    return true;
}

static bool claim_derived(struct names *names, const char *name, const char *suffix)
{
    return claim(names, pool_print(&names->pool, "%s%s", name, suffix),
                 pool_print(&names->pool, "a variable derived from '%s'", name));
}

/* Fields may share a dimension. */
static bool claim_dimension(struct names *names, const char *name)
{
    static const char what[] = "a dimension";
    return !name || owner_of(names, name) == what || claim(names, name, what);
}

static bool claim_parameter(struct names *names, const struct parameter *field, const char *what)
{
    return claim(names, field->name, what) &&
           (field->type != FIELD_LIST || claim_derived(names, field->name, "_item"));
}

static bool claim_output(struct names *names, const struct output *field)
{
    if (!claim(names, field->name, "an output") || !claim_dimension(names, field->dimension))
        return false;
    for (const struct statistic *statistic = names->statistics; statistic->suffix; statistic++)
        if (statistic_suits(statistic, field->type) && !statistic->gives_way &&
            !claim_derived(names, field->name, statistic->suffix))
            return false;
    if (field->type == FIELD_CATEGORY)
        return claim_derived(names, field->name, "_kind");
    for (const struct method *const *method = all_methods; *method; method++)
        if ((*method)->extra.suffix && !claim_derived(names, field->name, (*method)->extra.suffix))
            return false;
    return true;
}

static void claim_own(struct names *names, const char *const *own)
{
    for (; own && *own; own++)
        claim(names, *own, "one of the result file's own");
}

static bool claim_study(struct names *names, const struct study *study)
{
    names->statistics = methods_statistics(NULL, &names->pool);
    for (int i = 0; i < SETTING_CASES; i++)
        claim(names, setting_names[i], "an [experiment] key");
    claim_own(names, WORDS("case", "run", "status", "status_count", "status_kind", "quantile",
                           "factor", "time", "tally", "tally_byte", "tally_size"));
    for (const struct method *const *method = all_methods; *method; method++)
        claim_own(names, (*method)->names);
    for (int i = 0; i < study->parameter_count; i++)
        if (!claim_parameter(names, &study->parameters[i], "a parameter"))
            return false;
    for (int i = 0; i < study->output_count; i++)
        if (!claim_output(names, &study->outputs[i]))
            return false;
    return true;
}

static bool finish(struct names *names, bool sound)
{
    pool_free(&names->pool);
    buffer_free(&names->taken);
    return sound;
}

bool names_check_study(const struct study *study, struct error *error)
{
    struct names names = {.error = error};
    bool sound = claim_study(&names, study);
    for (const struct signal *signal = study->signals;
         sound && signal != study->signals + study->signal_count; signal++)
        sound = claim(&names, signal->name, "a signal") &&
                claim_dimension(&names, signal->dimensions[0]) &&
                claim_dimension(&names, signal->dimensions[1]);
    return finish(&names, sound);
}

static bool claim_requirement(struct names *names, const struct requirement *requirement)
{
    const char *what =
        pool_print(&names->pool, "a variable of requirement '%s'", requirement->name);
    for (const char *const *suffix = WORDS("estimate", "bound", "verdict", "runs_needed"); *suffix;
         suffix++)
        if (!claim(names, pool_print(&names->pool, "%s_%s", requirement->name, *suffix), what))
            return false;
    return true;
}

bool names_check_plan(const struct plan *plan, struct error *error)
{
    const struct study *study = plan->study;
    const int *lines = plan->experiment.lines;
    struct names names = {.error = error};
    bool sound = true;
    for (int i = 0; sound && i < study->parameter_count + study->output_count; i++) {
        if (lines[i] == 0)
            continue;
        sound = (names.statistics || claim_study(&names, plan->experiment.model)) &&
                (i < study->parameter_count
                     ? claim_parameter(&names, &study->parameters[i], "a variable")
                     : claim_output(&names, &study->outputs[i - study->parameter_count]));
        if (!sound)
            input_locate(&plan->input, lines[i], error);
    }
    for (int i = 0; sound && i < plan->experiment.requirement_count; i++) {
        const struct requirement *requirement = &plan->experiment.requirements[i];
        sound = ((names.statistics || claim_study(&names, plan->experiment.model)) &&
                 claim_requirement(&names, requirement)) ||
                input_locate(&plan->input, requirement->measure.line, error);
    }
    for (const char *const *name = plan->needs.names; sound && name && *name; name++)
        sound = ((names.statistics || claim_study(&names, plan->experiment.model)) &&
                 claim(&names, *name, "one of this result's own")) ||
                input_locate(&plan->input, 0, error);
    return finish(&names, sound);
}
