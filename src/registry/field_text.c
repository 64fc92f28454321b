/* Describes fields from their tables. */
#include "src/registry/field_text.h"

#include "src/base/text.h"
#include "src/experiment/value.h"

const char *parameter_default(const struct parameter *field, struct pool *pool)
{
    const char *unit = units_shown(field->unit);
    char last = field->initial[strlen(field->initial) - 1];
    bool takes_unit = *unit && (text_is_digit(last) || last == ')');
    return takes_unit ? pool_print(pool, "%s %s", field->initial, unit) : field->initial;
}

const char *parameter_choices(const struct parameter *field, struct pool *pool)
{
    struct buffer text = {0};
    const char *const *categories = field_categories(field->type, field->categories);
    if (categories) {
        words_join(&text, categories, ", ");
    } else if (field->type == FIELD_TABLE) {
        buffer_print(&text, "a CSV file of");
        for (int i = 0; i < field->format->column_count; i++)
            buffer_print(&text, "%s %s", i ? "," : "", field->format->columns[i].names[0]);
    } else if (isinf(field->low) && isinf(field->high)) {
        buffer_print(&text, "any number");
    } else {
        buffer_print(&text, "%s%s to %s",
                     field->type == FIELD_LIST      ? "a list, each "
                     : field->type == FIELD_INTEGER ? "whole, "
                                                    : "",
                     NUMBER_TEXT(field->low), QUANTITY_TEXT(field->high, field->unit));
        buffer_print(&text, "%s", field->takes_auto ? ", or auto" : "");
    }
    return pool_take(pool, &text);
}

const char *output_form(const struct output *field, struct pool *pool)
{
    struct buffer text = {0};
    const char *unit = units_shown(field->unit);
    if (field->type == FIELD_CATEGORY)
        words_join(&text, field->categories, ", ");
    else
        buffer_print(&text, "%s", field->type == FIELD_SWITCH ? "0 or 1" : *unit ? unit : "number");
    if (field->dimension)
        buffer_print(&text, ", along %s", field->dimension);
    return pool_take(pool, &text);
}
