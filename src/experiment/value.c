/* Parses a value and checks it against its field. */
#include "src/experiment/value_parser.h"

#include "src/base/limits.h"
#include "src/base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FULL_TURN 360.0

const char *const *field_categories(enum field_type type, const char *const *categories)
{
    static const char *const switch_words[] = {"off", "on", NULL};
    return type == FIELD_SWITCH ? switch_words : type == FIELD_CATEGORY ? categories : NULL;
}

/* The first of these characters that stands outside double quotes, or NULL. */
static char *find_unquoted(char *text, char wanted)
{
    for (bool quoted = false; *text; text++) {
        quoted ^= *text == '"';
        if (!quoted && *text == wanted)
            return text;
    }
    return NULL;
}

/* Commas part items, so one between digits is in doubt if others have a space after them, or if
 * it would start a number with a needless zero. */
static bool has_decimal_comma(const char *text)
{
    bool tight = false;
    bool spaced = false;
    for (const char *at = strchr(text, ','); at; at = strchr(at + 1, ',')) {
        bool between_digits = at > text && text_is_digit(at[-1]) && text_is_digit(at[1]);
        if (between_digits && at[1] == '0' && text_is_digit(at[2]))
            return true;
        tight |= between_digits;
        spaced |= at[1] == ' ';
    }
    return tight && (spaced || strchr(text, ';'));
}

static bool refuse_decimal_comma(struct error *error)
{
    return refuse(error, "a comma between digits could be a decimal comma or part two numbers; "
                         "write decimals with a point (0.2), and a space after each comma");
}

/* Cuts the text at its commas. */
static char **split_items(struct parser *parser, char *text, int *count)
{
    *count = 1;
    for (char *at = find_unquoted(text, ','); at; at = find_unquoted(at + 1, ','))
        ++*count;
    char **items = pool_allocate(parser->pool, *count, sizeof *items);
    for (int i = 0; i < *count; i++) {
        char *comma = find_unquoted(text, ',');
        if (comma)
            *comma = 0;
        items[i] = text_unquote(text);
        text = comma ? comma + 1 : text;
    }
    return items;
}

bool field_check(const struct parameter *field, double number, struct error *error)
{
    if (field->type == FIELD_INTEGER && number != floor(number))
        return refuse(error, "%s is not a whole number", NUMBER_TEXT(number));
    if (!field_holds(field, number))
        return refuse(error, "%s is outside the valid range, %s to %s",
                      QUANTITY_TEXT(number, field->unit), NUMBER_TEXT(field->low),
                      QUANTITY_TEXT(field->high, field->unit));
    return true;
}

bool parse_bare_numbers(struct parser *parser, char **items, int count, double *numbers)
{
    for (int i = 0; i < count; i++) {
        const char *rest = text_number(items[i], &numbers[i]);
        if (!*items[i])
            return refuse(parser->error, "a number is missing beside a comma or bracket");
        if (!rest)
            return refuse(parser->error, "'%.60s' is not a number, such as 0.25 or 1e-3", items[i]);
        if (*rest)
            return refuse(parser->error,
                          "'%.60s' is not a plain number; part numbers with commas, give them all "
                          "in one unit, and put that "
                          "once, at the very end",
                          items[i]);
    }
    return true;
}

static bool parse_category(struct parser *parser, const char *word, double *number)
{
    const char *const *categories =
        field_categories(parser->field->type, parser->field->categories);
    *number = words_find(categories, word);
    if (*number >= 0)
        return true;
    error_set(parser->error, EXIT_BAD_INPUT, "unknown value '%.60s'", word);
    error_suggest(parser->error, word, categories);
    return false;
}

static void make_room(struct parser *parser, int count)
{
    struct value *value = parser->value;
    value->count = count;
    value->numbers = pool_allocate(parser->pool, count, sizeof(double));
    if (parser->field->type == FIELD_TABLE) {
        value->paths = pool_allocate(parser->pool, count, sizeof(char *));
        value->tables = pool_allocate(parser->pool, count, sizeof(void *));
    }
}

static bool convert_numbers(struct parser *parser, const char *unit)
{
    struct value *value = parser->value;
    struct conversion conversion;
    if (!units_conversion(unit, parser->field->unit, &conversion, parser->error))
        return false;
    if (parser->as_release_1)
        conversion = units_as_release_1(conversion);
    for (int i = 0; i < value->count; i++) {
        value->numbers[i] = units_convert(conversion, value->numbers[i]);
        if (!field_check(parser->field, value->numbers[i], parser->error))
            return false;
    }
    return true;
}

bool parse_levels(struct parser *parser, char **items, int count, const char *unit)
{
    struct value *value = parser->value;
    make_room(parser, count);
    if (field_is_numeric(parser->field))
        return parse_bare_numbers(parser, items, count, value->numbers) &&
               convert_numbers(parser, unit);
    if (*unit)
        return refuse(parser->error, "unexpected '%.60s' after the bracket", unit);
    for (int i = 0; i < count; i++) {
        if (parser->field->type != FIELD_TABLE) {
            if (!parse_category(parser, items[i], &value->numbers[i]))
                return false;
            continue;
        }
        value->paths[i] = *items[i] && !text_same(items[i], "none") ? items[i] : NULL;
        int twin = 0;
        while (strcmp(items[twin], items[i]) != 0)
            twin++;
        value->numbers[i] = twin; /* so that a path given twice shows as a repeated level */
    }
    return true;
}

static bool parse_constant(struct parser *parser, char *text)
{
    const struct parameter *field = parser->field;
    if (!field_is_numeric(field)) {
        text = text_unquote(text);
        return parse_levels(parser, &text, 1, "");
    }
    if (field->type == FIELD_LIST && text_same(text, "none")) {
        make_room(parser, 0);
        return true;
    }
    if (text_same(text, "auto") && (field->takes_auto || text_same(field->initial, "auto")) &&
        field->type == FIELD_REAL) {
        make_room(parser, 1);
        parser->value->numbers[0] = NAN;
        return true;
    }

    const char *comma = strchr(text, ',');
    if (has_decimal_comma(text) || (field->type != FIELD_LIST && comma && text_is_digit(comma[1])))
        return refuse_decimal_comma(parser->error);
    if (field->type != FIELD_LIST && comma)
        return refuse(parser->error, "it takes one number; for several write sweep(a, b, ...)");
    int count;
    char **items = split_items(parser, text, &count);
    if (count > LIST_LIMIT)
        return refuse(parser->error, "a list holds at most %d numbers", LIST_LIMIT);

    /* The unit follows the last number. */
    double last;
    char *end = (char *)text_number(items[count - 1], &last);
    char *unit = pool_print(parser->pool, "%s", end ? end : "");
    if (end)
        *end = 0;
    return parse_levels(parser, items, count, text_trim(unit));
}

/* Ends stay as written. Levels between lose their last digits, so that 0.3 is 0.3. */
static bool parse_spacing(struct parser *parser, bool geometric, char **items, int count,
                          const char *unit)
{
    double a[3];
    if (count != 3)
        return refuse(parser->error, "write %s(first, last, n)",
                      geometric ? "geomspace" : "linspace");
    if (!parse_bare_numbers(parser, items, 3, a))
        return false;
    if (a[2] != floor(a[2]) || a[2] < 1 || a[2] > POINT_LIMIT)
        return refuse(parser->error, "n must be a whole number from 1 to %d", POINT_LIMIT);
    if (geometric && !(a[0] * a[1] > 0))
        return refuse(parser->error, "geomspace needs ends of one sign, and not 0");
    int steps = (int)a[2] - 1;
    make_room(parser, steps + 1);
    for (int i = 0; i <= steps; i++) {
        double level = i == 0 ? a[0] : a[1];
        if (i > 0 && i < steps && geometric)
            level = round_to_digits(a[0] * pow(a[1] / a[0], (double)i / steps), 14);
        else if (i > 0 && i < steps)
            level = round_to_digits((a[0] * (steps - i) + a[1] * i) / steps, 14);
        bool is_zero = !geometric && fabs(level) < 1e-15 * fabs(a[1] - a[0]) && i > 0 && i < steps;
        parser->value->numbers[i] = is_zero ? 0 : level;
    }
    return convert_numbers(parser, unit);
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool check_levels_differ(struct parser *parser)
{
    const struct value *value = parser->value;
    double *sorted = pool_copy(parser->pool, value->numbers, value->count * sizeof(double));
    qsort(sorted, value->count, sizeof(double), compare_numbers);
    for (int i = 1; i < value->count; i++)
        if (sorted[i] == sorted[i - 1])
            return refuse(parser->error, "the sweep holds %s twice; give each value once",
                          field_is_numeric(parser->field) ? NUMBER_TEXT(sorted[i]) : "a category");
    return true;
}

static const char *const sweep_forms[] = {"sweep", "linspace", "geomspace", NULL};

const char *const *value_forms(struct pool *pool)
{
    struct buffer forms = {0};
    buffer_append(&forms, sweep_forms, FIRST_FAMILY * sizeof(char *));
    const struct family *family = families;
    do
        buffer_append(&forms, &family->name, sizeof(char *));
    while (family++->name);
    return pool_take(pool, &forms);
}

int value_form_of(const char *text, struct pool *pool)
{
    size_t length = text_name_length(text);
    bool is_call = text[length + strspn(text + length, " \t")] == '(';
    return is_call ? words_find(value_forms(pool), pool_copy(pool, text, length)) : -1;
}

const char *value_unit_in(const char *text, struct pool *pool)
{
    double number;
    const char *end = text;
    if (value_form_of(text, pool) >= 0)
        end = strchr(text, ')') ? strchr(text, ')') + 1 : NULL;
    else
        for (const char *item = text; item; item = end && *end == ',' ? end + 1 : NULL) {
            end = text_number(item + strspn(item, " \t"), &number);
            end = end ? end + strspn(end, " \t") : NULL;
        }
    return end ? end + strspn(end, " \t") : NULL;
}

const char *value_with_unit(const char *text, const char *unit, struct pool *pool)
{
    const char *own = value_unit_in(text, pool);
    return *unit && own && !*own ? pool_print(pool, "%s %s", text, unit) : text;
}

static bool parse_call(struct parser *parser, const char *name, char *arguments)
{
    const char *const *forms = value_forms(parser->pool);
    int form = words_find(forms, name);
    if (form < 0) {
        error_set(parser->error, EXIT_BAD_INPUT, "unknown form '%.60s(...)'", name);
        error_suggest(parser->error, name, forms);
        return false;
    }
    char *closing = find_unquoted(arguments, ')');
    if (!closing)
        return refuse(parser->error, "the closing bracket is missing");
    *closing = 0;
    if (parser->field->type == FIELD_LIST)
        return refuse(
            parser->error,
            "a list cannot be swept or drawn; make its items variables, or vary it with cases");
    if (field_is_numeric(parser->field) && has_decimal_comma(arguments))
        return refuse_decimal_comma(parser->error);

    int count;
    char **items = split_items(parser, arguments, &count);
    const char *unit = text_trim(closing + 1);
    if (parser->field->type == FIELD_TABLE && count > CASE_LIMIT)
        return refuse(parser->error, "a sweep holds at most %d files", CASE_LIMIT);
    if (form >= FIRST_FAMILY)
        return parse_distribution(parser, &families[form - FIRST_FAMILY], items, count, unit);
    parser->value->kind = VALUE_SWEEP;
    if (form != FORM_SWEEP && !field_is_numeric(parser->field))
        return refuse(parser->error, "it takes no numbers; use sweep(a, b, ...)");
    bool parsed = form == FORM_SWEEP
                      ? parse_levels(parser, items, count, unit)
                      : parse_spacing(parser, form == FORM_GEOMSPACE, items, count, unit);
    return parsed && check_levels_differ(parser);
}

static bool parse(struct parser *parser, char *text)
{
    if (!*text)
        return refuse(parser->error, "the value is missing; give one, or leave the line out");
    size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_");
    char *bracket = text + letters + strspn(text + letters, " \t");
    char *name = pool_copy(parser->pool, text, letters);
    bool is_path =
        parser->field->type == FIELD_TABLE && words_find(value_forms(parser->pool), name) < 0;
    if (letters > 0 && *bracket == '(' && !is_path)
        return parse_call(parser, name, bracket + 1);
    return parse_constant(parser, text);
}

bool value_parse(const struct parameter *field, const char *text, struct pool *pool,
                 struct value *value, struct error *error)
{
    return value_parse_as(false, field, text, pool, value, error);
}

bool value_parse_as(bool release_1, const struct parameter *field, const char *text,
                    struct pool *pool, struct value *value, struct error *error)
{
    *value = (struct value){VALUE_CONSTANT};
    struct parser parser = {field, release_1, pool, value, error};
    if (!parse(&parser, text_trim(pool_print(pool, "%s", text))))
        return locate(error, "%s = %.60s%s: ", field->name, text, strlen(text) > 60 ? "..." : "");
    if (field->fixed && value->kind != VALUE_CONSTANT)
        return refuse(error, "%s takes one value for the whole experiment", field->name);
    return true;
}

const char *value_label(const struct parameter *field, const struct value *value, int level)
{
    if (field->type == FIELD_TABLE)
        return value->paths[level] ? value->paths[level] : "none";
    const char *const *categories = field_categories(field->type, field->categories);
    return categories ? categories[(int)value->numbers[level]] : NULL;
}

void field_store(const struct parameter *field, double number, void *parameters)
{
    void *member = (char *)parameters + field->offset;
    if (field->periodic && (number < field->low || number > field->high))
        number -= FULL_TURN * floor(number / FULL_TURN);
    if (field->type == FIELD_REAL)
        *(double *)member = number;
    else
        *(int *)member = (int)number;
}

void value_store(const struct parameter *field, const struct value *value, int level,
                 void *parameters)
{
    void *member = (char *)parameters + field->offset;
    if (field->type == FIELD_LIST)
        *(struct list *)member = (struct list){value->count, value->numbers};
    else if (field->type == FIELD_TABLE)
        *(const struct table **)member = value->tables[level];
    else
        field_store(field, value->numbers[level], parameters);
}
