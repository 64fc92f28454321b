/* Measures and prints aligned columns. */
#include "src/summary/grid.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* In characters, which in UTF-8 are fewer than bytes. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

void grid_cell(struct grid *grid, const char *format, ...)
{
    char text[512] = " "; /* so that no cell is empty */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + 1, sizeof text - 1, format, arguments);
    va_end(arguments);
    buffer_append(&grid->cells, text, strlen(text) + 1);

    if (grid->column == grid->widths.size / sizeof(int))
        buffer_append(&grid->widths, &(int){0}, sizeof(int));
    int *width = (int *)grid->widths.data + grid->column++;
    *width = width_of(text) > *width ? width_of(text) : *width;
}

void grid_end_row(struct grid *grid)
{
    buffer_append(&grid->cells, "", 1);
    grid->column = 0;
    grid->rows++;
}

void grid_print(const struct grid *grid)
{
    size_t column = 0;
    for (size_t at = 0; at < grid->cells.size; at += strlen(grid->cells.data + at) + 1) {
        const char *cell = grid->cells.data + at;
        if (*cell)
            printf(" %*s%s", ((int *)grid->widths.data)[column] - width_of(cell), "", cell);
        else
            putchar('\n');
        column = *cell ? column + 1 : 0;
    }
}

void grid_free(struct grid *grid)
{
    buffer_free(&grid->cells);
    buffer_free(&grid->widths);
}
