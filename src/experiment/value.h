/* What stands to the right of a parameter's name: a constant, a sweep, a distribution or a formula.
 */
#pragma once

#include "src/base/buffer.h"
#include "src/experiment/distribution.h"
#include "src/formula/formula.h"
#include "src/study/study.h"

#include <math.h>

enum value_kind { VALUE_CONSTANT, VALUE_SWEEP, VALUE_DRAWN, VALUE_FORMULA };

/* The table whose rows a variable numbers. */
struct drawn_rows {
    const struct sheet *sheet;
    int count;
    const double **columns; /* [count] each, in the order and the units of the variable's symbols */
};

struct value {
    enum value_kind kind;
    int count;                   /* a sweep's levels, a list's items, or else 1 */
    double *numbers;             /* [count] in the field's unit; a category is its index */
    const char **paths;          /* [count] for a table; NULL where there is none */
    const struct table **tables; /* [count] filled in once they are read */
    struct distribution distribution;
    struct formula *formulas;      /* [count] */
    const struct drawn_rows *rows; /* or NULL */
    int line;                      /* in the experiment; 0 for a default */
};

/* search(lo, hi) is laid out as a draw, whose values the search then chooses. */
static inline bool value_is_searched(const struct value *value)
{
    return value->kind == VALUE_DRAWN && distribution_is(&value->distribution, SEARCH);
}

/* Reads all but formulas. The message of a refusal starts with the parameter's name. */
bool value_parse(const struct parameter *field, const char *text, struct pool *pool,
                 struct value *value, struct error *error);
bool value_parse_as(bool release_1, const struct parameter *field, const char *text,
                    struct pool *pool, struct value *value, struct error *error);

/* The names of the sweeps and distributions, ending with NULL. */
const char *const *value_forms(struct pool *pool);
enum { FORM_SWEEP, FORM_LINSPACE, FORM_GEOMSPACE, FIRST_FAMILY };

/* Which of them the text starts with, before a bracket; or -1. */
int value_form_of(const char *text, struct pool *pool);

/* What follows the numbers, sweep or distribution that the text starts with, or NULL if it starts
 * otherwise; and the text with a unit there, if nothing follows. */
const char *value_unit_in(const char *text, struct pool *pool);
const char *value_with_unit(const char *text, const char *unit, struct pool *pool);

/* Whether a number lies in a numeric field's range; and whether it is valid, with the cause. */
static inline bool field_holds(const struct parameter *field, double number)
{
    return field->periodic ? fabs(number) < 1e15 : number >= field->low && number <= field->high;
}
bool field_check(const struct parameter *field, double number, struct error *error);

/* The categories of a categorical field or a switch, or NULL. */
const char *const *field_categories(enum field_type type, const char *const *categories);

/* One level as text, if the field holds categories, switches or paths; or else NULL. */
const char *value_label(const struct parameter *field, const struct value *value, int level);

/* Put a number, or one level of a value that is not drawn, into a study's parameter struct. */
void field_store(const struct parameter *field, double number, void *parameters);
void value_store(const struct parameter *field, const struct value *value, int level,
                 void *parameters);
