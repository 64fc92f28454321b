/* With no names to look for, the delimiter and the header are found from the rows' widths. */
#include "src/experiment/sheet.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/cell.h"
#include "src/experiment/totals.h"

#include <ctype.h>
#include <math.h>

enum { SURVEYED_LINES = 200, WIDTH_LIMIT = 1000 };

/* A row of totals is known by so many columns. Another number would change what stored tables
 * mean. */
enum { SUMMED_COLUMNS = 8 };
_Static_assert((int)SUMMED_COLUMNS <= (int)TABLE_COLUMN_LIMIT, "struct totals must hold them");

struct survey {
    int widths[WIDTH_LIMIT + 2];    /* how many rows have each */
    int filled[SURVEYED_LINES + 1]; /* by line: its cells that are not empty */
    bool is_comment[SURVEYED_LINES + 1], has_text[SURVEYED_LINES + 1];
    bool starts_empty[SURVEYED_LINES + 1]; /* as a header does above the index that pandas writes */
};

static bool is_number(char *cell)
{
    double number;
    return cell_number(cell, 1, &(struct number_style){0}, &number);
}

static bool survey_row(void *context, const struct csv_row *row)
{
    struct survey *survey = context;
    survey->starts_empty[row->line] = !*row->cells[0];
    survey->is_comment[row->line] = row->starts_as_comment;
    survey->widths[row->count <= WIDTH_LIMIT ? row->count : WIDTH_LIMIT + 1] +=
        !row->starts_as_comment;
    for (int i = 0; i < row->count; i++) {
        survey->filled[row->line] += *row->cells[i] != 0;
        survey->has_text[row->line] |= !cell_is_blank(row->cells[i]) && !is_number(row->cells[i]);
    }
    return true;
}

/* The header is the first line that nearly fills the commonest width; or, where that holds only
 * numbers, the comment above it, as NumPy writes it. 0 if there is none. */
static int find_header(const char *text, char delimiter, int *width)
{
    struct survey survey = {0};
    struct error ignored;
    for (int line = 1; line <= SURVEYED_LINES; line++)
        csv_rows(text, line, line, &(struct csv_line){delimiter}, survey_row, &survey, &ignored);
    *width = 1;
    for (int each = 2; each <= WIDTH_LIMIT + 1; each++)
        *width =
            survey.widths[each] > 0 && survey.widths[each] >= survey.widths[*width] ? each : *width;
    for (int line = 1; line <= SURVEYED_LINES; line++) {
        if (survey.is_comment[line] ||
            survey.filled[line] + survey.starts_empty[line] < (*width > 2 ? *width - 1 : *width))
            continue;
        if (survey.has_text[line])
            return line;
        return survey.is_comment[line - 1] && survey.filled[line - 1] == *width ? line - 1 : 0;
    }
    return 0;
}

struct scan {
    struct sheet *sheet;
    struct pool *pool;
    struct buffer cells, lines;
    struct number_style style;
    bool skips_totals;
    struct header summed; /* the first few columns, by which totals are told */
    struct totals totals;
    struct error *error;
};

char *sheet_name_of(const char *text, struct pool *pool)
{
    char *name = pool_print(pool, "%s", text);
    char *end = name;
    for (bool parted = false; *text;
         parted = !isalnum((unsigned char)*text) && *text != '_', text++) {
        if (!isalnum((unsigned char)*text) && *text != '_')
            continue;
        if (parted && end > name)
            *end++ = '_';
        *end++ = *text;
    }
    *end = 0;
    return name;
}

static void read_header(struct scan *scan, const struct csv_row *row)
{
    struct sheet *sheet = scan->sheet;
    sheet->column_count = row->count;
    sheet->columns = pool_allocate(scan->pool, row->count, sizeof *sheet->columns);
    for (int i = 0; i < row->count; i++) {
        char *name = pool_print(scan->pool, "%s", row->cells[i]);
        char *bracket = name + strcspn(name, "([");
        char *last = name + strlen(name) - (*name != 0);
        const char *unit = "";
        if (*bracket && last > bracket && strchr(")]", *last)) {
            *bracket = *last = 0;
            unit = text_trim(bracket + 1);
        }
        sheet->columns[i] = (struct sheet_column){
            pool_print(scan->pool, "%s", row->cells[i]), sheet_name_of(name, scan->pool),
            strcmp(unit, "-") == 0 ? "" : unit, .text_row = -1};
    }
}

static bool read_row(void *context, const struct csv_row *row)
{
    struct scan *scan = context;
    struct sheet *sheet = scan->sheet;
    if (!sheet->columns) {
        read_header(scan, row);
        return true;
    }
    for (int i = sheet->column_count; i < row->count; i++)
        if (*row->cells[i])
            return refuse(
                scan->error,
                "the row has more cells than the header's %d; quote a cell that holds a '%c'",
                sheet->column_count, row->delimiter);
    if (row->count == 1 && sheet->column_count > 1)
        return refuse(scan->error,
                      "the row has one cell, and the header %d; start a note with #, or give a row "
                      "all its '%c'",
                      sheet->column_count, row->delimiter);
    if (scan->skips_totals && totals_skip(&scan->totals, &scan->summed, row))
        return true;
    if (sheet->rows++ == TABLE_ROW_LIMIT)
        return refuse(scan->error, "more than the limit of %d rows", TABLE_ROW_LIMIT);

    double summed[SUMMED_COLUMNS];
    buffer_append(&scan->lines, &row->line, sizeof(int));
    for (int i = 0; i < sheet->column_count; i++) {
        char *cell = pool_print(scan->pool, "%s", i < row->count ? row->cells[i] : "");
        double number;
        buffer_append(&scan->cells, &cell, sizeof cell);
        bool is_numeric = cell_number(cell, row->line, &scan->style, &number);
        if (i < SUMMED_COLUMNS)
            summed[i] = is_numeric ? number : NAN;
    }
    totals_add(&scan->totals, row->line, summed,
               sheet->column_count < SUMMED_COLUMNS ? sheet->column_count : SUMMED_COLUMNS);
    return true;
}

static void fill_columns(struct scan *scan)
{
    struct sheet *sheet = scan->sheet;
    for (int i = 0; i < sheet->column_count; i++) {
        struct sheet_column *column = &sheet->columns[i];
        column->cells = pool_allocate(scan->pool, sheet->rows, sizeof(char *));
        column->numbers = pool_allocate(scan->pool, sheet->rows, sizeof(double));
        for (int row = 0; row < sheet->rows; row++) {
            char *cell = ((char **)scan->cells.data)[(size_t)row * sheet->column_count + i];
            column->cells[row] = cell;
            if (cell_number(cell, 1, &(struct number_style){0}, &column->numbers[row])) {
                column->has_numbers = true;
                continue;
            }
            column->numbers[row] = NAN;
            if (column->text_row < 0 && !cell_is_blank(cell))
                column->text_row = row;
        }
    }
}

static bool parse(struct scan *scan, const char *text, bool tells)
{
    struct sheet *sheet = scan->sheet;
    int width = 0;
    char delimiter = 0;
    for (const char *each = "\t;,"; *each && width < 2; each++)
        sheet->header_line = find_header(text, delimiter = *each, &width);
    if (sheet->header_line == 0 || width > WIDTH_LIMIT)
        return refuse(
            scan->error,
            "%s: found no header; its first row must name the columns, at most %d of them",
            sheet->path, WIDTH_LIMIT);

    struct column_format any = {0};
    struct table_format format = {.column_count = width < SUMMED_COLUMNS ? width : SUMMED_COLUMNS};
    scan->summed.format = &format;
    for (int i = 0; i < format.column_count; i++)
        scan->summed.columns[i] = (struct header_column){&any, i};
    struct csv_line style = {delimiter, .starts_with_label = true};
    if (!csv_rows(text, sheet->header_line, INT32_MAX, &style, read_row, scan, scan->error) ||
        !cell_check_style(&scan->style, delimiter, scan->error))
        return locate(scan->error, "%s:", sheet->path);
    if (style.quoted)
        return refuse(scan->error, "%s: a double quote is opened and never closed", sheet->path);

    struct table_reading reading = {0};
    if (scan->skips_totals)
        sheet->rows = totals_finish(&scan->totals, sheet->rows, &reading);
    if (tells && reading.remarks.size > 0)
        notice("%s:%s", sheet->path, reading.remarks.data + 1);
    buffer_free(&reading.remarks);
    fill_columns(scan);
    return sheet->rows > 0 ||
           refuse(scan->error, "%s: there are no rows under the header", sheet->path);
}

bool sheet_fetch(struct input *input, const char *owner, const char *path,
                 const struct sheet **sheet, struct error *error)
{
    struct input_sheet *held = input->sheets;
    while (held && !(text_same(held->owner, owner) && strcmp(held->path, path) == 0))
        held = held->next;
    if (!held) {
        struct buffer text = {0};
        held = input_read_beside(input, path, &text, error)
                   ? input_add_sheet(input, owner, path, text.data)
                   : NULL;
        buffer_free(&text);
    }
    if (held && !held->sheet) {
        struct scan scan = {pool_allocate(&input->pool, 1, sizeof(struct sheet)), &input->pool,
                            .skips_totals = strcmp(owner, "cases") != 0, .error = error};
        scan.sheet->path = held->path;
        held->sheet = parse(&scan, held->text, input->on_disk) ? scan.sheet : NULL;
        scan.sheet->lines = pool_take(&input->pool, &scan.lines);
        buffer_free(&scan.cells);
    }
    *sheet = held ? held->sheet : NULL;
    return *sheet;
}

const struct sheet_column *sheet_column(const struct sheet *sheet, const char *name)
{
    for (int i = 0; i < sheet->column_count; i++)
        if (text_same(sheet->columns[i].name, name))
            return &sheet->columns[i];
    return NULL;
}
