/* Tells a spreadsheet's totals, subtotals and means from the rows of data above them. */
#pragma once

#include "src/experiment/header.h"

struct column_total {
    int count, nonzero;
    double sum, low, high;
};

/* Starts as {0}. */
struct totals {
    struct column_total all[TABLE_COLUMN_LIMIT];
    struct column_total group[TABLE_COLUMN_LIMIT]; /* since the last total */
    bool after_total;
    int skipped, first_skipped_line;
    int labelled, first_labelled_line; /* rows that have a total's label, but not its numbers */
    int sum_line;                      /* the latest row, if it is the sum of all before it */
    bool beyond_chance;                /* that it is */
};

/* Whether a row has both the label and the numbers of a total. */
bool totals_skip(struct totals *totals, const struct header *header, const struct csv_row *row);

/* Adds a row of data, as it was written; NaN where it has no number. */
void totals_add(struct totals *totals, int line, const double *numbers, int count);

/* Says which rows were skipped, and which may be totals. Returns how many of the `rows` that were
 * added to keep: the last may prove a total by its numbers alone. */
int totals_finish(struct totals *totals, int rows, struct table_reading *reading);
