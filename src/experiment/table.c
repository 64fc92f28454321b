/* Reads CSV with libcsv: finds the delimiter and the header, then checks every row. */
#include "src/experiment/table.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/cell.h"
#include "src/experiment/csv_line.h"

#include <csv.h>
#include <math.h>
#include <string.h>

enum { HEADER_SEARCH_LINES = 100 };

struct column {
    int position; /* among the file's cells, or -1 */
    struct conversion conversion;
    bool has_numbers, has_times;
    struct instant origin; /* that its ISO times count from */
    double previous;
};

struct scan {
    const char *parameter;
    const struct table_format *format;
    struct input_clock *clock;
    bool (*on_row)(struct scan *scan);
    struct error *error;
    bool failed;
    char delimiter;
    int line;
    struct buffer cells; /* of the current row, each ending in a zero */
    int cell_count;

    int header_line, header_score, header_width;
    char header_delimiter;
    bool header_is_comment, starts_as_comment, starts_with_label;
    struct column columns[TABLE_COLUMN_LIMIT];
    struct number_style style;
    struct buffer rows; /* doubles: the line, then each column */
    int row_count;
};

static char *next_cell(char *cell)
{
    return cell + strlen(cell) + 1;
}

static void on_cell(void *text, size_t size, void *context)
{
    struct scan *scan = context;
    while (size > 0 && ((char *)text)[size - 1] == ' ')
        size--;
    size_t blanks = 0;
    while (blanks < size && ((char *)text)[blanks] == ' ')
        blanks++;
    buffer_append(&scan->cells, size ? (char *)text + blanks : "", size - blanks);
    buffer_append(&scan->cells, "", 1);
    scan->cell_count++;
}

static void on_row_end(int terminator, void *context)
{
    (void)terminator;
    struct scan *scan = context;
    bool is_empty = scan->cells.size == (size_t)scan->cell_count;
    if (!is_empty && !scan->failed)
        scan->failed = !scan->on_row(scan);
    buffer_truncate(&scan->cells, 0);
    scan->cell_count = 0;
}

/* Feeds libcsv line by line, from line `first` to `last`, so that rows know their line. That first
 * line may be a header behind a #, as NumPy writes it. False if a quote stays open. */
static bool feed(struct scan *scan, const char *text, int first, int last)
{
    struct csv_parser parser;
    csv_init(&parser, 0);
    csv_set_delim(&parser, scan->delimiter);
    struct csv_line state = {scan->delimiter};
    for (int line = 1; *text && line <= last && !scan->failed; line++) {
        const char *end = strchrnul(text, '\n');
        if (line == first) {
            scan->starts_as_comment = text[strspn(text, " ")] == '#';
            text += strspn(text, "# ");
        }
        if (line >= first) {
            size_t length = end - text;
            scan->line = line;
            state.starts_with_label = scan->starts_with_label;
            if (!csv_line_content(&state, text, &length, scan->error)) {
                scan->failed = true;
                break;
            }
            csv_parse(&parser, text, length, on_cell, on_row_end, scan);
            csv_parse(&parser, "\n", 1, on_cell, on_row_end, scan);
        }
        text = *end ? end + 1 : end;
    }
    csv_free(&parser);
    buffer_truncate(&scan->cells, 0);
    scan->cell_count = 0;
    return !state.quoted;
}

/* The header is the line that names the most columns; of equals the first that is no comment. */
static bool score_header(struct scan *scan)
{
    int score = 0;
    char unit[HEADER_LENGTH_LIMIT];
    for (int k = 0; k < scan->format->column_count; k++) {
        bool named = false;
        char *cell = scan->cells.data;
        for (int i = 0; i < scan->cell_count && !named; i++, cell = next_cell(cell))
            named = cell_names_column(cell, &scan->format->columns[k], unit);
        score += named;
    }
    if (score > scan->header_score || (score == scan->header_score && scan->header_is_comment &&
                                       scan->line > scan->header_line)) {
        scan->header_score = score;
        scan->header_line = scan->line;
        scan->header_delimiter = scan->delimiter;
        scan->header_is_comment = scan->starts_as_comment && score > 0;
    }
    return true;
}

static bool refuse_missing(struct scan *scan, const char *name)
{
    error_set(scan->error, EXIT_BAD_INPUT, "there is no column '%s'; the header needs", name);
    for (int k = 0, listed = 0; k < scan->format->column_count; k++) {
        const struct column_format *format = &scan->format->columns[k];
        if (!(format->flags & COLUMN_DERIVED))
            error_append(scan->error, "%s %s%s", listed++ ? "," : "", format->names[0],
                         format->flags & COLUMN_OPTIONAL ? " (optional)" : "");
    }
    return false;
}

static bool read_header(struct scan *scan)
{
    scan->header_width = scan->cell_count;
    scan->starts_with_label = true;
    for (int k = 0; k < scan->format->column_count; k++) {
        const struct column_format *format = &scan->format->columns[k];
        struct column *column = &scan->columns[k];
        *column = (struct column){.position = -1, .previous = -INFINITY};
        char unit[HEADER_LENGTH_LIMIT];
        char *cell = scan->cells.data;
        for (int i = 0; i < scan->cell_count; i++, cell = next_cell(cell)) {
            if (!cell_names_column(cell, format, unit))
                continue;
            if (column->position >= 0)
                return refuse(scan->error, "columns %d and %d both give %s; keep one",
                              column->position + 1, i + 1, format->names[0]);
            column->position = i;
            scan->starts_with_label &= i > 0;
            if (!units_conversion(unit, format->unit, &column->conversion, scan->error))
                return locate(scan->error, "column '%s': ", cell);
        }
        if (column->position < 0 && !(format->flags & (COLUMN_OPTIONAL | COLUMN_DERIVED)))
            return refuse_missing(scan, format->names[0]);
    }
    return true;
}

/* A table's dates count from its first, unless another parameter's table has set the clock: ranges
 * must keep their place on the track. */
static bool find_origin(struct scan *scan, struct instant first, struct instant *origin)
{
    struct input_clock *clock = scan->clock;
    if (!clock->parameter)
        *clock = (struct input_clock){scan->parameter, first};
    if (clock->parameter == scan->parameter) {
        clock->is_ambiguous |=
            first.whole != clock->origin.whole || first.fraction != clock->origin.fraction;
        *origin = first;
        return true;
    }
    *origin = clock->origin;
    return !clock->is_ambiguous ||
           refuse(scan->error,
                  "dates here count from the start of %s, but its files start at different "
                  "times; give this table's times in seconds",
                  clock->parameter);
}

static bool read_cell(struct scan *scan, int k, char *cell, double *number)
{
    const struct column_format *format = &scan->format->columns[k];
    struct column *column = &scan->columns[k];
    bool takes_times = format->unit && strcmp(format->unit, "s") == 0;
    struct instant time;
    if (takes_times && cell_time(cell, &time)) {
        if (!column->has_times && !find_origin(scan, time, &column->origin))
            return false;
        column->has_times = true;
        double seconds =
            time.whole - column->origin.whole + (time.fraction - column->origin.fraction);
        *number = rint(seconds * 1e9) / 1e9;
    } else if (cell_number(cell, scan->line, &scan->style, number)) {
        column->has_numbers = true;
        *number = units_convert(column->conversion, *number);
    } else if (!*cell) {
        return refuse(scan->error, "the cell is empty");
    } else {
        return refuse(scan->error, "'%.60s' is not a number%s", cell,
                      takes_times ? " or an ISO time, such as 2026-05-01T12:00:00Z" : "");
    }
    return !(column->has_times && column->has_numbers) ||
           refuse(scan->error, "dates and plain numbers are mixed; use one or the other");
}

static bool check_cell(struct scan *scan, int k, double number)
{
    const struct column_format *format = &scan->format->columns[k];
    double previous = scan->columns[k].previous;
    scan->columns[k].previous = number;
    if (format->flags & (COLUMN_RISING | COLUMN_ORDERED) && number < previous)
        return refuse(scan->error, "it runs backwards, from %s to %s; sort the rows",
                      NUMBER_TEXT(previous), QUANTITY_TEXT(number, format->unit));
    if (format->flags & COLUMN_RISING && number == previous)
        return refuse(scan->error, "%s comes twice, but it must rise from row to row",
                      QUANTITY_TEXT(number, format->unit));
    if (format->flags & COLUMN_WHOLE && number != floor(number))
        return refuse(scan->error, "%s is not a whole number", NUMBER_TEXT(number));
    if (!(number >= format->low && number <= format->high))
        return refuse(scan->error, "%s is outside the valid range, %s to %s", NUMBER_TEXT(number),
                      NUMBER_TEXT(format->low), QUANTITY_TEXT(format->high, format->unit));
    return true;
}

static bool is_blank(const char *cell)
{
    return !*cell || words_find(WORDS("NA", "NaN", "N/A", "#N/A"), cell) >= 0;
}

static bool read_row(struct scan *scan)
{
    if (scan->header_width == 0)
        return read_header(scan);
    if (scan->row_count++ == TABLE_ROW_LIMIT)
        return refuse(scan->error, "more than the limit of %d rows", TABLE_ROW_LIMIT);

    int count = scan->format->column_count;
    double *row = buffer_extend(&scan->rows, (1 + count) * sizeof(double));
    row[0] = scan->line;
    char *cell = scan->cells.data;
    char *cells[TABLE_COLUMN_LIMIT] = {0};
    for (int i = 0; i < scan->cell_count; i++, cell = next_cell(cell)) {
        if (i >= scan->header_width && *cell)
            return refuse(
                scan->error, "the row has more cells than the header's %d%s", scan->header_width,
                scan->delimiter == ',' ? "; decimal commas need semicolons between cells" : "");
        for (int k = 0; k < count; k++)
            cells[k] = scan->columns[k].position == i ? cell : cells[k];
    }
    for (int k = 0; k < count; k++) {
        const struct column_format *format = &scan->format->columns[k];
        row[1 + k] = NAN;
        if (scan->columns[k].position < 0)
            continue;
        if (!cells[k])
            return refuse(scan->error, "the row ends before its %s", format->names[0]);
        if (format->flags & COLUMN_BLANKS && is_blank(cells[k]))
            continue;
        if (read_cell(scan, k, cells[k], &row[1 + k]) && check_cell(scan, k, row[1 + k]))
            continue;
        if (scan->style.last_like_thousands)
            error_append(scan->error, ", or if '%s' has a mark between thousands, drop that",
                         cells[k]);
        return locate(scan->error, "%s: ", format->names[0]);
    }
    return true;
}

static bool scan_text(struct scan *scan, const char *path, const char *text)
{
    scan->on_row = score_header;
    for (int line = 1; line <= HEADER_SEARCH_LINES; line++) {
        for (const char *delimiter = ",;\t"; *delimiter; delimiter++) {
            scan->delimiter = *delimiter;
            feed(scan, text, line, line);
            scan->failed = false; /* a title may hold anything */
        }
    }
    if (scan->header_score == 0) {
        refuse_missing(scan, scan->format->columns[0].names[0]);
        return locate(scan->error, "%s:1: ", path);
    }

    scan->on_row = read_row;
    scan->delimiter = scan->header_delimiter;
    bool closed = feed(scan, text, scan->header_line, INT32_MAX);
    if (scan->failed)
        return locate(scan->error, "%s:%d: ", path, scan->line);
    if (!closed)
        return refuse(scan->error, "%s: a double quote is opened and never closed", path);
    if (scan->row_count == 0)
        return refuse(scan->error, "%s: there are no rows under the header", path);
    return cell_check_style(&scan->style, scan->delimiter, scan->error) ||
           locate(scan->error, "%s:", path);
}

bool table_parse(struct input *input, const struct parameter *field, const char *path,
                 const char *text, struct table **table, struct error *error)
{
    struct scan scan = {field->name, field->format, &input->clock, .error = error};
    bool parsed = scan_text(&scan, path, text);
    if (parsed) {
        int count = field->format->column_count;
        *table = input_add_table(input, field->name, path, count, scan.row_count);
        const double *row = (const double *)scan.rows.data;
        for (int i = 0; i < scan.row_count; i++, row += 1 + count) {
            (*table)->lines[i] = row[0];
            for (int k = 0; k < count; k++)
                (*table)->columns[k][i] = row[1 + k];
        }
    }
    buffer_free(&scan.cells);
    buffer_free(&scan.rows);
    return parsed;
}
