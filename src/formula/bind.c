/* Gives each node of a tree its type: names, categories and conditions. */
#include "src/base/text.h"
#include "src/formula/binder.h"

#include <math.h>
#include <string.h>

static bool bind(struct binder *binder, struct term *term, const char *const *categories);

static bool need_condition(struct binder *binder, const struct term *term)
{
    return term->type.is_condition ||
           blame(binder, term->node, "expected a condition, such as x > 0, and not %s",
                 binder_describe(binder, &term->type));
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
        return terms_unify(binder, term->node, a, b);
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
    bool alike = terms_unify(binder, term->node, &a, &b);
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
        error_append(
            error,
            dot ? "; only a variable that is row(FILE) has columns, and only a case can fix its row"
                : "; give it a value under [variables]");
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
    if (!bind_arithmetic(binder, term, &a, &b))
        return false;
    term->type.is_difference |=
        (a.type.is_difference || b.type.is_difference) && term->type.unit.offset == 0;
    return true;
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
    const char *gives = binder_describe(&binder, &term.type);
    bool is_plain_number = unit_is_pure(unit) && unit->scale == 1 && unit->name; /* no ratio */
    formula->type = *type;
    if (is_category(&wanted) && is_category(&term))
        return recode(&binder, &term, type->categories, true);
    if (is_category(&wanted) || is_category(&term) ||
        (type->is_condition && !term.type.is_condition))
        return blame(&binder, term.node, "this gives %s, where %s is needed", gives,
                     binder_describe(&binder, type));
    if (unit_is_like(unit, &type->unit) && !is_plain_number)
        term_move_to(&term, &type->unit);
    else if (!unit_is_pure(unit))
        return blame(&binder, term.node, "this gives %s, where %s is needed%s", gives,
                     binder_describe(&binder, type),
                     term.type.has_pi
                         ? "; a unit belongs to the number before it, so write pi / 4 * 1 rad"
                         : "");
    else if (term.type.has_pi && type->unit.powers[POWER_ANGLE] == 1 && type->unit.scale != 1)
        return blame(&binder, term.node,
                     "with pi in it, this looks like radians, but would be taken in %s; multiply "
                     "it by 1 rad or by 1 deg%s",
                     type->unit.name,
                     unit_is_like(&type->unit, &RADIAN) ? ""
                                                        : ", and give it the rest of its unit");
    else
        term_move_to(&term, &PURE_NUMBER);
    return true;
}
