/* Reads statistics of formulas, and the [requirements] section. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/builder.h"

const char *const comparison_names[] = {"<=", ">=", "<", ">", NULL};
static const char *const kind_names[] = {"mean", "share", "quantile", NULL};

#define USAGE "mean(FORMULA), share(CONDITION) or quantile(FORMULA, P)"

bool measure_bind(struct builder *builder, const char *text, struct formula *formula)
{
    struct definition definition;
    if (!formulas_parse(builder, text, &definition))
        return false;
    if (definition.count > 1)
        return refuse(builder->error, "it takes one formula, and no list");
    *formula = definition.formulas[0];
    formulas_type_outputs(builder);
    if (!formula_bind(formula, &builder->experiment->scope, NULL, builder->pool, builder->error))
        return false;
    struct formula_type type = formula->type;
    if (type.categories && !type.is_condition)
        return refuse(builder->error, "%.100s is a category; compare it, as in %.100s == %s", text,
                      text, type.categories[0]);
    if (!formula_is_name(formula))
        type.unit = unit_standard(&type.unit, builder->pool);
    return formula_convert(formula, &type, builder->pool, builder->error);
}

/* The bracket that closes the one at the start of the text, or NULL; and the last comma directly
 * inside it. */
static char *find_closing(char *text, char **comma)
{
    for (int depth = 0; *text; text++) {
        depth += (*text == '(') - (*text == ')');
        if (depth == 0)
            return text;
        *comma = depth == 1 && *text == ',' ? text : *comma;
    }
    return NULL;
}

static bool parse_level(char *comma, double *level, struct error *error)
{
    if (comma)
        *comma = 0;
    return (comma && setting_quantity(text_trim(comma + 1), NULL, level, error) && *level > 0 &&
            *level < 1) ||
           refuse(error, "write quantile(FORMULA, P), with P between 0 and 1, as in 0.95 or 95 %%");
}

const char *measure_parse(struct builder *builder, const char *written, int line,
                          struct measure *measure)
{
    struct error *error = builder->error;
    char *text = pool_print(builder->pool, "%s", written);
    size_t length = text_name_length(text);
    int kind = words_find(kind_names, pool_copy(builder->pool, text, length));
    char *opening = text + length + strspn(text + length, " \t");
    char *comma = NULL;
    char *closing = kind >= 0 && *opening == '(' ? find_closing(opening, &comma) : NULL;
    if (!closing) {
        error_set(error, EXIT_BAD_INPUT,
                  kind >= 0 && *opening == '(' ? "a bracket is not closed"
                                               : "start with a statistic: " USAGE);
        return NULL;
    }
    *closing = 0;
    *measure = (struct measure){kind, .line = line};
    if ((kind == MEASURE_QUANTILE && !parse_level(comma, &measure->level, error)) ||
        !measure_bind(builder, text_trim(opening + 1), &measure->formula))
        return NULL;
    if (kind == MEASURE_SHARE && !measure->formula.type.is_condition) {
        error_set(error, EXIT_BAD_INPUT, "share takes a condition, such as %.100s > 0",
                  measure->formula.text);
        return NULL;
    }
    builder_add_late(builder, &measure->formula, line);
    measure->canonical =
        pool_print(builder->pool, "%s(%s%s%s)", kind_names[kind], measure->formula.canonical,
                   kind == MEASURE_QUANTILE ? ", " : "",
                   kind == MEASURE_QUANTILE ? NUMBER_TEXT(measure->level) : "");
    return text_trim(closing + 1);
}

/* A bare number takes the unit of a single name, as it does in a formula. */
static bool parse_limit(struct builder *builder, const char *text, struct requirement *requirement)
{
    struct error *error = builder->error;
    const struct formula *measured = &requirement->measure.formula;
    struct formula_type type = {measured->type.unit, .is_difference = measured->type.is_difference};
    struct formula limit;
    if (!formula_parse(text, builder->experiment->scope.names, WORDS(NULL), builder->pool, &limit,
                       error))
        return false;
    if (limit.mention_count > 0)
        return refuse(error, "the limit must be a number; move names into the statistic, as in "
                             "mean(energy - budget) <= 0");
    if (!formula_bind(&limit, &builder->experiment->scope, NULL, builder->pool, error))
        return false;
    bool is_bare = unit_is_pure(&limit.type.unit);
    if (type.is_difference && limit.type.unit.offset != 0)
        return refuse(error, "write a difference of temperatures in K");
    if (is_bare && limit.type.unit.scale != 1 && !unit_is_pure(&type.unit))
        return refuse(error, "the limit is a pure number, where %s is needed", type.unit.name);
    if (!formula_convert(&limit, &type, builder->pool, error))
        return false;
    formula_evaluate_generic(&limit, (struct operands){0}, 1, &requirement->limit);
    if (isnan(requirement->limit))
        return refuse(error, "the limit is not a finite number");
    if (is_bare && requirement->limit != 0 && !unit_is_pure(&type.unit) &&
        !formula_is_name(measured))
        return refuse(error, "give the limit a unit, such as %s", type.unit.name);
    return !measure_is_share(&requirement->measure) ||
           (requirement->limit >= 0 && requirement->limit <= 1) ||
           refuse(error, "a share lies between 0 and 1; write 0.95 or 95 %%");
}

static bool parse_requirement(struct builder *builder, const struct entry *entry,
                              struct requirement *requirement)
{
    *requirement = (struct requirement){entry->key, entry->value};
    const char *rest = measure_parse(builder, entry->value, entry->line, &requirement->measure);
    if (!rest)
        return false;
    size_t length = strspn(rest, "<>=");
    int comparison = words_find(comparison_names, pool_copy(builder->pool, rest, length));
    if (comparison < 0)
        return refuse(builder->error, "after the statistic write <, <=, > or >= and a limit, as in "
                                      "share(avoided) >= 95 %%");
    requirement->comparison = comparison;
    if (!parse_limit(builder, rest + length + strspn(rest + length, " \t"), requirement))
        return false;
    requirement->canonical =
        pool_print(builder->pool, "%s %s %s", requirement->measure.canonical,
                   comparison_names[comparison], NUMBER_TEXT(requirement->limit));
    return true;
}

bool requirements_read(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    int count;
    const struct entry **entries = builder_sorted_entries(builder, SECTION_REQUIREMENTS, &count);
    if (count > FIELD_LIMIT)
        return refuse(builder->error, "%s: more than the limit of %d requirements",
                      builder->input->path, FIELD_LIMIT);
    experiment->requirements = pool_allocate(builder->pool, count, sizeof(struct requirement));
    experiment->requirement_count = count;
    for (int i = 0; i < count; i++) {
        const struct entry *entry = entries[i];
        if (!builder_check_name(builder, entry, i > 0 ? entries[i - 1] : NULL))
            return builder_locate(builder, entry);
        if (!parse_requirement(builder, entry, &experiment->requirements[i])) {
            error_prefix(builder->error, "%s: ", entry->key);
            return builder_locate(builder, entry);
        }
    }
    return true;
}
