/* The numbers of a CSV file, with either decimal mark. */
#pragma once

#include "src/base/error.h"

/* Empty, or a word for a missing value. */
bool cell_is_blank(const char *cell);

/* What the numbers of a file have shown of its style, by decimal mark. */
enum decimal_mark { MARK_POINT, MARK_COMMA };
struct number_style {
    int first_line[2]; /* where the mark was first seen */
    bool decimal[2];   /* seen where it could not be parting thousands */
    bool unmarked;     /* a number of three digits had no mark */
    bool last_like_thousands;
    int not_thousands_line; /* the caller's: where a number read as thousands is out of range */
};

/* Takes any mark for a decimal one. */
bool cell_number(char *cell, int line, struct number_style *style, double *number);

/* Whether, to go by how the numbers are written, their mark could as well part thousands. */
bool cell_mark_in_doubt(const struct number_style *style, char delimiter);

/* Refuses a file whose marks could be read in two ways. The message starts with a line number. */
bool cell_check_style(const struct number_style *style, char delimiter, struct error *error);
