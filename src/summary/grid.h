/* A table of text with aligned columns. Starts as {0}. */
#pragma once

#include "src/base/buffer.h"

struct grid {
    struct buffer cells; /* each ends in a zero; an empty one ends a row */
    struct buffer widths;
    size_t column;
    size_t rows;
};

void grid_cell(struct grid *grid, const char *format, ...) PRINTF_LIKE(2);
void grid_end_row(struct grid *grid);

/* Prints to standard output, with every cell set to the right. */
void grid_print(const struct grid *grid);
void grid_free(struct grid *grid);
