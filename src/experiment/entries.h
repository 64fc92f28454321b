/* An experiment's text as a list of sections and `key = value` lines. */
#pragma once

#include "src/base/buffer.h"

/* A section is one of these, or the number of a case. */
enum { SECTION_NONE = -3, SECTION_EXPERIMENT = -2, SECTION_PARAMETERS = -1 };

struct entry {
    int section;
    int line;
    const char *key;
    const char *value; /* without its comment */
};

struct entries {
    const struct entry *list;
    int count;
    const char **case_names; /* NULL-terminated */
    int case_count;
};

/* `text` comes from decode_text. Messages call it `name`. */
bool entries_read(const char *name, const char *text, struct pool *pool, struct entries *entries,
                  struct error *error);
