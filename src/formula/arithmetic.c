/* The units of sums, products and functions.
 *
 * A value stays in its own unit for as long as it can: a product only multiplies the units, and a
 * written number moves to the unit of what it meets. So `x == 0.3 mV` is exact. */
#include "src/base/text.h"
#include "src/formula/binder.h"

const char *binder_describe(const struct binder *binder, const struct formula_type *type)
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

void term_move_to(struct term *term, const struct unit *unit)
{
    convert(term, unit_conversion(&term->type.unit, unit), unit);
}

static bool is_single_name(const struct node *node)
{
    return node->symbol >= 0;
}

static bool is_comparison(const struct node *node)
{
    return node->operation >= OP_AT_MOST && node->operation <= OP_UNEQUAL;
}

/* Lets a bare number take the unit of a single name, and 0 take any that has a true zero. But the
 * 1 of `1 + error` is hardly 1 %, and the 5 of `error + 5` hardly 500 %. */
static bool lend_unit(struct binder *binder, const struct node *user, struct term *number,
                      const struct term *other)
{
    const struct unit *unit = &other->type.unit;
    double value = number->node->number;
    if (!node_is_bare_number(number->node) ||
        !(is_single_name(other->node) || (value == 0 && unit->offset == 0)))
        return true;
    number->type.unit = *unit;
    return value == 0 || !unit_is_pure(unit) || unit->scale == 1 || is_comparison(user) ||
           blame(binder, number->node,
                 "%s is in %s, so this could be %g %s or %g %s; write the one that you mean",
                 other->node->text, unit->name, value, unit->name, value / unit->scale, unit->name);
}

static bool check_alike(struct binder *binder, const struct node *node, struct term *a,
                        struct term *b)
{
    if (!lend_unit(binder, node, a, b) || !lend_unit(binder, node, b, a))
        return false;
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
                 binder_describe(binder, &a->type), binder_describe(binder, &b->type),
                 !pure               ? "both sides need the same dimension"
                 : pure->type.has_pi ? "for radians, multiply by 1 rad"
                                     : "give the number a unit");
}

bool terms_unify(struct binder *binder, const struct node *node, struct term *a, struct term *b)
{
    if (!check_alike(binder, node, a, b))
        return false;
    if ((a->type.is_difference && b->type.unit.offset != 0) ||
        (b->type.is_difference && a->type.unit.offset != 0))
        return blame(binder, node,
                     "one side is a difference of temperatures, and the other a temperature; write "
                     "a difference in K");
    if (a->node->operation == OP_NUMBER && b->node->operation != OP_NUMBER)
        term_move_to(a, &b->type.unit);
    else
        term_move_to(b, &a->type.unit);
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
    if (a_is_level && b_is_level && subtracts && b->node->operation == OP_NUMBER && *b->node->text)
        return blame(binder, b->node,
                     "this could be a temperature or a difference; write a difference in K, or "
                     "name the temperature under [variables]");
    if (a_is_level && b_is_level && subtracts && b->node->operation != OP_NUMBER) {
        term_move_to(b, &a->type.unit);
        sum->type.unit = a->type.unit;
        sum->type.unit.offset = 0;
        sum->type.unit.name = NULL;
        sum->type.is_difference = true;
        return true;
    }
    if ((a_is_level && b_is_level && (!has_number || a->type.unit.scale != b->type.unit.scale)) ||
        (subtracts && b_is_level && !a_is_level))
        return blame(
            binder, sum->node,
            "a temperature in %s can only have a difference added; write the difference in K",
            binder_describe(binder, b_is_level ? &b->type : &a->type));
    bool keeps_b = a_is_level == b_is_level ? a->node->operation == OP_NUMBER : b_is_level;
    struct term *kept = keeps_b ? b : a;
    struct term *moved = keeps_b ? a : b;
    moved->type.unit.offset = kept->type.unit.offset;
    term_move_to(moved, &kept->type.unit);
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

enum { FACTOR_PI = 1, FACTOR_DEGREES = 2, FACTOR_UNIT = 4 };

static int written_factors(const struct node *node)
{
    if (node->operation == OP_MULTIPLY || node->operation == OP_DIVIDE)
        return written_factors(node->arguments[0]) | written_factors(node->arguments[1]);
    if (node_is_bare_number(node))
        return node->number == 180 || node->number == 360 ? FACTOR_DEGREES : 0;
    return node->operation != OP_NUMBER ? 0 : text_same(node->text, "pi") ? FACTOR_PI : FACTOR_UNIT;
}

/* `bearing * pi / 180` is still in the unit of `bearing`, and would be converted a second time. */
static bool check_converted_once(struct binder *binder, const struct term *product)
{
    return product->type.unit.powers[POWER_ANGLE] == 0 ||
           written_factors(product->node) != (FACTOR_PI | FACTOR_DEGREES) ||
           blame(binder, product->node,
                 "this angle has a unit, and is converted wherever that is needed; leave out the "
                 "factor between degrees and radians");
}

static void mark_as_radians(struct node *node)
{
    node->as_radians = true;
    if (node->operation == OP_ADD || node->operation == OP_SUBTRACT || node->operation == OP_NEGATE)
        for (int i = 0; i < operations[node->operation].arity; i++)
            mark_as_radians(node->arguments[i]);
}

static bool make_pure(struct binder *binder, const struct node *user, struct term *term)
{
    if (!unit_is_pure(&term->type.unit))
        return blame(binder, user,
                     "%s needs a pure number, not %s; divide by a unit first, as in x / 1 %s",
                     operations[user->operation].spelling, binder_describe(binder, &term->type),
                     binder_describe(binder, &term->type));
    term_move_to(term, &PURE_NUMBER);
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
                 binder_describe(binder, &base->type));
}

bool bind_arithmetic(struct binder *binder, struct term *term, struct term *a, struct term *b)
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
                            node->operation == OP_DIVIDE ? -1 : 1) &&
               check_converted_once(binder, term);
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
        bound = terms_unify(binder, node, a, b);
        *unit = a->type.unit;
        bound = bound &&
                (node->operation >= OP_MIN || bind_product(binder, term, unit, &PURE_NUMBER, 1));
        *unit = node->operation == OP_ATAN2 ? RADIAN : *unit;
        return bound;
    case OP_SIN:
    case OP_COS:
    case OP_TAN:
        term->type.has_pi = false;
        if (unit_is_pure(&a->type.unit)) {
            mark_as_radians(a->node);
            return make_pure(binder, node, a);
        }
        if (!unit_is_like(&a->type.unit, &RADIAN))
            return blame(binder, node, "%s needs an angle, not %s",
                         operations[node->operation].spelling, binder_describe(binder, &a->type));
        term_move_to(a, &RADIAN);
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
