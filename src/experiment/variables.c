/* Adds the user's names to a copy of the study, and finds each variable's field from how it is
 * written. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/builder.h"

#include <stdlib.h>

static int by_key(const void *a, const void *b)
{
    const struct entry *one = *(const struct entry *const *)a;
    const struct entry *other = *(const struct entry *const *)b;
    int order = strcasecmp(one->key, other->key);
    return order ? order : one->line - other->line;
}

const struct entry **builder_sorted_entries(struct builder *builder, int section, int *count)
{
    struct buffer found = {0};
    const struct entries *entries = &builder->entries;
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if (entry->section == section)
            buffer_append(&found, &entry, sizeof(void *));
    *count = (int)(found.size / sizeof(void *));
    const struct entry **sorted = pool_take(builder->pool, &found);
    qsort(sorted, *count, sizeof(void *), by_key);
    return sorted;
}

bool builder_check_name(struct builder *builder, const struct entry *entry,
                        const struct entry *earlier)
{
    if (!text_is_name(entry->key) || strlen(entry->key) > NAME_LENGTH_LIMIT)
        return refuse(builder->error,
                      "'%.70s' cannot be a name: use up to %d letters, digits and underscores, "
                      "starting with a letter",
                      entry->key, NAME_LENGTH_LIMIT);
    return !earlier || !text_same(earlier->key, entry->key) ||
           refuse(builder->error, "%s is already set on line %d; keep one of the two", entry->key,
                  earlier->line);
}

static bool check_name(struct builder *builder, int symbol, int count)
{
    const struct entry *entry = builder->declarations[symbol];
    const char **names = builder->experiment->scope.names;
    const struct study *study = builder->study;
    if (!builder_check_name(builder, entry, NULL))
        return false;
    if (formula_reserves(entry->key))
        return refuse(builder->error, "'%s' has a meaning in formulas; choose another name",
                      entry->key);
    for (int other = 0; other < count; other++) {
        const struct entry *rival = builder->declarations[other];
        if (other == symbol || !text_same(names[other], entry->key) ||
            (rival && rival->line > entry->line))
            continue;
        if (rival)
            return builder_check_name(builder, entry, rival);
        if (other < study->parameter_count)
            return refuse(
                builder->error,
                "%s is a parameter of study %s; set it under [parameters], or choose another name",
                entry->key, study->name);
        return refuse(builder->error, "%s is an output of study %s; choose another name",
                      entry->key, study->name);
    }
    return true;
}

static void copy_study(struct builder *builder, int variable_count, int derived_count)
{
    const struct study *model = builder->experiment->model;
    struct study *study = builder->study = pool_copy(builder->pool, model, sizeof *model);
    study->parameter_count += variable_count;
    int simulated = builder->experiment->simulated_outputs = model->output_count + derived_count;
    bool is_rare = setting_text(&builder->experiment->settings, SETTING_RARE, builder->pool);
    study->output_count = simulated + (is_rare ? RARE_OUTPUT_COUNT : 0);
    study->parameters = builder->parameters =
        pool_allocate(builder->pool, study->parameter_count, sizeof(struct parameter));
    study->outputs = builder->outputs =
        pool_allocate(builder->pool, study->output_count, sizeof(struct output));
    for (int i = 0; i < model->parameter_count; i++)
        builder->parameters[i] = model->parameters[i];
    for (int i = 0; i < model->output_count; i++)
        builder->outputs[i] = model->outputs[i];
    for (int i = simulated; i < study->output_count; i++)
        builder->outputs[i] = event_outputs[i - simulated];
    builder->experiment->settings.study = study;
}

bool variables_name(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    const struct study *model = experiment->model;
    int variable_count;
    int derived_count;
    const struct entry **variables =
        builder_sorted_entries(builder, SECTION_VARIABLES, &variable_count);
    const struct entry **derived = builder_sorted_entries(builder, SECTION_OUTPUTS, &derived_count);
    if (variable_count > FIELD_LIMIT || derived_count > FIELD_LIMIT)
        return refuse(builder->error, "%s: more than the limit of %d variables or derived outputs",
                      builder->input->path, FIELD_LIMIT);
    copy_study(builder, variable_count, derived_count);

    int inputs = builder->study->parameter_count;
    int count = inputs + builder->study->output_count;
    const char **names = experiment->scope.names =
        pool_allocate(builder->pool, count + 1, sizeof(char *));
    builder->declarations = pool_allocate(builder->pool, count, sizeof(void *));
    builder->list_lengths = pool_allocate(builder->pool, count, sizeof(int));
    experiment->lines = pool_allocate(builder->pool, count, sizeof(int));
    for (int i = 0; i < variable_count; i++) {
        builder->declarations[model->parameter_count + i] = variables[i];
        builder->parameters[model->parameter_count + i] =
            (struct parameter){variables[i]->key, .unit = "1",  .initial = "",
                               -OUTPUT_LIMIT,     OUTPUT_LIMIT, variables[i]->key};
    }
    for (int i = 0; i < derived_count; i++) {
        builder->declarations[inputs + model->output_count + i] = derived[i];
        builder->outputs[model->output_count + i] =
            (struct output){derived[i]->key, .help = derived[i]->value, .headline = true};
    }
    for (int i = 0; i < count; i++)
        names[i] = i < inputs ? builder->parameters[i].name : builder->outputs[i - inputs].name;
    for (int i = 0; i < count; i++) {
        const struct entry *entry = builder->declarations[i];
        experiment->lines[i] = entry ? entry->line
                               : i >= inputs + experiment->simulated_outputs
                                   ? experiment->settings.lines[SETTING_RARE]
                                   : 0;
        if (entry && !check_name(builder, i, count))
            return builder_locate(builder, entry);
    }
    return true;
}

/* Adds the categories that a value lists, unless it is something else. */
static bool collect_categories(struct builder *builder, const char *text, const char **categories)
{
    int form = value_form_of(text, builder->pool);
    bool is_list = form == FORM_SWEEP || form == FIRST_FAMILY + CHOICE;
    char *rest = pool_print(builder->pool, "%s", is_list ? strchr(text, '(') + 1 : text);
    if (!is_list &&
        (formula_is_likely(text, builder->experiment->scope.names) || strchr(text, ',')))
        return false;
    bool any = false;
    for (char *item; (item = strsep(&rest, ","));) {
        item[strcspn(item, ":)")] = 0;
        item = text_unquote(item);
        if (!text_is_name(item))
            return false;
        any = true;
        if (words_find(categories, item) < 0 && words_count(categories) < CATEGORY_LIMIT)
            categories[words_count(categories)] = item;
    }
    return any;
}

/* Its categories are those that its declaration and the cases give it. */
static bool declare_categories(struct builder *builder, int variable)
{
    struct parameter *field = &builder->parameters[variable];
    const char **categories = pool_allocate(builder->pool, CATEGORY_LIMIT + 1, sizeof(char *));
    if (!collect_categories(builder, builder->declarations[variable]->value, categories))
        return false;
    const struct entries *entries = &builder->entries;
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if (entry->section >= 0 && text_same(entry->key, field->name))
            collect_categories(builder, entry->value, categories);
    field->type = FIELD_SWITCH;
    for (const char **each = categories; *each; each++)
        if (words_find(field_categories(FIELD_SWITCH, NULL), *each) < 0)
            field->type = FIELD_CATEGORY;
    field->categories = categories;
    return true;
}

/* As in `10 m / t`, which UDUNITS would take for metres a tonne. */
static bool is_arithmetic_on_a_name(struct builder *builder, const char *unit)
{
    if (!strchr(unit, '*') && !strstr(unit, " /") && !strstr(unit, "/ ") && !strstr(unit, " -"))
        return false;
    char *rest = pool_print(builder->pool, "%s", unit);
    for (const char *word; (word = strsep(&rest, " */-^()"));)
        if (words_find(builder->experiment->scope.names, word) >= 0)
            return true;
    return false;
}

/* A number, list, sweep or distribution has its unit at its end. False for anything else. */
static bool declare_numbers(struct builder *builder, int variable)
{
    struct parameter *field = &builder->parameters[variable];
    const char *text = builder->declarations[variable]->value;
    bool is_form = value_form_of(text, builder->pool) >= 0;
    const char *comma = is_form ? NULL : strrchr(text, ',');
    const char *written = value_unit_in(text, builder->pool);
    struct unit unit;
    struct value value;
    struct parameter tried = *field;
    if (!written || is_arithmetic_on_a_name(builder, written) ||
        !unit_as_written(written, builder->pool, &unit, builder->error))
        return false;
    tried.unit = unit.name;
    tried.type = comma ? FIELD_LIST : FIELD_REAL;
    if (!value_parse(&tried, text, builder->pool, &value, builder->error) && !is_form)
        return false;
    *field = tried;
    builder->list_lengths[variable] = comma ? value.count : 0;
    return true;
}

static struct symbol symbol_of_input(const struct parameter *field)
{
    return (struct symbol){
        formulas_type_of(field->type, field->unit, field->categories), field->type == FIELD_LIST,
        .problem = field->type == FIELD_TABLE ? "is a file, and no number" : NULL};
}

static bool make_scope(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    const struct study *study = builder->study;
    int count = study->parameter_count + study->output_count;
    struct buffer names = {0};
    struct buffer symbols = {0};
    struct buffer columns = {0};
    buffer_append(&names, experiment->scope.names, count * sizeof(char *));
    memset(buffer_extend(&symbols, count * sizeof(struct symbol)), 0,
           count * sizeof(struct symbol));
    bool made = true;
    for (int i = experiment->model->parameter_count; i < study->parameter_count && made; i++)
        made = !rows_are_drawn(builder->declarations[i]->value) ||
               rows_declare(builder, i, &names, &symbols, &columns);
    buffer_append(&names, &(char *){NULL}, sizeof(char *));
    experiment->scope =
        (struct scope){pool_take(builder->pool, &names), pool_take(builder->pool, &symbols)};
    experiment->row_columns = pool_take(builder->pool, &columns);
    for (int i = study->parameter_count; i < count; i++)
        experiment->scope.symbols[i].problem =
            i < study->parameter_count + experiment->simulated_outputs
                ? "is an output, which only [outputs] can name"
                : "is of a whole run, which only [requirements] can name";
    return made;
}

bool variables_declare(struct builder *builder)
{
    if (!make_scope(builder))
        return false;
    struct experiment *experiment = builder->experiment;
    int count = builder->study->parameter_count;
    struct definition *definitions = pool_allocate(builder->pool, count, sizeof *definitions);
    for (int i = experiment->model->parameter_count; i < count; i++) {
        const struct entry *entry = builder->declarations[i];
        error_set(builder->error, EXIT_BAD_INPUT,
                  "expected a number, a sweep, a distribution or a formula");
        if (rows_are_drawn(entry->value) || declare_categories(builder, i) ||
            declare_numbers(builder, i))
            continue;
        if (!formulas_are_meant(builder, entry->value) ||
            !formulas_parse(builder, entry->value, &definitions[i])) {
            if (strncmp(builder->error->message, entry->key, strlen(entry->key)) != 0)
                error_prefix(builder->error, "%s: ", entry->key);
            return builder_locate(builder, entry);
        }
        builder->list_lengths[i] = definitions[i].count > 1 ? definitions[i].count : 0;
    }
    if (count == experiment->model->parameter_count)
        return true;
    variables_type_inputs(builder);
    struct order order;
    return formulas_declare(builder, definitions, count, &order);
}

void variables_type_inputs(struct builder *builder)
{
    struct symbol *symbols = builder->experiment->scope.symbols;
    for (int i = 0; i < builder->study->parameter_count && !builder->has_types; i++) {
        const struct entry *entry = builder->declarations[i];
        symbols[i] = symbol_of_input(&builder->parameters[i]);
        symbols[i].is_open =
            entry && text_is_name(entry->value) && builder->parameters[i].type == FIELD_CATEGORY;
    }
    builder->has_types = true;
}
