/* Lays defaults, [parameters], [variables] and cases over one another. */
#include "src/base/text.h"
#include "src/experiment/builder.h"
#include "src/experiment/fetch.h"

static bool refuse_unknown(struct builder *builder, const char *key, bool in_case)
{
    const struct study *study = builder->study;
    if (words_find(setting_names, key) >= 0)
        return refuse(builder->error, "%s belongs under [experiment]", key);
    const char **names = pool_allocate(builder->pool, study->parameter_count + 1, sizeof(char *));
    memcpy(names, builder->experiment->scope.names, study->parameter_count * sizeof(char *));
    if (words_find(names, key) >= 0 && !in_case)
        return refuse(builder->error, "%s is a variable, and already set under [variables]", key);
    error_set(builder->error, EXIT_BAD_INPUT, "unknown parameter '%.60s' for study %s", key,
              study->name);
    if (!error_suggest(builder->error, key, names))
        error_append(
            builder->error,
            "; `shoal describe %s` lists them, and a name of your own goes under [variables]",
            study->name);
    return false;
}

static bool check_case_may_set(struct builder *builder, int index, const struct value *common,
                               const struct value *value)
{
    const struct parameter *field = &builder->parameters[index];
    if (field->fixed)
        return refuse(builder->error,
                      "%s takes one value for the whole experiment; set it under [parameters]",
                      field->name);
    if (value->kind == VALUE_SWEEP)
        return refuse(builder->error, "a case cannot sweep %s; sweep it under [%s]", field->name,
                      builder->declarations[index] ? "variables" : "parameters");
    if (common->kind == VALUE_SWEEP)
        return refuse(builder->error,
                      "a case cannot set %s, which is swept on line %d; drop one of the two",
                      field->name, common->line);
    int length = builder->list_lengths[index];
    return length == 0 || value->count == length ||
           refuse(builder->error,
                  "%s has %d items under [variables], and needs as many in every case", field->name,
                  length);
}

/* What is a plain value is never read as a formula. */
static bool parse_value(struct builder *builder, int index, const char *text, struct value *value)
{
    const struct parameter *field = &builder->parameters[index];
    if (field->type != FIELD_TABLE && rows_are_drawn(text))
        return rows_parse(builder, index, text, value);
    if (value_parse_as(builder->input->as_release_1, field, text, builder->pool, value,
                       builder->error))
        return true;
    if (field->type != FIELD_TABLE && formulas_are_meant(builder, text))
        return formulas_assign(builder, index, text, value);
    if (text_is_name(text) && field->type != FIELD_CATEGORY &&
        builder->study->parameter_count > builder->experiment->model->parameter_count)
        error_suggest(builder->error, text, builder->experiment->scope.names);
    return false;
}

static bool apply_entry(struct builder *builder, struct value **common, const struct entry *entry)
{
    struct experiment *experiment = builder->experiment;
    int count = builder->study->parameter_count;
    int index = words_find(experiment->scope.names, entry->key);
    bool in_case = entry->section >= 0;
    if (index < 0 ||
        index >=
            (entry->section == SECTION_PARAMETERS ? experiment->model->parameter_count : count))
        return refuse_unknown(builder, entry->key, in_case);
    struct value **given =
        in_case ? &experiment->values[entry->section * count + index] : &common[index];
    if (*given)
        return refuse(builder->error,
                      (*given)->line < 0 ? "%s is in two columns; keep one of the two"
                                         : "%s is already set on line %d; keep one of the two",
                      experiment->scope.names[index], (*given)->line);
    struct value *value = *given = pool_allocate(builder->pool, 1, sizeof *value);
    if (!parse_value(builder, index, entry->value, value))
        return false;
    value->line = entry->line;
    if (in_case && !value->rows)
        value->rows = common[index]->rows;
    return !in_case || check_case_may_set(builder, index, common[index], value);
}

static bool apply_entries(struct builder *builder, struct value **common, bool of_cases)
{
    const struct entries *entries = &builder->entries;
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count;
         entry++) {
        bool is_common =
            entry->section == SECTION_PARAMETERS || entry->section == SECTION_VARIABLES;
        if ((of_cases ? entry->section >= 0 : is_common) && !apply_entry(builder, common, entry))
            return builder_locate(builder, entry);
    }
    return true;
}

static bool apply_defaults(struct builder *builder, struct value **common)
{
    for (int i = 0; i < builder->study->parameter_count; i++) {
        const struct parameter *field = &builder->parameters[i];
        if (common[i])
            continue;
        common[i] = pool_allocate(builder->pool, 1, sizeof(struct value));
        if (!value_parse(field, field->initial, builder->pool, common[i], builder->error))
            return locate(builder->error, "study %s has a bad default: ", builder->study->name);
    }
    return true;
}

static bool assign_values(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    int count = builder->study->parameter_count;
    experiment->has_cases = builder->entries.case_count > 0;
    experiment->case_count = experiment->has_cases ? builder->entries.case_count : 1;
    experiment->case_names = builder->entries.case_names;
    experiment->values =
        pool_allocate(builder->pool, experiment->case_count * count, sizeof(void *));
    struct value **common = pool_allocate(builder->pool, count, sizeof(void *));
    if (!apply_entries(builder, common, false) || !apply_defaults(builder, common) ||
        !apply_entries(builder, common, true))
        return false;
    for (int i = 0; i < experiment->case_count * count; i++)
        if (!experiment->values[i])
            experiment->values[i] = common[i % count];
    return true;
}

static void mark_named(const struct formula *formulas, int count, bool *is_named)
{
    for (const struct formula *formula = formulas; formula && formula < formulas + count; formula++)
        for (int i = 0; i < formula->mention_count; i++)
            is_named[formula->mentions[i].needs] = true;
}

/* A variable that is a lone word, and that nothing names, is more likely a misspelt name than a
 * category. */
static bool check_variables_used(struct builder *builder)
{
    const struct experiment *experiment = builder->experiment;
    int first = experiment->model->parameter_count;
    int count = builder->study->parameter_count;
    bool *is_named =
        pool_allocate(builder->pool, count + builder->study->output_count, sizeof(bool));
    for (int i = 0; first < count && i < experiment->case_count * count; i++)
        mark_named(experiment->values[i]->formulas, experiment->values[i]->count, is_named);
    for (int i = 0; i < experiment->late_formula_count; i++)
        mark_named(experiment->late_formulas[i].formula, 1, is_named);

    builder->experiment->is_named = is_named;
    for (int i = first; i < count; i++) {
        const struct entry *entry = builder->declarations[i];
        if (!is_named[i] && experiment->scope.symbols[i].is_open) {
            error_set(builder->error, EXIT_BAD_INPUT, "%s: unknown name '%.60s'", entry->key,
                      entry->value);
            error_suggest(builder->error, entry->value, experiment->scope.names);
            return builder_locate(builder, entry);
        }
    }
    return true;
}

static bool read_settings(struct builder *builder, const struct study *const *studies)
{
    struct experiment *experiment = builder->experiment;
    if (!settings_read(builder->input, &builder->entries, studies, builder->pool,
                       &experiment->settings, builder->error))
        return false;
    const struct study *study = experiment->settings.study;
    experiment->model =
        builder->input->as_release_1 && study->as_release_1 ? study->as_release_1 : study;
    return true;
}

bool experiment_read(struct input *input, const struct study *const *studies, struct pool *pool,
                     struct experiment *experiment, struct error *error)
{
    struct builder builder = {input, pool, .experiment = experiment, .error = error};
    const struct sheet *cases = NULL;
    bool read = entries_read(input->path, input->text, pool, &builder.entries, error) &&
                cases_name(&builder, &cases) && read_settings(&builder, studies) &&
                objective_declare(&builder) && variables_name(&builder) &&
                (!cases || cases_fill(&builder, cases)) && variables_declare(&builder) &&
                assign_values(&builder) && formulas_derive_outputs(&builder) &&
                objective_complete(&builder) && event_read(&builder) && requirements_read(&builder);
    buffer_free(&builder.rows);
    experiment->late_formula_count =
        (int)(builder.late_formulas.size / sizeof(struct late_formula));
    experiment->late_formulas = pool_take(pool, &builder.late_formulas);
    return read && check_variables_used(&builder) && correlations_read(&builder) &&
           fetch_tables(input, pool, experiment, error);
}
