/* A table's header: which line it is, where each column stands, and in what unit. */
#pragma once

#include "src/experiment/csv_rows.h"
#include "src/study/study.h"
#include "src/units/units.h"

struct header_column {
    const struct column_format *format; /* the one that the file has, or NULL */
    int position;                       /* among the file's cells */
    struct conversion conversion;
};

struct header {
    const struct table_format *format;
    int line; /* 0 for a file without a header */
    int width;
    char delimiter;
    struct header_column columns[TABLE_COLUMN_LIMIT];
};

/* Sets the line and the delimiter, and for a file without a header all the rest. */
bool header_find(struct header *header, const char *text, struct error *error);

/* Finds the columns in that line, by names such as "Depth", "depth (ft)" or "depth_m". */
bool header_read(struct header *header, const struct csv_row *row, struct error *error);

/* Whether the row under the header gives the columns' units, and reading them if so. */
bool header_is_units(const struct header *header, const struct csv_row *row);
bool header_read_units(struct header *header, const struct csv_row *row, struct error *error);

/* A row's cell in a column that the file has; NULL if the row ends before it. */
static inline char *header_cell(const struct header *header, const struct csv_row *row, int column)
{
    const struct header_column *found = &header->columns[column];
    return found->format && found->position < row->count ? row->cells[found->position] : NULL;
}
