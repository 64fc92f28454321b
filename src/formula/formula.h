/* The language of inputs and derived outputs. docs/formulas.md describes it.
 *
 * A formula is parsed, bound to symbols, which checks its dimensions, and converted for its use. It
 * is then constant, and evaluates columns of runs. An error shows the place in the formula. */
#pragma once

#include "kernels/lanes/isa.h"
#include "src/units/dimension.h"

struct formula_type {
    struct unit unit;
    const char *const *categories; /* or NULL; a value is an index into them */
    bool is_condition;             /* 0 or 1 */
    bool has_pi;                   /* a pure number that was likely meant as radians */
    bool is_difference;            /* of two temperatures, and so in no scale with an offset */
};

struct symbol {
    struct formula_type type;
    bool is_series;
    bool is_open;        /* other experiments might give it more categories */
    const char *problem; /* why it cannot be named here, after its name; or NULL */
};

struct scope {
    const char **names; /* ends with NULL */
    struct symbol *symbols;
};

/* A place where a formula names a symbol. */
struct mention {
    int symbol;
    int needs;   /* the symbol that must have a value first: itself, or a column's variable */
    int element; /* from 1; 0 if none is picked */
    int position;
    bool as_radians; /* it has no unit, and is taken for an angle */
};

struct formula {
    const char *text;
    const char *canonical; /* the same for any spacing, needless brackets and letter case */
    struct node *root;
    struct mention *mentions; /* before binding, those of categories too if they are also names */
    int mention_count;
    struct formula_type type; /* once bound */
};

/* Whether a name belongs to the language. */
bool formula_reserves(const char *name);

/* Whether text that is no plain value was meant as a formula, to go by its operators and names. */
bool formula_is_likely(const char *text, const char *const *names);

/* `others` are further things to suggest for an unknown function: those that stand alone. */
bool formula_parse(const char *text, const char *const *names, const char *const *others,
                   struct pool *pool, struct formula *formula, struct error *error);

/* `categories` are those that it should give, or NULL. */
bool formula_bind(struct formula *formula, const struct scope *scope, const char *const *categories,
                  struct pool *pool, struct error *error);

/* Makes it give this type. A pure number takes the unit as it stands. */
bool formula_convert(struct formula *formula, const struct formula_type *type, struct pool *pool,
                     struct error *error);

/* Whether a bound formula is just a name, one of its elements, or its least or greatest. */
bool formula_is_name(const struct formula *formula);

/* The two sides of <, <=, > or >=, as text. A side is a number if it names nothing. */
struct comparison_parts {
    const char *left, *right;
    bool left_is_number, right_is_number;
    bool is_below; /* whether it holds where the left is the lower */
};

/* False if a bound formula is anything else. */
bool formula_split_comparison(const struct formula *formula, struct pool *pool,
                              struct comparison_parts *parts);

/* Adds the formula, with a mark under a position, to an error; and is false. */
bool formula_blame(const struct formula *formula, int position, struct error *error);

/* A symbol's values in consecutive runs. */
struct operand {
    const double *values;
    bool by_run;         /* or else the same in all */
    int length;          /* of a series */
    size_t stride;       /* between its elements */
    const double *table; /* if not NULL, the values are row numbers, from 1, into this column */
    int table_rows;
};

struct operands {
    struct operand (*find)(const void *context, int symbol);
    const void *context;
};

/* A result that is not finite is NaN, as a missing one is. */
LANE_DECLARE(void, formula_evaluate,
             (const struct formula *formula, struct operands operands, size_t count,
              double *results));
