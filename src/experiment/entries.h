/* An experiment's text as a list of sections and `key = value` lines. */
#pragma once

#include "src/base/buffer.h"

/* A section is one of these, or the number of a case. */
enum {
    SECTION_NONE = -7,
    SECTION_EXPERIMENT,
    SECTION_PARAMETERS,
    SECTION_VARIABLES,
    SECTION_CORRELATIONS,
    SECTION_OUTPUTS,
    SECTION_REQUIREMENTS
};

struct entry {
    int section;
    int line; /* or less that of a table of cases */
    const char *key;
    const char *value; /* without its comment */
};

struct entries {
    const struct entry *list;
    int count;
    const char **case_names; /* NULL-terminated */
    int case_count;
    const int *case_lines;
};

extern const char *const section_names[]; /* from SECTION_EXPERIMENT on, and a NULL */

/* The first entry of a section with this key, or NULL. */
const struct entry *entries_find(const struct entries *entries, int section, const char *key);

/* `text` comes from decode_text. Messages call it `name`. */
bool entries_read(const char *name, const char *text, struct pool *pool, struct entries *entries,
                  struct error *error);

/* The same for a model file, in which every section is numbered and named as a case is. */
bool entries_read_model(const char *name, const char *text, struct pool *pool,
                        struct entries *entries, struct error *error);
