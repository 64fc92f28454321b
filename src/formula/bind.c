/* Gives each node of a tree its type, and so checks the dimensions.
 *
 * A value stays in its own unit for as long as it can: a product only multiplies the units, and a
 * written number moves to the unit of what it meets. So `x == 0.3 mV` is exact. */
#include "src/base/text.h"
#include "src/formula/node.h"

#include <math.h>
#include <string.h>

struct binder {
    struct formula *formula;
    const struct scope *scope;
    struct pool *pool;
    struct error *error;
};

/* A node with its type. */
struct term {
    struct node *node;
    struct formula_type type;
};

#define blame(binder, node, ...) \
    refuse_at((binder)->formula, (node)->position, (binder)->error, __VA_ARGS__)
#define CONDITION ((struct formula_type){PURE_NUMBER, .is_condition = true})

static bool bind(struct binder *binder, struct term *term, const char *const *categories);

static const char *described(const struct binder *binder, const struct formula_type *type)
{
    if (type->categories && !type->is_condition)
        return "a category";
    if (unit_is_pure(&type->unit))
        return type->is_condition ? "a condition" : "a pure number";
    return type->unit.name ? type->unit.name : unit_standard(&type->unit, binder->pool).name;
}

static void convert(struct term *term, struct conversion conversion, const struct unit *unit)
{
    struct node *node = term->node;
    if (node->operation == OP_NUMBER) {
        conversion.full_scale = conversion.offset == 0 ? 0 : conversion.scale;
        node->number = units_convert(conversion, node->number);
    } else {
        node->conversion.scale *= conversion.scale;
        node->conversion.offset = node->conversion.offset * conversion.scale + conversion.offset;
    }
    term->type.unit = *unit;
}

static void move_to(struct term *term, const struct unit *unit)
{
    convert(term, unit_conversion(&term->type.unit, unit), unit);
}

static bool is_single_name(const struct node *node)
{
    return node->symbol >= 0;
}

/* Lets a bare number take the unit of a single name, and 0 take any that has a true zero. */
static void lend_unit(struct term *number, const struct term *other)
{
    if (node_is_bare_number(number->node) &&
        (is_single_name(other->node) ||
         (number->node->number == 0 && other->type.unit.offset == 0)))
        number->type.unit = other->type.unit;
}

static bool check_alike(struct binder *binder, const struct node *node, struct term *a,
                        struct term *b)
{
    lend_unit(a, b);
    lend_unit(b, a);
    if (unit_is_like(&a->type.unit, &b->type.unit))
        return true;
    const struct term *pure = unit_is_pure(&a->type.unit)   ? a
                              : unit_is_pure(&b->type.unit) ? b
                                                            : NULL;
    return blame(binder, node, "%s cannot %s %s and %s; %s",
                 node->operation < OP_ABS ? "it" : operations[node->operation].spelling,
                 node->operation == OP_ADD        ? "add"
                 : node->operation == OP_SUBTRACT ? "subtract"
                 : node->operation < OP_ABS       ? "compare"
                                                  : "mix",
                 described(binder, &a->type), described(binder, &b->type),
                 !pure               ? "both sides need the same dimension"
                 : pure->type.has_pi ? "for radians, multiply by 1 rad"
                                     : "give the number a unit");
}

static bool unify(struct binder *binder, const struct node *node, struct term *a, struct term *b)
{
    if (!check_alike(binder, node, a, b))
        return false;
    if (a->node->operation == OP_NUMBER && b->node->operation != OP_NUMBER)
        move_to(a, &b->type.unit);
    else
        move_to(b, &a->type.unit);
    return true;
}

/* In a sum with degrees Celsius, the other side is a difference, and so has no offset. */
static bool bind_sum(struct binder *binder, struct term *sum, struct term *a, struct term *b)
{
    if (!check_alike(binder, sum->node, a, b))
        return false;
    bool a_is_level = a->type.unit.offset != 0;
    bool b_is_level = b->type.unit.offset != 0;
    bool has_number = a->node->operation == OP_NUMBER || b->node->operation == OP_NUMBER;
    bool subtracts = sum->node->operation == OP_SUBTRACT;
    if (a_is_level && b_is_level && subtracts && b->node->operation != OP_NUMBER) {
        move_to(b, &a->type.unit);
        sum->type.unit = a->type.unit;
        sum->type.unit.offset = 0;
        sum->type.unit.name = NULL;
        return true;
    }
    if ((a_is_level && b_is_level && (!has_number || a->type.unit.scale != b->type.unit.scale)) ||
        (subtracts && b_is_level && !a_is_level))
        return blame(
            binder, sum->node,
            "a temperature in %s can only have a difference added; write the difference in K",
            described(binder, b_is_level ? &b->type : &a->type));
    bool keeps_b = a_is_level == b_is_level ? a->node->operation == OP_NUMBER : b_is_level;
    struct term *kept = keeps_b ? b : a;
    struct term *moved = keeps_b ? a : b;
    moved->type.unit.offset = kept->type.unit.offset;
    move_to(moved, &kept->type.unit);
    sum->type.unit = kept->type.unit;
    return true;
}

static bool bind_product(struct binder *binder, struct term *product, const struct unit *a,
                         const struct unit *b, double power)
{
    if (unit_is_level(a) || unit_is_level(b))
        return blame(binder, product->node,
                     "a level in %s can only be compared, or have a difference added",
                     unit_is_level(a) ? a->name : b->name);
    struct unit *unit = &product->type.unit;
    if (!unit_product(a, b, power, unit))
        return blame(binder, product->node, "%s and %s cannot be multiplied", a->other, b->other);
    return (unit->scale > 1e-200 && unit->scale < 1e200) ||
           blame(binder, product->node, "the power of its unit is too high");
}

static bool make_pure(struct binder *binder, const struct node *user, struct term *term)
{
    if (!unit_is_pure(&term->type.unit))
        return blame(binder, user,
                     "%s needs a pure number, not %s; divide by a unit first, as in x / 1 %s",
                     operations[user->operation].spelling, described(binder, &term->type),
                     described(binder, &term->type));
    move_to(term, &PURE_NUMBER);
    return true;
}

static bool bind_power(struct binder *binder, struct term *power, struct term *base,
                       struct term *exponent)
{
    if (!make_pure(binder, power->node, exponent))
        return false;
    if (unit_is_pure(&base->type.unit))
        return make_pure(binder, power->node, base);
    struct node *node = exponent->node;
    if (node->operation == OP_NUMBER)
        return bind_product(binder, power, &PURE_NUMBER, &base->type.unit, node->number);
    if (node->operation == OP_DIVIDE && node_is_bare_number(node->arguments[0]) &&
        node_is_bare_number(node->arguments[1]) && node->arguments[1]->number != 0)
        return bind_product(binder, power, &PURE_NUMBER, &base->type.unit,
                            node->arguments[0]->number / node->arguments[1]->number);
    return blame(binder, power->node,
                 "the power of %s must be a written number, such as 2 or (1/3)",
                 described(binder, &base->type));
}

static bool need_condition(struct binder *binder, const struct term *term)
{
    return term->type.is_condition ||
           blame(binder, term->node, "expected a condition, such as x > 0, and not %s",
                 described(binder, &term->type));
}

/* For the operations whose arguments are all numbers. */
static bool bind_arithmetic(struct binder *binder, struct term *term, struct term *a,
                            struct term *b)
{
    const struct node *node = term->node;
    struct unit *unit = &term->type.unit;
    bool bound = true;
    switch (node->operation) {
    case OP_ADD:
    case OP_SUBTRACT:
        return bind_sum(binder, term, a, b);
    case OP_MULTIPLY:
    case OP_DIVIDE:
        return bind_product(binder, term, &a->type.unit, &b->type.unit,
                            node->operation == OP_DIVIDE ? -1 : 1);
    case OP_POWER:
        return bind_power(binder, term, a, b);
    case OP_SQRT:
        return bind_product(binder, term, &PURE_NUMBER, &a->type.unit, 0.5);
    case OP_NEGATE:
    case OP_ABS:
        *unit = a->type.unit;
        return unit->offset == 0 || bind_product(binder, term, unit, &PURE_NUMBER, 1);
    case OP_MIN:
    case OP_MAX:
    case OP_HYPOT:
    case OP_ATAN2:
        bound = unify(binder, node, a, b);
        *unit = a->type.unit;
        bound = bound &&
                (node->operation >= OP_MIN || bind_product(binder, term, unit, &PURE_NUMBER, 1));
        *unit = node->operation == OP_ATAN2 ? RADIAN : *unit;
        return bound;
    case OP_SIN:
    case OP_COS:
    case OP_TAN:
        term->type.has_pi = false;
        if (!unit_is_like(&a->type.unit, &RADIAN))
            return unit_is_pure(&a->type.unit)
                       ? make_pure(binder, node, a)
                       : blame(binder, node, "%s needs an angle, not %s",
                               operations[node->operation].spelling, described(binder, &a->type));
        move_to(a, &RADIAN);
        return true;
    case OP_ASIN:
    case OP_ACOS:
    case OP_ATAN:
        *unit = RADIAN;
        return make_pure(binder, node, a);
    default:
        return make_pure(binder, node, a);
    }
}

/* The categories that a node would give, before it is bound; or NULL. */
static const struct symbol *categorical_in(const struct binder *binder, const struct node *node)
{
    if (node->operation == OP_IF) {
        const struct symbol *first = categorical_in(binder, node->arguments[1]);
        return first ? first : categorical_in(binder, node->arguments[2]);
    }
    const struct symbol *symbol = node->symbol >= 0 ? &binder->scope->symbols[node->symbol] : NULL;
    return symbol && symbol->type.categories ? symbol : NULL;
}

/* Gives a categorical term the indices of other categories. One that they lack gets -1. */
static bool recode(struct binder *binder, struct term *term, const char *const *categories,
                   bool must_match)
{
    const char *const *own = term->type.categories;
    term->type.categories = categories;
    if (own == categories)
        return true;
    double *recoding = pool_allocate(binder->pool, words_count(own), sizeof(double));
    int matched = 0;
    for (int i = 0; own[i]; i++) {
        recoding[i] = words_find(categories, own[i]);
        matched += recoding[i] >= 0;
        if (recoding[i] >= 0 || (!must_match && (matched > 0 || own[i + 1])))
            continue;
        error_set(binder->error, EXIT_BAD_INPUT,
                  "it can be '%s', which is no category of the other side", own[i]);
        error_suggest(binder->error, own[i], categories);
        return formula_blame(binder->formula, term->node->position, binder->error);
    }
    term->node->recoding = recoding;
    return true;
}

static bool is_category(const struct term *term)
{
    return term->type.categories && !term->type.is_condition;
}

/* A name that is no category of an open symbol, and no symbol, is one that it does not have now. */
static bool is_absent_category(const struct symbol *symbol, const struct node *node)
{
    return symbol->is_open && node->operation == OP_NAME && node->symbol < 0 &&
           words_find(symbol->type.categories, node->text) < 0;
}

static bool bind_comparison(struct binder *binder, struct term *term, struct term *a,
                            struct term *b)
{
    const struct symbol *left = categorical_in(binder, a->node);
    const struct symbol *right = categorical_in(binder, b->node);
    bool a_is_category_of_b = right && a->node->operation == OP_NAME &&
                              words_find(right->type.categories, a->node->text) >= 0;
    bool b_is_category_of_a = left && b->node->operation == OP_NAME &&
                              words_find(left->type.categories, b->node->text) >= 0;
    bool b_leads = right && !b_is_category_of_a && (!left || a_is_category_of_b);
    struct term *leader = b_leads ? b : a;
    struct term *other = b_leads ? a : b;
    term->type = CONDITION;
    if (!bind(binder, leader, NULL))
        return false;
    if ((left || right) && is_absent_category(b_leads ? right : left, other->node)) {
        *other->node =
            (struct node){OP_NUMBER,  other->node->position, .number = -1,
                          .text = "", .symbol = -1,          .conversion = NO_CONVERSION};
        other->type = leader->type;
    } else if (!bind(binder, other, leader->type.categories)) {
        return false;
    }
    if (!is_category(a) && !is_category(b))
        return unify(binder, term->node, a, b);
    if (!a->type.categories || !b->type.categories || term->node->operation < OP_EQUAL)
        return blame(binder, term->node,
                     "a category can only be compared with a category, by == or !=");
    return recode(binder, other, leader->type.categories, false);
}

static bool bind_if(struct binder *binder, struct term *term, const char *const *categories,
                    struct term *condition)
{
    struct term a = {term->node->arguments[1]};
    struct term b = {term->node->arguments[2]};
    const struct symbol *symbol = categorical_in(binder, term->node);
    categories = categories ? categories : symbol ? symbol->type.categories : NULL;
    if (!bind(binder, condition, NULL) || !need_condition(binder, condition) ||
        !bind(binder, &a, categories) || !bind(binder, &b, categories))
        return false;
    if (is_category(&a) != is_category(&b))
        return blame(binder, term->node, "if cannot mix a category and a number");
    if (is_category(&a)) {
        categories = categories ? categories : a.type.categories;
        term->type.categories = categories;
        return recode(binder, &a, categories, true) && recode(binder, &b, categories, true);
    }
    bool alike = unify(binder, term->node, &a, &b);
    term->type =
        (struct formula_type){a.type.unit, NULL, a.type.is_condition && b.type.is_condition,
                              a.type.has_pi || b.type.has_pi};
    return alike;
}

static bool refuse_unknown(struct binder *binder, const struct node *node,
                           const char *const *categories)
{
    struct error *error = binder->error;
    const char *dot = strchr(node->text, '.');
    const char *table = dot ? pool_copy(binder->pool, node->text, dot + 1 - node->text) : "";
    struct buffer columns = {0};
    for (const char **name = binder->scope->names; dot && *name; name++)
        if (strncasecmp(*name, table, strlen(table)) == 0)
            buffer_append(&columns, name, sizeof *name);
    buffer_append(&columns, &(char *){NULL}, sizeof(char *));
    const char *const *choices = pool_take(binder->pool, &columns);
    error_set(error, EXIT_BAD_INPUT, "unknown %s '%.70s'",
              *choices     ? "column"
              : categories ? "category"
                           : "name",
              node->text);
    if (!error_suggest(error, node->text,
                       *choices     ? choices
                       : categories ? categories
                                    : binder->scope->names) &&
        !*choices && !categories)
        error_append(error, "; give it a value under [variables]");
    return formula_blame(binder->formula, node->position, error);
}

static bool bind_name(struct binder *binder, struct term *term, const char *const *categories)
{
    struct node *node = term->node;
    bool is_bare = node->operation == OP_NAME && node->element == 0;
    int category = categories && is_bare ? words_find(categories, node->text) : -1;
    if (category >= 0 || (is_bare && node->symbol < 0 && text_same(node->text, "pi"))) {
        node->operation = OP_NUMBER;
        node->symbol = -1;
        node->number = category >= 0 ? category : M_PI;
        term->type.categories = category >= 0 ? categories : NULL;
        term->type.is_condition = category >= 0 && words_count(categories) == 2 &&
                                  strcmp(categories[0], "off") == 0 &&
                                  strcmp(categories[1], "on") == 0;
        term->type.has_pi = category < 0;
        return true;
    }
    if (node->symbol < 0)
        return refuse_unknown(binder, node, categories);
    const struct symbol *symbol = &binder->scope->symbols[node->symbol];
    term->type = symbol->type;
    if (symbol->problem)
        return blame(binder, node, "%s %s", node->text, symbol->problem);
    if (symbol->is_series && is_bare)
        return blame(binder, node,
                     "%s has several values; pick one, as in %s[1], or take their min or max",
                     node->text, node->text);
    if (!symbol->is_series && !is_bare)
        return blame(binder, node, "%s has one value, and is no series or list", node->text);
    return node->operation == OP_NAME || !is_category(term) ||
           blame(binder, node, "categories have no order");
}

static bool bind_number(struct binder *binder, struct term *term, struct term *argument)
{
    return bind(binder, argument, NULL) &&
           (!is_category(argument) || term->node->operation == OP_MISSING ||
            blame(binder, argument->node,
                  "%s is a category, such as '%s', and no number; compare it by ==",
                  *argument->node->text ? argument->node->text : "this",
                  argument->type.categories[0]));
}

static bool bind(struct binder *binder, struct term *term, const char *const *categories)
{
    struct node *node = term->node;
    enum operation operation = node->operation;
    struct term a = {node->arguments[0]};
    struct term b = {node->arguments[1]};
    term->type = (struct formula_type){PURE_NUMBER};
    if (operation == OP_NUMBER)
        return unit_as_written(node->text, binder->pool, &term->type.unit, binder->error) ||
               formula_blame(binder->formula, node->position, binder->error);
    if (operation <= OP_GREATEST)
        return bind_name(binder, term, categories);
    if (operation >= OP_AT_MOST && operation <= OP_UNEQUAL)
        return bind_comparison(binder, term, &a, &b);
    if (operation == OP_IF)
        return bind_if(binder, term, categories, &a);

    if (!bind_number(binder, term, &a) || (b.node && !bind_number(binder, term, &b)))
        return false;
    if (operation == OP_MISSING || operation == OP_NOT || operation == OP_AND ||
        operation == OP_OR) {
        term->type = CONDITION;
        return operation == OP_MISSING ||
               (need_condition(binder, &a) && (!b.node || need_condition(binder, &b)));
    }
    term->type.has_pi = a.type.has_pi || b.type.has_pi;
    return bind_arithmetic(binder, term, &a, &b);
}

/* As in if(wind > 10, rough, calm): if no branch is anything else, they are new categories. */
static bool find_new_categories(const struct node *node, struct buffer *categories)
{
    if (node->operation == OP_IF)
        return find_new_categories(node->arguments[1], categories) &&
               find_new_categories(node->arguments[2], categories);
    bool is_known = false;
    for (size_t i = 0; i < categories->size / sizeof(char *); i++)
        is_known |= text_same(((const char **)categories->data)[i], node->text);
    if (!is_known)
        buffer_append(categories, &node->text, sizeof(char *));
    return node->operation == OP_NAME && node->symbol < 0 && node->element == 0 &&
           text_is_name(node->text) && !formula_reserves(node->text);
}

bool formula_bind(struct formula *formula, const struct scope *scope, const char *const *categories,
                  struct pool *pool, struct error *error)
{
    struct binder binder = {formula, scope, pool, error};
    struct term term = {formula->root};
    struct buffer found = {0};
    bool has_new =
        !categories && term.node->operation == OP_IF && find_new_categories(term.node, &found);
    buffer_append(&found, &(char *){NULL}, sizeof(char *));
    const char *const *new_categories = pool_take(pool, &found);
    if (!bind(&binder, &term, has_new ? new_categories : categories))
        return false;
    formula->type = term.type;
    formula_find_mentions(formula, scope->names, pool);
    return true;
}

bool formula_convert(struct formula *formula, const struct formula_type *type, struct pool *pool,
                     struct error *error)
{
    struct binder binder = {formula, NULL, pool, error};
    struct term term = {formula->root, formula->type};
    struct term wanted = {NULL, *type};
    const struct unit *unit = &term.type.unit;
    const char *gives = described(&binder, &term.type);
    formula->type = *type;
    if (is_category(&wanted) && is_category(&term))
        return recode(&binder, &term, type->categories, true);
    if (is_category(&wanted) || is_category(&term) ||
        (type->is_condition && !term.type.is_condition))
        return blame(&binder, term.node, "this gives %s, where %s is needed", gives,
                     described(&binder, type));
    if (unit_is_like(unit, &type->unit) && !(unit_is_pure(unit) && unit->scale == 1))
        move_to(&term, &type->unit);
    else if (!unit_is_pure(unit))
        return blame(&binder, term.node, "this gives %s, where %s is needed%s", gives,
                     described(&binder, type),
                     term.type.has_pi
                         ? "; a unit belongs to the number before it, so write pi / 4 * 1 rad"
                         : "");
    else if (term.type.has_pi && unit_is_like(&type->unit, &RADIAN) && type->unit.scale != 1)
        return blame(&binder, term.node,
                     "with pi in it, this looks like radians, but would be taken in %s; multiply "
                     "it by 1 rad or by 1 deg",
                     type->unit.name);
    else
        move_to(&term, &PURE_NUMBER);
    return true;
}
