/* CSV text as rows of cells. */
#pragma once

#include "src/experiment/csv_line.h"

struct csv_row {
    char **cells; /* [count], trimmed */
    int count;
    int line; /* on which it ends */
    char delimiter;
    bool starts_as_comment; /* the first line that was asked for stood behind a # */
};

typedef bool csv_row_reader(void *context, const struct csv_row *row);

/* Hands over each row that is not empty, from line `first` to `last`, until the reader refuses one.
 * That first line may be a header behind a #, as NumPy writes it. The reader may change `style`,
 * which ends up saying whether a quote stayed open. An error starts with a line number. */
bool csv_rows(const char *text, int first, int last, struct csv_line *style, csv_row_reader *read,
              void *context, struct error *error);
