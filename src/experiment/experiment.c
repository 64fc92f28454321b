/* Lays defaults, [parameters] and cases over one another. */
#include "src/experiment/experiment.h"

#include "src/base/text.h"
#include "src/experiment/fetch.h"

#include <string.h>

struct builder {
    struct input *input;
    struct pool *pool;
    const struct study *study;
    const char **names;     /* of the parameters */
    struct value **common;  /* [parameter_count] */
    struct value **by_case; /* [case_count][parameter_count] */
    struct error *error;
};

static bool refuse_unknown(struct builder *builder, const char *key)
{
    if (words_find(setting_names, key) >= 0)
        return refuse(builder->error, "%s belongs under [experiment]", key);
    error_set(builder->error, EXIT_BAD_INPUT, "unknown parameter '%.60s' for study %s", key,
              builder->study->name);
    if (!error_suggest(builder->error, key, builder->names))
        error_append(builder->error, "; `shoal describe %s` lists them", builder->study->name);
    return false;
}

static bool check_case_may_set(struct builder *builder, int index, const struct value *value)
{
    const struct parameter *field = &builder->study->parameters[index];
    if (field->fixed)
        return refuse(builder->error,
                      "%s takes one value for the whole experiment; set it under "
                      "[parameters]",
                      field->name);
    if (value->kind == VALUE_SWEEP)
        return refuse(builder->error, "a case cannot sweep %s; sweep it under [parameters]",
                      field->name);
    if (builder->common[index]->kind == VALUE_SWEEP)
        return refuse(builder->error,
                      "a case cannot set %s, which is swept on line %d; drop one "
                      "of the two",
                      field->name, builder->common[index]->line);
    return true;
}

static bool apply_entry(struct builder *builder, const struct entry *entry)
{
    const struct study *study = builder->study;
    int index = words_find(builder->names, entry->key);
    if (index < 0)
        return refuse_unknown(builder, entry->key);
    bool in_case = entry->section >= 0;
    struct value **given = in_case
                               ? &builder->by_case[entry->section * study->parameter_count + index]
                               : &builder->common[index];
    if (*given)
        return refuse(builder->error, "%s is already set on line %d; keep one of the two",
                      builder->names[index], (*given)->line);
    *given = pool_allocate(builder->pool, 1, sizeof **given);
    if (!value_parse_as(builder->input->as_release_1, &study->parameters[index], entry->value,
                        builder->pool, *given, builder->error))
        return false;
    (*given)->line = entry->line;
    return !in_case || check_case_may_set(builder, index, *given);
}

static bool apply_entries(struct builder *builder, const struct entries *entries, bool of_cases)
{
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if ((of_cases ? entry->section >= 0 : entry->section == SECTION_PARAMETERS) &&
            !apply_entry(builder, entry))
            return input_locate(builder->input, entry->line, builder->error);
    return true;
}

static bool apply_defaults(struct builder *builder)
{
    for (int i = 0; i < builder->study->parameter_count; i++) {
        const struct parameter *field = &builder->study->parameters[i];
        if (builder->common[i])
            continue;
        builder->common[i] = pool_allocate(builder->pool, 1, sizeof(struct value));
        if (!value_parse(field, field->initial, builder->pool, builder->common[i], builder->error))
            return locate(builder->error, "study %s has a bad default: ", builder->study->name);
    }
    return true;
}

bool experiment_read(struct input *input, const struct study *const *studies, struct pool *pool,
                     struct experiment *experiment, struct error *error)
{
    struct entries entries;
    if (!entries_read(input->path, input->text, pool, &entries, error) ||
        !settings_read(input, &entries, studies, pool, &experiment->settings, error))
        return false;

    const struct study *study = experiment->settings.study;
    if (input->as_release_1 && study->as_release_1)
        study = experiment->settings.study = study->as_release_1;
    int count = study->parameter_count;
    experiment->has_cases = entries.case_count > 0;
    experiment->case_count = experiment->has_cases ? entries.case_count : 1;
    experiment->case_names = entries.case_names;
    experiment->values = pool_allocate(pool, experiment->case_count * count, sizeof(void *));
    struct builder builder = {input,
                              pool,
                              study,
                              pool_allocate(pool, count + 1, sizeof(char *)),
                              pool_allocate(pool, count, sizeof(void *)),
                              experiment->values,
                              error};
    for (int i = 0; i < count; i++)
        builder.names[i] = study->parameters[i].name;

    if (!apply_entries(&builder, &entries, false) || !apply_defaults(&builder) ||
        !apply_entries(&builder, &entries, true))
        return false;
    for (int i = 0; i < experiment->case_count * count; i++)
        if (!experiment->values[i])
            experiment->values[i] = builder.common[i % count];
    return fetch_tables(input, pool, experiment, error);
}
