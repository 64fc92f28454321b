/* What value.c and drawn.c share. */
#pragma once

#include "src/experiment/value.h"

struct parser {
    const struct parameter *field;
    bool as_release_1;
    struct pool *pool;
    struct value *value;
    struct error *error;
};

static inline bool field_is_numeric(const struct parameter *field)
{
    return field->type == FIELD_REAL || field->type == FIELD_INTEGER || field->type == FIELD_LIST;
}

bool parse_bare_numbers(struct parser *parser, char **items, int count, double *numbers);

/* Items that are values of the field: a constant's, a list's, a sweep's or a choice's. */
bool parse_levels(struct parser *parser, char **items, int count, const char *unit);

bool parse_distribution(struct parser *parser, const struct family *family, char **items, int count,
                        const char *unit);
