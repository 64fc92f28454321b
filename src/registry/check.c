/* Checks a study's field tables. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/value.h"
#include "src/methods/names.h"
#include "src/registry/registry.h"

#include <math.h>
#include <string.h>

static bool check_spelling(const char *name, const char *what, struct error *error)
{
    if (!name)
        return refuse(error, "%s has no name; is its table shorter than its count?", what);
    if (!text_is_name(name) || strlen(name) > NAME_LENGTH_LIMIT)
        return refuse(error,
                      "'%.70s' cannot name %s: use up to %d letters, digits and underscores, "
                      "starting with a letter",
                      name, what, NAME_LENGTH_LIMIT);
    return true;
}

static bool check_field(const char *name, const char *help, const char *what, struct error *error)
{
    return check_spelling(name, what, error) &&
           ((help && *help && !strchr(help, '\n')) ||
            refuse(error, "'%s' needs one line of help", name));
}

static bool check_dimension(const char *name, struct error *error)
{
    return !name || check_spelling(name, "a dimension", error);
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

static bool check_parameter(const struct parameter *field, struct pool *pool, struct error *error)
{
    if (!check_field(field->name, field->help, "a parameter", error))
        return false;
    if (field->type > FIELD_TABLE)
        return refuse(error, "'%s' has an unknown type", field->name);
    if (field->type == FIELD_CATEGORY && !check_categories(field->name, field->categories, error))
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
    if (!value_parse(field, field->initial, pool, &value, error))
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

static bool check_output(const struct study *study, const struct output *field, struct error *error)
{
    if (!check_field(field->name, field->help, "an output", error) ||
        !check_dimension(field->dimension, error))
        return false;
    if (field->type > FIELD_CATEGORY)
        return refuse(error, "'%s' has an unknown type", field->name);
    if (field->type == FIELD_CATEGORY && !check_categories(field->name, field->categories, error))
        return false;
    if (field->dimension && !check_length(study, field, error))
        return false;
    if (!field->dimension && field->length > 1)
        return refuse(error, "'%s' has a length but no dimension", field->name);
    return true;
}

static bool check_fields(const struct study *study, struct pool *pool, struct error *error)
{
    for (int i = 0; i < study->parameter_count; i++)
        if (!check_parameter(&study->parameters[i], pool, error))
            return false;
    for (int i = 0; i < study->output_count; i++)
        if (!check_output(study, &study->outputs[i], error))
            return false;
    for (const struct signal *signal = study->signals;
         signal != study->signals + study->signal_count; signal++)
        if (!check_field(signal->name, signal->help, "a signal", error) ||
            !check_dimension(signal->dimensions[0], error) ||
            !check_dimension(signal->dimensions[1], error))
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
    struct pool pool = {0};
    bool sound = check_fields(study, &pool, error) && names_check_study(study, error);
    pool_free(&pool);
    return sound;
}
