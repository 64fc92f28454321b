/* Binds the formulas of inputs and derived outputs to an experiment's names. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/builder.h"

struct formula_type formulas_type_of(enum field_type type, const char *unit,
                                     const char *const *categories)
{
    categories = field_categories(type, categories);
    return (struct formula_type){categories ? PURE_NUMBER : unit_of_field(unit), categories,
                                 type == FIELD_SWITCH};
}

/* A sweep or a distribution keeps its own message, unless it is part of something longer. */
bool formulas_are_meant(struct builder *builder, const char *text)
{
    const char **names = builder->experiment->scope.names;
    if (value_form_of(text, builder->pool) < 0)
        return formula_is_likely(text, names);
    const char *opening = strchr(text, '(');
    const char *closing = strchrnul(text, ')');
    char *arguments = pool_copy(builder->pool, opening + 1, closing - opening - 1);
    if (strstr(builder->error->message, " number") && !strchr(arguments, '=') &&
        formula_is_likely(arguments, names))
        error_append(builder->error, "; the arguments are plain numbers, so draw or sweep a "
                                     "variable, and put the formula round it");
    return *closing && formula_is_likely(closing + 1, names);
}

/* Cuts the text at the commas outside brackets. */
static char **split(char *text, int *count, struct pool *pool)
{
    char **items = pool_allocate(pool, strlen(text) + 1, sizeof(char *));
    int depth = 0;
    *count = 1;
    items[0] = text;
    for (; *text; text++) {
        depth += (*text == '(') - (*text == ')');
        if (*text == ',' && depth == 0) {
            *text = 0;
            items[(*count)++] = text + 1;
        }
    }
    return items;
}

bool formulas_parse(struct builder *builder, const char *text, struct definition *definition)
{
    struct pool *pool = builder->pool;
    const char *const *forms = value_forms(pool);
    const char **others = pool_allocate(pool, words_count(forms) + 2, sizeof(char *));
    others[0] = "row";
    memcpy(others + 1, forms, words_count(forms) * sizeof(char *));

    int count;
    char **items = split(pool_print(pool, "%s", text), &count, pool);
    if (count > LIST_LIMIT)
        return refuse(builder->error, "a list holds at most %d numbers", LIST_LIMIT);
    struct formula *formulas = pool_allocate(pool, count, sizeof *formulas);
    for (int i = 1; i < count; i++)
        if (text_is_digit(*items[i]) && items[i] - 1 > items[i - 1] && text_is_digit(items[i][-2]))
            return refuse(builder->error,
                          "a comma between digits could be a decimal comma; write decimals with a "
                          "point (0.2), and a space after each comma");
    for (int i = 0; i < count; i++)
        if (!formula_parse(text_trim(items[i]), builder->experiment->scope.names, others, pool,
                           &formulas[i], builder->error))
            return false;
    *definition = (struct definition){formulas, count};
    return true;
}

/* A list may be given a variable that is one, which stands for its items. */
static const char *spell_out_list(const struct builder *builder, const char *text)
{
    int symbol = words_find(builder->experiment->scope.names, text);
    int length =
        symbol >= 0 && symbol < builder->study->parameter_count ? builder->list_lengths[symbol] : 0;
    struct buffer items = {0};
    for (int i = 1; i <= length; i++)
        buffer_print(&items, "%s%s[%d]", i > 1 ? ", " : "", text, i);
    return length > 0 ? pool_take(builder->pool, &items) : text;
}

static bool assign(struct builder *builder, const struct parameter *field, const char *text,
                   struct value *value)
{
    struct definition definition;
    if (field->fixed)
        return refuse(builder->error,
                      "it takes one plain value for the whole experiment, and no formula");
    if (!formulas_parse(builder, field->type == FIELD_LIST ? spell_out_list(builder, text) : text,
                        &definition))
        return false;
    if (definition.count > 1 && field->type != FIELD_LIST)
        return refuse(builder->error, "it takes one value, and no list");
    struct formula *formulas = definition.formulas;
    struct formula_type type = formulas_type_of(field->type, field->unit, field->categories);
    variables_type_inputs(builder);
    for (int i = 0; i < definition.count; i++)
        if (!formula_bind(&formulas[i], &builder->experiment->scope, type.categories, builder->pool,
                          builder->error) ||
            !formula_convert(&formulas[i], &type, builder->pool, builder->error))
            return false;
    *value = (struct value){VALUE_FORMULA, definition.count, .formulas = formulas};
    return true;
}

bool formulas_assign(struct builder *builder, int input, const char *text, struct value *value)
{
    const struct parameter *field = &builder->parameters[input];
    return assign(builder, field, text, value) || locate(builder->error, "%s: ", field->name);
}

/* A variable keeps its unit where it has one with a name; all else is in SI. */
static bool declare(struct builder *builder, int symbol, const struct definition *definition)
{
    struct formula *formulas = definition->formulas;
    struct experiment *experiment = builder->experiment;
    int output = symbol - builder->study->parameter_count;
    if (output >= 0 && definition->count > 1)
        return refuse(builder->error, "it takes one value, and no list");
    struct formula_type type = {PURE_NUMBER};
    for (int i = 0; i < definition->count; i++) {
        if (!formula_bind(&formulas[i], &experiment->scope, NULL, builder->pool, builder->error))
            return false;
        type = unit_is_pure(&type.unit) ? formulas[i].type : type;
    }
    if (output >= 0 || !type.unit.name)
        type.unit = unit_standard(&type.unit, builder->pool);
    if (strchr(type.unit.name, '^') && !formulas->type.unit.name)
        return refuse(builder->error,
                      "it would be in %s, which is no unit; give its dimensions whole powers",
                      type.unit.name);
    if (definition->count > 1)
        type = (struct formula_type){type.unit};
    enum field_type kind = definition->count > 1 ? FIELD_LIST
                           : type.is_condition   ? FIELD_SWITCH
                           : type.categories     ? FIELD_CATEGORY
                                                 : FIELD_REAL;
    type.categories = field_categories(kind, type.categories);
    experiment->scope.symbols[symbol] = (struct symbol){type, kind == FIELD_LIST};
    if (output >= 0) {
        builder->outputs[output].type = kind;
        builder->outputs[output].unit = type.unit.name;
        builder->outputs[output].categories = type.categories;
        return formula_convert(formulas, &type, builder->pool, builder->error);
    }
    builder->parameters[symbol].type = kind;
    builder->parameters[symbol].unit = type.unit.name;
    builder->parameters[symbol].categories = type.categories;
    return true;
}

bool formulas_declare(struct builder *builder, struct definition *definitions, int count,
                      struct order *order)
{
    const char **names = builder->experiment->scope.names;
    int culprit;
    if (!formula_order(definitions, count, names, builder->pool, order, &culprit, builder->error))
        return builder_locate(builder, builder->declarations[culprit]);
    for (int i = 0; i < order->count; i++) {
        int symbol = order->symbols[i];
        if (!declare(builder, symbol, &definitions[symbol])) {
            error_prefix(builder->error, "%s: ", names[symbol]);
            return builder_locate(builder, builder->declarations[symbol]);
        }
    }
    return true;
}

void formulas_type_outputs(struct builder *builder)
{
    const struct study *model = builder->experiment->model;
    struct symbol *symbols = builder->experiment->scope.symbols + builder->study->parameter_count;
    variables_type_inputs(builder);
    for (int i = 0; i < model->output_count && !builder->has_output_types; i++) {
        const struct output *field = &model->outputs[i];
        symbols[i] = (struct symbol){formulas_type_of(field->type, field->unit, field->categories),
                                     field->dimension != NULL};
    }
    builder->has_output_types = true;
}

bool formulas_derive_outputs(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    const struct study *study = builder->study;
    int first = study->parameter_count + experiment->model->output_count;
    int count = study->parameter_count + experiment->simulated_outputs;
    if (first == count)
        return true;
    formulas_type_outputs(builder);
    experiment->derived = pool_allocate(builder->pool, count, sizeof(struct definition));
    for (int symbol = first; symbol < count; symbol++) {
        const struct entry *entry = builder->declarations[symbol];
        if (!formulas_parse(builder, entry->value, &experiment->derived[symbol])) {
            error_prefix(builder->error, "%s: ", entry->key);
            return builder_locate(builder, entry);
        }
        builder_add_late(builder, experiment->derived[symbol].formulas, entry->line);
    }
    return formulas_declare(builder, experiment->derived, count, &experiment->derived_order);
}
