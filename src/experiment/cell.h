/* The cells of a CSV file: headers with units, numbers in either style, and ISO times. */
#pragma once

#include "src/base/clock.h"
#include "src/experiment/units.h"
#include "src/study/study.h"

/* Whether a header names this column, as in "Depth", "depth (ft)", "depth [m]" or "depth_m". If so,
 * `unit` gets what it gives as the unit. */
enum { HEADER_LENGTH_LIMIT = 128 };
bool cell_names_column(const char *header, const struct column_format *column,
                       char unit[HEADER_LENGTH_LIMIT]);

/* What the numbers of a file have shown of its style, by decimal mark. */
enum decimal_mark { MARK_POINT, MARK_COMMA };
struct number_style {
    int first_line[2]; /* where the mark was first seen */
    bool decimal[2];   /* seen where it could not be parting thousands */
    bool unmarked;     /* a number of three digits had no mark */
    bool last_like_thousands;
};

bool cell_number(char *cell, int line, struct number_style *style, double *number);

/* Refuses a file whose marks could be read in two ways. The message starts with a line number. */
bool cell_check_style(const struct number_style *style, char delimiter, struct error *error);

/* Reads "2026-05-01T12:00:00.5Z" and its like . */
bool cell_time(const char *cell, struct instant *time);
