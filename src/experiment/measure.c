/* Reads statistics of formulas, and the [requirements] section. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/builder.h"

const char *const comparison_names[] = {"<=", ">=", "<", ">", NULL};
static const char *const kind_names[] = {"mean", "share", "quantile", NULL};

bool measure_bind(struct builder *builder, const char *text, int line, struct formula *formula)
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
    if (!formula_is_name(formula))
        type.unit = unit_standard(&type.unit, builder->pool);
    builder_add_late(builder, formula, line);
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

bool measure_split(struct builder *builder, const char *written, struct measure *measure,
                   const char **rest)
{
    char *text = pool_print(builder->pool, "%s", written);
    size_t length = text_name_length(text);
    int kind = words_find(kind_names, pool_copy(builder->pool, text, length));
    char *opening = text + length + strspn(text + length, " \t");
    if (kind < 0 || *opening != '(')
        return refuse(builder->error, "start with a statistic: mean(FORMULA), share(CONDITION) or "
                                      "quantile(FORMULA, P)");
    char *comma = NULL;
    char *closing = find_closing(opening, &comma);
    if (!closing)
        return refuse(builder->error, "a bracket is not closed");
    *closing = 0;
    *rest = text_trim(closing + 1);
    measure->kind = kind;
    if (kind == MEASURE_QUANTILE && !parse_level(comma, &measure->level, builder->error))
        return false;
    measure->formula.text = text_trim(opening + 1);
    return true;
}

bool measure_check(struct builder *builder, enum measure_kind kind, const struct formula *formula)
{
    const struct formula_type *type = &formula->type;
    if (type->categories && !type->is_condition)
        return refuse(builder->error, "%.100s is a category; compare it, as in %.100s == %s",
                      formula->text, formula->text, type->categories[0]);
    return kind != MEASURE_SHARE || type->is_condition ||
           refuse(builder->error, "share takes a condition, such as %.100s > 0", formula->text);
}

const char *measure_name(enum measure_kind kind, const char *formula, double level,
                         struct pool *pool)
{
    return kind == MEASURE_QUANTILE
               ? pool_print(pool, "quantile(%s, %s)", formula, NUMBER_TEXT(level))
               : pool_print(pool, "%s(%s)", kind_names[kind], formula);
}

/* A bare number takes the unit of a single name, as it does in a formula. */
bool measure_limit(struct builder *builder, const char *text, const struct formula *measured,
                   double *number)
{
    struct error *error = builder->error;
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
    formula_evaluate_generic(&limit, (struct operands){0}, 1, number);
    if (isnan(*number))
        return refuse(error, "the limit is not a finite number");
    return !is_bare || *number == 0 || unit_is_pure(&type.unit) || formula_is_name(measured) ||
           refuse(error, "give the limit a unit, such as %s", type.unit.name);
}

/* A comparison with a number is steered by its other side, and any other by the difference. */
bool measure_guide(struct builder *builder, const struct formula *condition, int line,
                   struct guide *guide)
{
    struct comparison_parts parts;
    if (!formula_split_comparison(condition, builder->pool, &parts))
        return refuse(builder->error,
                      "write the event as a formula compared with a threshold, as in min_clearance "
                      "<= 0; or add a rare_guide, which falls as the event comes nearer");
    *guide = (struct guide){.sign = parts.is_below == !parts.left_is_number ? 1 : -1};
    if (!parts.left_is_number && !parts.right_is_number)
        return measure_bind(builder,
                            pool_print(builder->pool, "(%s) - (%s)", parts.left, parts.right), line,
                            &guide->formula);
    return measure_bind(builder, parts.left_is_number ? parts.right : parts.left, line,
                        &guide->formula) &&
           measure_limit(builder, parts.left_is_number ? parts.left : parts.right, &guide->formula,
                         &guide->threshold);
}

static void find_guide(struct builder *builder, struct requirement *requirement)
{
    const struct measure *measure = &requirement->measure;
    struct guide *guide = &requirement->guide;
    if (measure->kind == MEASURE_QUANTILE)
        *guide = (struct guide){measure->formula, requirement_is_ceiling(requirement) ? 1 : -1,
                                requirement->limit};
    else if (measure_is_share(measure) &&
             measure_guide(builder, &measure->formula, measure->line, guide))
        guide->sign *= requirement_is_ceiling(requirement) ? -1 : 1;
    else
        guide->formula.root = NULL;
}

static bool parse_requirement(struct builder *builder, const struct entry *entry,
                              struct requirement *requirement)
{
    *requirement = (struct requirement){entry->key, entry->value, .measure.line = entry->line};
    struct measure *measure = &requirement->measure;
    const char *rest;
    if (!measure_split(builder, entry->value, measure, &rest) ||
        !measure_bind(builder, measure->formula.text, entry->line, &measure->formula) ||
        !measure_check(builder, measure->kind, &measure->formula))
        return false;
    size_t length = strspn(rest, "<>=");
    int comparison = words_find(comparison_names, pool_copy(builder->pool, rest, length));
    if (comparison < 0)
        return refuse(builder->error, "after the statistic write <, <=, > or >= and a limit, as in "
                                      "share(avoided) >= 95 %%");
    requirement->comparison = comparison;
    if (!measure_limit(builder, rest + length + strspn(rest + length, " \t"), &measure->formula,
                       &requirement->limit))
        return false;
    if (measure_is_share(measure) && !(requirement->limit >= 0 && requirement->limit <= 1))
        return refuse(builder->error, "a share lies between 0 and 1; write 0.95 or 95 %%");
    if (builder->objective)
        find_guide(builder, requirement);
    requirement->canonical = pool_print(
        builder->pool, "%s %s %s",
        measure_name(measure->kind, measure->formula.canonical, measure->level, builder->pool),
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
