/* The [correlations] section: pairs of drawn inputs, each with its rank correlation. */
#include "src/base/text.h"
#include "src/experiment/builder.h"

/* A copula orders the draws by probability, which must then be the order of their values. */
static bool check_ordered(const struct parameter *field, const struct value *value,
                          struct error *error)
{
    if (value_is_searched(value))
        return refuse(error, "%s is searched, and so cannot be correlated", field->name);
    if (value->rows || field_categories(field->type, field->categories))
        return refuse(
            error,
            "%s is %s, and has no order to correlate; draw a number, and work this out from it",
            field->name, value->rows ? "a row" : "a category");
    for (int i = 1; distribution_is(&value->distribution, CHOICE) && i < value->count; i++)
        if (value->numbers[i] < value->numbers[i - 1])
            return refuse(error, "list the choices of %s in rising order", field->name);
    return true;
}

static bool find_drawn(const struct builder *builder, const char *name, int *input)
{
    const struct experiment *experiment = builder->experiment;
    *input = words_find(experiment->scope.names, name);
    if (*input < 0 || *input >= builder->study->parameter_count) {
        error_set(builder->error, EXIT_BAD_INPUT, "'%.60s' is no parameter or variable", name);
        if (*input < 0)
            error_suggest(builder->error, name, experiment->scope.names);
        return false;
    }
    bool is_drawn = false;
    for (int of_case = 0; of_case < experiment->case_count; of_case++) {
        const struct value *value = experiment_value(experiment, of_case, *input);
        is_drawn |= value->kind == VALUE_DRAWN;
        if (value->kind == VALUE_DRAWN &&
            !check_ordered(&builder->parameters[*input], value, builder->error))
            return false;
    }
    return is_drawn ||
           refuse(builder->error,
                  "%s is not drawn; correlate two names that each have a distribution", name);
}

static bool read_pair(const struct builder *builder, const struct entry *entry,
                      struct correlation *pair)
{
    char *first = pool_print(builder->pool, "%s", entry->key);
    char *second = strchr(first, ',');
    const char *rest = text_number(entry->value, &pair->rank);
    if (!second || strchr(second + 1, ',') || !rest || *rest || fabs(pair->rank) > 1)
        return refuse(builder->error, "write two names and their rank correlation, from -1 to 1, "
                                      "as in 'wind, current = 0.7'");
    *second++ = 0;
    pair->line = entry->line;
    int *inputs = pair->inputs;
    if (!find_drawn(builder, text_trim(first), &inputs[0]) ||
        !find_drawn(builder, text_trim(second), &inputs[1]))
        return false;
    if (inputs[0] == inputs[1])
        return refuse(builder->error, "name two different inputs");
    for (const struct correlation *other = builder->experiment->correlations; other < pair; other++)
        if ((other->inputs[0] == inputs[0] && other->inputs[1] == inputs[1]) ||
            (other->inputs[0] == inputs[1] && other->inputs[1] == inputs[0]))
            return refuse(builder->error,
                          "this pair is already set on line %d; keep one of the two", other->line);
    return true;
}

bool correlations_read(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    const struct entries *entries = &builder->entries;
    experiment->correlations =
        pool_allocate(builder->pool, entries->count, sizeof(struct correlation));
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if (entry->section == SECTION_CORRELATIONS &&
            !read_pair(builder, entry, &experiment->correlations[experiment->correlation_count++]))
            return builder_locate(builder, entry);
    return true;
}
