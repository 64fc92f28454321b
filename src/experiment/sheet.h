/* A CSV table of any columns: the rows that a variable draws, or the cases of an experiment. */
#pragma once

#include "src/experiment/input.h"

struct sheet_column {
    const char *header; /* as written */
    const char *name;   /* with an underscore for all that is no letter or digit */
    const char *unit;   /* from brackets after the name, or "" */
    const char **cells; /* [rows] */
    double *numbers;    /* [rows] NaN where a cell is blank or text */
    int text_row;       /* the first that holds text, or -1 */
    bool has_numbers;
};

struct sheet {
    const char *path;
    int header_line;
    int rows, column_count;
    int *lines; /* [rows] */
    struct sheet_column *columns;
};

/* Finds it among those that the input holds, or else reads it. It lives as long as the input. */
bool sheet_fetch(struct input *input, const char *owner, const char *path,
                 const struct sheet **sheet, struct error *error);

/* The first column of a name, or NULL. */
const struct sheet_column *sheet_column(const struct sheet *sheet, const char *name);

/* Text as a name: "Wave height" becomes "Wave_height". */
char *sheet_name_of(const char *text, struct pool *pool);
