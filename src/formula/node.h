/* A formula's tree. Private to this folder. */
#pragma once

#include "src/formula/formula.h"

/* X(operation, its spelling, its count of arguments). Those from ABS on are written as functions.
 */
/* clang-format off */
#define OPERATIONS(X)                                                                              \
    X(NUMBER, "", 0) X(NAME, "", 0) X(LEAST, "min", 0) X(GREATEST, "max", 0)                       \
    X(NEGATE, "-", 1) X(NOT, "not", 1) X(OR, "or", 2) X(AND, "and", 2)                             \
    X(AT_MOST, "<=", 2) X(AT_LEAST, ">=", 2) X(BELOW, "<", 2) X(ABOVE, ">", 2)                     \
    X(EQUAL, "==", 2) X(UNEQUAL, "!=", 2)                                                          \
    X(ADD, "+", 2) X(SUBTRACT, "-", 2) X(MULTIPLY, "*", 2) X(DIVIDE, "/", 2) X(POWER, "^", 2)      \
    X(ABS, "abs", 1) X(SQRT, "sqrt", 1) X(EXP, "exp", 1) X(LOG, "log", 1) X(LOG10, "log10", 1)     \
    X(FLOOR, "floor", 1) X(ROUND, "round", 1) X(SIN, "sin", 1) X(COS, "cos", 1) X(TAN, "tan", 1)   \
    X(ASIN, "asin", 1) X(ACOS, "acos", 1) X(ATAN, "atan", 1) X(ATAN2, "atan2", 2)                  \
    X(HYPOT, "hypot", 2) X(MIN, "min", 2) X(MAX, "max", 2) X(MISSING, "missing", 1) X(IF, "if", 3)
/* clang-format on */

#define AS_ENUM(name, spelling, arity) OP_##name,
enum operation { OPERATIONS(AS_ENUM) OPERATION_COUNT };

struct operation_row {
    const char *spelling;
    int arity;
};
extern const struct operation_row operations[OPERATION_COUNT];

struct node {
    enum operation operation;
    int position;
    struct node *arguments[3];
    double number;    /* of a number */
    const char *text; /* a number's unit, or a name */
    int symbol;       /* of a name; -1 if it is unknown */
    int element;      /* picked from a series, from 1; or 0 */

    /* What binding adds, to be done to the node's value. */
    struct conversion conversion;
    const double *recoding; /* [its categories] their indices among others; or NULL */
    bool as_radians;
};

static inline bool node_is_bare_number(const struct node *node)
{
    return node->operation == OP_NUMBER && !*node->text;
}

/* Lists the tree's mentions in the formula. */
void formula_find_mentions(struct formula *formula, const char *const *names, struct pool *pool);

/* Sets the error and shows the place, and is false. */
#define refuse_at(formula, position, error, ...) \
    (error_set(error, EXIT_BAD_INPUT, __VA_ARGS__), formula_blame(formula, position, error), false)
