/* From text to a tree, by recursive descent. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/formula/node.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

struct parser {
    struct formula *formula;
    const char *at;
    const char *const *names, *const *others;
    int depth;
    struct pool *pool;
    struct error *error;
};

/* Each sets the error, and is NULL. */
#define fail_at(parser, position, ...)                                           \
    ((void)refuse_at((parser)->formula, position, (parser)->error, __VA_ARGS__), \
     (struct node *)NULL)
#define fail_here(parser, ...) fail_at(parser, position_of(parser), __VA_ARGS__)

static int position_of(struct parser *parser)
{
    parser->at += strspn(parser->at, " \t");
    return (int)(parser->at - parser->formula->text);
}

static bool take(struct parser *parser, const char *token)
{
    position_of(parser);
    char sign;
    const char *after = text_sign(parser->at, &sign);
    size_t length = strlen(token);
    if (strcmp(token, "-") == 0 && sign == '-')
        length = after - parser->at;
    else if (strncasecmp(parser->at, token, length) != 0 ||
             (isalpha((unsigned char)*token) && text_name_length(parser->at) != length))
        return false;
    parser->at += length;
    return true;
}

static struct node *make(struct parser *parser, enum operation operation, int position,
                         struct node *first, struct node *second)
{
    struct node *node = pool_allocate(parser->pool, 1, sizeof *node);
    *node = (struct node){operation,  position,     {first, second},
                          .text = "", .symbol = -1, .conversion = NO_CONVERSION};
    return node;
}

/* The length of one part of a unit: "m", "%", or a degree sign and what follows it. */
static size_t unit_part_length(const char *text)
{
    char sign;
    size_t length = *text == '%';
    while (*text != '%' && text_sign(text + length, &sign) == text + length &&
           (isalpha((unsigned char)text[length]) || text[length] == '_' || text[length] & 0x80))
        length++;
    return length;
}

static bool is_name(const struct parser *parser, const char *text, size_t length)
{
    const char *word = pool_copy(parser->pool, text, length);
    return words_find(parser->names, word) >= 0 || text_same(word, "pi");
}

/* Parts joined by / and * without spaces, each with an optional power, as in m/s^2 or m*s-1. */
static bool take_unit(struct parser *parser, struct node *number)
{
    position_of(parser);
    const char *end = parser->at;
    for (const char *part = end;; part = end + 1) {
        size_t length = unit_part_length(part);
        size_t whole = text_name_length(part);
        const char *word = pool_copy(parser->pool, part, length);
        if (length == 0 || part[whole] == '(' || (formula_reserves(word) && !text_same(word, "pi")))
            break;
        if (is_name(parser, part, length) || is_name(parser, part, whole))
            return refuse_at(parser->formula, (int)(part - parser->formula->text), parser->error,
                             "'%.*s' is a name here, but stands like a unit; for the name, put %s, "
                             "and for a unit, spell that another way",
                             (int)(is_name(parser, part, whole) ? whole : length), part,
                             end == parser->at ? "* before it" : "spaces round the sign before it");
        end = part + length;
        const char *power = end + (*end == '^');
        power += *power == '-';
        if (text_is_digit(*power) && power[strspn(power, "0123456789")] != '.')
            end = power + strspn(power, "0123456789");
        if (*end != '/' && *end != '*')
            break;
    }
    number->text = pool_copy(parser->pool, parser->at, end - parser->at);
    parser->at = end;
    int position = position_of(parser);
    return !*number->text || *parser->at != '^' ||
           refuse_at(parser->formula, position, parser->error,
                     "this could be a power of the unit or of the number too; write 2 m^2 for the "
                     "one, with a whole "
                     "power, and (2 m)^2 for the other");
}

static struct node *parse_or(struct parser *parser);

static struct node *parse_closed(struct parser *parser, struct node *inside, const char *wanted)
{
    return !inside || take(parser, ")") ? inside : fail_here(parser, "expected %s", wanted);
}

static struct node *fail_on_function(struct parser *parser, const char *name, int position)
{
    if (words_find(parser->others, name) >= 0)
        return fail_at(
            parser, position,
            "%s(...) must be a whole value; give it a name under [variables], and use that name",
            name);
    struct buffer known = {0};
    for (enum operation each = OP_ABS; each < OPERATION_COUNT; each++)
        buffer_append(&known, &operations[each].spelling, sizeof(char *));
    buffer_append(&known, parser->others, (words_count(parser->others) + 1) * sizeof(char *));
    error_set(parser->error, EXIT_BAD_INPUT, "unknown function '%.60s'", name);
    error_suggest(parser->error, name, pool_take(parser->pool, &known));
    formula_blame(parser->formula, position, parser->error);
    return NULL;
}

/* min, max and hypot take any number of arguments, two at a time. */
static struct node *parse_call(struct parser *parser, const char *name, int position)
{
    enum operation operation = OP_ABS;
    while (operation < OPERATION_COUNT && !text_same(name, operations[operation].spelling))
        operation++;
    if (operation == OPERATION_COUNT)
        return fail_on_function(parser, name, position);
    int arity = operations[operation].arity;
    bool is_extreme = operation == OP_MIN || operation == OP_MAX;
    struct node *call = make(parser, operation, position, NULL, NULL);
    int count = 0;
    do {
        if (count == arity && (is_extreme || operation == OP_HYPOT)) {
            call = make(parser, operation, position, call, NULL);
            count = 1;
        }
        struct node *argument = parse_or(parser);
        if (!argument)
            return NULL;
        call->arguments[count < arity ? count : 0] = argument;
        count++;
    } while (take(parser, ","));
    if (!parse_closed(parser, call, "a comma or a closing bracket"))
        return NULL;

    struct node *first = call->arguments[0];
    if (count == 1 && is_extreme && first->operation == OP_NAME && first->element == 0) {
        first->operation = operation == OP_MIN ? OP_LEAST : OP_GREATEST;
        return first;
    }
    return count == arity ? call
                          : fail_at(parser, position, "%s takes %d argument%s%s", name, arity,
                                    arity == 1 ? "" : "s",
                                    is_extreme ? " or more, or the name of a series" : "");
}

static struct node *parse_name(struct parser *parser, int position)
{
    size_t length = text_name_length(parser->at);
    if (parser->at[length] == '.')
        length += 1 + strspn(parser->at + length + 1,
                             "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    const char *name = pool_copy(parser->pool, parser->at, length);
    parser->at += length;
    if (take(parser, "("))
        return parse_call(parser, name, position);
    struct node *node = make(parser, OP_NAME, position, NULL, NULL);
    node->text = name;
    node->symbol = words_find(parser->names, name);
    if (!take(parser, "["))
        return node;
    double element = 0;
    int inside = position_of(parser);
    parser->at = text_number(parser->at, &element);
    if (!parser->at || element < 1 || element > ROW_VALUE_LIMIT || element != floor(element) ||
        !take(parser, "]"))
        return fail_at(parser, inside, "pick an element by its number, from 1, as in %.60s[1]",
                       name);
    node->element = (int)element;
    return node;
}

static struct node *parse_primary(struct parser *parser)
{
    int position = position_of(parser);
    if (take(parser, "("))
        return parse_closed(parser, parse_or(parser), "an operator or a closing bracket");
    if (text_name_length(parser->at) > 0)
        return parse_name(parser, position);
    struct node *node = make(parser, OP_NUMBER, position, NULL, NULL);
    const char *rest = text_number(parser->at, &node->number);
    if (!rest)
        return fail_here(parser, "expected a number, a name or a bracket%s",
                         *parser->at == '*' ? "; a power is written ^" : "");
    parser->at = rest;
    return take_unit(parser, node) ? node : NULL;
}

/* Every way in which the parser calls itself leads through here. */
static struct node *nested(struct parser *parser, struct node *(*parse)(struct parser *))
{
    if (parser->depth++ > FORMULA_DEPTH_LIMIT)
        return fail_here(parser, "it nests more than %d deep; name a part of it under [variables]",
                         FORMULA_DEPTH_LIMIT);
    struct node *node = parse(parser);
    parser->depth--;
    return node;
}

/* A power binds tighter than a sign, and from the right. */
static struct node *parse_signed(struct parser *parser)
{
    int position = position_of(parser);
    if (take(parser, "+"))
        return nested(parser, parse_signed);
    if (take(parser, "-")) {
        struct node *operand = nested(parser, parse_signed);
        if (!operand || operand->operation != OP_NUMBER)
            return operand ? make(parser, OP_NEGATE, position, operand, NULL) : NULL;
        operand->number = 0 - operand->number;
        return operand;
    }
    struct node *base = parse_primary(parser);
    if (!base)
        return NULL;
    position = position_of(parser);
    if (!take(parser, "^"))
        return base;
    struct node *exponent = nested(parser, parse_signed);
    return exponent ? make(parser, OP_POWER, position, base, exponent) : NULL;
}

/* Operands joined from the left by the operations from `first` to `last`. */
static struct node *parse_chain(struct parser *parser, enum operation first, enum operation last,
                                struct node *(*parse)(struct parser *))
{
    struct node *left = parse(parser);
    for (int links = 0; left; links++) {
        int position = position_of(parser);
        enum operation operation = first;
        while (operation <= last && !take(parser, operations[operation].spelling))
            operation++;
        if (operation > last)
            break;
        if (first == OP_AT_MOST && links > 0)
            return fail_at(parser, position, "comparisons do not chain; write a < b and b < c");
        struct node *right = parse(parser);
        left = right ? make(parser, operation, position, left, right) : NULL;
    }
    return left;
}

static struct node *parse_product(struct parser *parser)
{
    return parse_chain(parser, OP_MULTIPLY, OP_DIVIDE, parse_signed);
}

static struct node *parse_sum(struct parser *parser)
{
    return parse_chain(parser, OP_ADD, OP_SUBTRACT, parse_product);
}

static struct node *parse_not(struct parser *parser)
{
    int position = position_of(parser);
    if (!take(parser, "not"))
        return parse_chain(parser, OP_AT_MOST, OP_UNEQUAL, parse_sum);
    struct node *operand = nested(parser, parse_not);
    return operand ? make(parser, OP_NOT, position, operand, NULL) : NULL;
}

static struct node *parse_and(struct parser *parser)
{
    return parse_chain(parser, OP_AND, OP_AND, parse_not);
}

static struct node *parse_alternatives(struct parser *parser)
{
    return parse_chain(parser, OP_OR, OP_OR, parse_and);
}

static struct node *parse_or(struct parser *parser)
{
    return nested(parser, parse_alternatives);
}

static const char *advice_on(const char *rest)
{
    return *rest == '='                    ? "; equality is written =="
           : strchr("&|!", *rest)          ? "; write and, or and not in words"
           : *rest == ','                  ? "; decimals take a point"
           : isalpha((unsigned char)*rest) ? "; a unit follows a number, has no space inside, and "
                                             "elsewhere is written as in * 1 m"
                                           : "";
}

/* Identities store this spelling, so it never changes. */
static void print_node(const struct node *node, struct buffer *text)
{
    const struct operation_row *row = &operations[node->operation];
    bool is_infix = row->arity == 2 && node->operation < OP_ABS;
    if (node->operation == OP_NUMBER) {
        buffer_print(text, "%s%s%s", NUMBER_TEXT(node->number), *node->text ? " " : "", node->text);
        return;
    }
    if (node->operation != OP_NAME)
        buffer_print(text, "%s(", is_infix ? "" : row->spelling);
    for (const char *letter = node->text; *letter; letter++)
        buffer_print(text, "%c", tolower((unsigned char)*letter));
    if (node->element > 0)
        buffer_print(text, "[%d]", node->element);
    for (int i = 0; i < row->arity; i++) {
        if (i > 0)
            buffer_print(text, is_infix ? " %s " : ", ", row->spelling);
        print_node(node->arguments[i], text);
    }
    if (node->operation != OP_NAME)
        buffer_print(text, ")");
}

bool formula_parse(const char *text, const char *const *names, const char *const *others,
                   struct pool *pool, struct formula *formula, struct error *error)
{
    *formula = (struct formula){text};
    if (strlen(text) > FORMULA_LENGTH_LIMIT)
        return refuse(error,
                      "a formula has at most %d characters; name a part of it under [variables]",
                      FORMULA_LENGTH_LIMIT);
    struct parser parser = {formula, text, names, others, .pool = pool, .error = error};
    formula->root = parse_or(&parser);
    if (formula->root && text[position_of(&parser)])
        formula->root = fail_here(&parser, "expected an operator%s", advice_on(parser.at));
    if (!formula->root)
        return false;
    struct buffer canonical = {0};
    print_node(formula->root, &canonical);
    formula->canonical = pool_take(pool, &canonical);
    formula_find_mentions(formula, names, pool);
    return true;
}

bool formula_is_likely(const char *text, const char *const *names)
{
    for (const char *at = text; *at;) {
        char word[NAME_LENGTH_LIMIT + 1] = "";
        double number;
        size_t length = text_name_length(at);
        memcpy(word, at, length <= NAME_LENGTH_LIMIT ? length : 0);
        bool starts_item =
            at == text || at[-1] == ',' || (at > text + 1 && at[-2] == ',' && at[-1] == ' ');
        const char *rest = text_is_digit(*at) || starts_item ? text_number(at, &number) : NULL;
        if (length > 0 &&
            (words_find(names, word) >= 0 || formula_reserves(word) || at[length] == '.'))
            return true;
        char sign;
        bool is_sign = text_sign(at, &sign) != at && !(at > text && isalpha((unsigned char)at[-1]));
        if (!rest &&
            (is_sign || strchr("*^<>=([", *at) || (*at == '/' && !isalpha((unsigned char)at[1]))))
            return true;
        at = rest ? rest : at + (length ? length : 1);
    }
    return false;
}
