/* What libcsv does not look for in a line: comments, and quotes that would swallow the next rows.
 */
#pragma once

#include "src/base/error.h"

#include <stddef.h>

struct csv_line {
    char delimiter;
    bool starts_with_label; /* the first column is not one that is read, so it may hold any text */
    bool quoted;            /* a quoted cell is open; carries over from line to line */
};

/* Shortens `length` to leave out a comment: a # that starts the line, or that follows a space. */
bool csv_line_content(struct csv_line *state, const char *line, size_t *length,
                      struct error *error);
