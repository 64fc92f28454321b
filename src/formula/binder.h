/* What the two halves of the type check share. */
#pragma once

#include "src/formula/node.h"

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

/* A type in a few words, for a message. */
const char *binder_describe(const struct binder *binder, const struct formula_type *type);

/* Converts one term to a unit of its dimension; or two to the same unit, if they are alike. */
void term_move_to(struct term *term, const struct unit *unit);
bool terms_unify(struct binder *binder, const struct node *node, struct term *a, struct term *b);

/* For the operations whose arguments are all numbers. */
bool bind_arithmetic(struct binder *binder, struct term *term, struct term *a, struct term *b);
