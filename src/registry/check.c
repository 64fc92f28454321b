/* Checks a study's field tables, and that every name it brings is its own. */
#include "src/base/text.h"
#include "src/experiment/settings.h"
#include "src/experiment/value.h"
#include "src/methods/methods.h"
#include "src/registry/registry.h"

#include <math.h>
#include <string.h>

enum { FIELD_LIMIT = 256, NAME_LENGTH_LIMIT = 64, CATEGORY_LIMIT = 100 };

struct names {
    struct pool pool;
    struct buffer taken; /* pairs of a name and what it is */
    const struct statistic *statistics;
    struct error *error;
};

static bool check_spelling(const char *name, const char *what, struct error *error)
{
    if (!name)
        return refuse(error, "%s has no name; is its table shorter than its count?", what);
    if (*name < 'a' || *name > 'z' || strlen(name) > NAME_LENGTH_LIMIT ||
        name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")])
        return refuse(error,
                      "'%.70s' cannot name %s: use up to %d lower-case letters, digits and "
                      "underscores, starting with a letter",
                      name, what, NAME_LENGTH_LIMIT);
    return true;
}

static const char *owner_of(const struct names *names, const char *name)
{
    const char **pairs = (const char **)names->taken.data;
    for (size_t i = 0; i < names->taken.size / sizeof(char *); i += 2)
        if (strcmp(pairs[i], name) == 0)
            return pairs[i + 1];
    return NULL;
}

static bool claim(struct names *names, const char *name, const char *what)
{
    const char *owner = owner_of(names, name);
    if (owner)
        return refuse(names->error, "the name '%s' is both %s and %s; rename one", name, owner,
                      what);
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
    return !name || owner_of(names, name) == what ||
           (check_spelling(name, what, names->error) && claim(names, name, what));
}

static bool claim_field(struct names *names, const char *name, const char *help, const char *what)
{
    if (!check_spelling(name, what, names->error) || !claim(names, name, what))
        return false;
    return (help && *help && !strchr(help, '\n')) ||
           refuse(names->error, "'%s' needs one line of help", name);
}

static bool check_categories(const char *name, const char *const *categories, struct error *error)
{
    if (!categories || !categories[0] || words_count(categories) > CATEGORY_LIMIT)
        return refuse(error, "'%s' needs a list of 1 to %d categories, ending in NULL", name,
                      CATEGORY_LIMIT);
    for (int i = 0; categories[i]; i++) {
        if (!check_spelling(categories[i], "a category", error))
            return false;
        if (words_find(categories, categories[i]) != i)
            return refuse(error, "'%s' has the category '%s' twice", name, categories[i]);
    }
    return true;
}

static bool check_parameter(struct names *names, const struct parameter *field)
{
    struct error *error = names->error;
    if (!claim_field(names, field->name, field->help, "a parameter"))
        return false;
    if (field->type > FIELD_TABLE)
        return refuse(error, "'%s' has an unknown type", field->name);
    if (field->type == FIELD_CATEGORY && !check_categories(field->name, field->categories, error))
        return false;
    if (field->type == FIELD_LIST && !claim_derived(names, field->name, "_item"))
        return false;
    if (!(field->low <= field->high) ||
        (field->type == FIELD_INTEGER && fmax(-field->low, field->high) > 2e9))
        return refuse(error,
                      "'%s' needs a range with low not above high, and within 2e9 for whole "
                      "numbers",
                      field->name);
    if (!field->initial)
        return refuse(error, "'%s' needs a default", field->name);
    struct value value;
    if (!value_parse(field, field->initial, &names->pool, &value, error))
        return locate(error, "bad default: ");
    return value.kind != VALUE_SWEEP ||
           refuse(error, "'%s' has a sweep as its default", field->name);
}

static bool check_length(const struct study *study, const struct output *field, struct error *error)
{
    for (const struct output *other = study->outputs; other < field; other++)
        if (other->dimension && strcmp(other->dimension, field->dimension) == 0 &&
            other->length != field->length)
            return refuse(error, "'%s' and '%s' give '%s' different lengths", other->name,
                          field->name, field->dimension);
    if (field->length_from)
        return study_parameter_index(study, field->length_from) >= 0 ||
               refuse(error, "'%s' takes its length from an unknown parameter", field->name);
    return field->length >= 1 || refuse(error, "'%s' has a dimension but no length", field->name);
}

static bool check_output(struct names *names, const struct study *study, const struct output *field)
{
    struct error *error = names->error;
    if (!claim_field(names, field->name, field->help, "an output") ||
        !claim_dimension(names, field->dimension))
        return false;
    if (field->type > FIELD_CATEGORY)
        return refuse(error, "'%s' has an unknown type", field->name);
    if (field->type == FIELD_CATEGORY && !check_categories(field->name, field->categories, error))
        return false;
    if (field->dimension && !check_length(study, field, error))
        return false;
    if (!field->dimension && field->length > 1)
        return refuse(error, "'%s' has a length but no dimension", field->name);
    for (const struct statistic *statistic = names->statistics; statistic->suffix; statistic++)
        if (statistic_suits(statistic, field->type) &&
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
    for (; *own; own++)
        claim(names, *own, "one of the result file's own");
}

static bool check_fields(struct names *names, const struct study *study)
{
    for (int i = 0; setting_names[i]; i++)
        claim(names, setting_names[i], "an [experiment] key");
    claim_own(names, WORDS("case", "run", "status", "status_count", "status_kind", "quantile",
                           "factor", "time", "tally", "tally_byte", "tally_size"));
    for (const struct method *const *method = all_methods; *method; method++)
        claim_own(names, (*method)->names);

    for (int i = 0; i < study->parameter_count; i++)
        if (!check_parameter(names, &study->parameters[i]))
            return false;
    for (int i = 0; i < study->output_count; i++)
        if (!check_output(names, study, &study->outputs[i]))
            return false;
    for (const struct signal *signal = study->signals;
         signal != study->signals + study->signal_count; signal++)
        if (!claim_field(names, signal->name, signal->help, "a signal") ||
            !claim_dimension(names, signal->dimensions[0]) ||
            !claim_dimension(names, signal->dimensions[1]))
            return false;
    return true;
}

bool registry_check(const struct study *study, struct error *error)
{
    if (!check_spelling(study->name, "the study", error))
        return false;
    if (!study->help || strchr(study->help, '\n'))
        return refuse(error, "the study needs one line of help");
    if (study->output_count < 1 || study->output_count > FIELD_LIMIT ||
        study->parameter_count > FIELD_LIMIT)
        return refuse(error, "a study has 1 to %d outputs and up to %d parameters", FIELD_LIMIT,
                      FIELD_LIMIT);
    struct names names = {.error = error};
    names.statistics = methods_statistics(NULL, &names.pool);
    bool sound = check_fields(&names, study);
    pool_free(&names.pool);
    buffer_free(&names.taken);
    return sound;
}
