/* Reads a table's rows, and checks every cell. */
#include "src/experiment/table.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/cell.h"
#include "src/experiment/date.h"
#include "src/experiment/totals.h"

#include <math.h>

struct column {
    bool has_numbers, has_dates;
    enum date_order date_order;
    struct instant origin; /* that its dates count from */
    double previous;
};

struct scan {
    const char *parameter;
    struct input_clock *clock;
    struct error *error;
    struct header header;
    struct csv_line line_style;
    bool past_units;
    struct column columns[TABLE_COLUMN_LIMIT];
    struct number_style style;
    struct totals totals;
    struct buffer rows; /* doubles: the line, then each column */
    int row_count;
};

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
                  "times; give this table's times in seconds from the first row of the file that "
                  "it belongs with",
                  clock->parameter);
}

static bool in_range(const struct column_format *format, double number)
{
    return number >= format->low && number <= format->high;
}

static bool is_time(const struct column_format *format)
{
    return format->unit && strcmp(format->unit, "s") == 0;
}

/* What may help with a number above its column's range. */
static const char *unit_advice(const struct column_format *format)
{
    if (*units_shown(format->unit))
        return "; if the column has another unit, put it in brackets after its name";
    return format->high == 1 ? "; if the column is in percent, put (%) after its name in a header"
                             : "";
}

/* `written` gets a number as the file has it, before any change of unit. */
static bool read_cell(struct scan *scan, int k, char *cell, int line, double *written,
                      double *number)
{
    const struct column_format *format = scan->header.columns[k].format;
    struct conversion conversion = scan->header.columns[k].conversion;
    struct column *column = &scan->columns[k];
    bool takes_dates = is_time(format);
    struct instant time;
    enum date_outcome date = takes_dates ? date_read(cell, &column->date_order, &time) : DATE_NONE;
    scan->style.last_like_thousands = false;
    if (date == DATE_SWAPPABLE)
        return refuse(scan->error,
                      "the day and the month in '%.60s' could be swapped; write dates with the "
                      "year first, then the month, as in 2026-05-14 12:00:00",
                      cell);
    if (date == DATE_READ) {
        if (!column->has_dates && !find_origin(scan, time, &column->origin))
            return false;
        column->has_dates = true;
        double seconds =
            time.whole - column->origin.whole + (time.fraction - column->origin.fraction);
        *number = rint(seconds * 1e9) / 1e9;
    } else if (cell_number(cell, line, &scan->style, written)) {
        column->has_numbers = true;
        *number = units_convert(conversion, *written);
        if (scan->style.last_like_thousands && !scan->style.not_thousands_line &&
            !in_range(format, units_convert(conversion, 1000 * *written)))
            scan->style.not_thousands_line = line;
    } else if (!*cell) {
        return refuse(scan->error, "the cell is empty");
    } else if (format->high == 1 && cell[strlen(cell) - 1] == '%') {
        return refuse(scan->error, "take the sign out of '%.60s'%s", cell, unit_advice(format));
    } else {
        return refuse(scan->error, "'%.60s' is not a number%s", cell,
                      takes_dates ? " or an ISO time, such as 2026-05-14T12:00:00Z" : "");
    }
    return !(column->has_dates && column->has_numbers) ||
           refuse(scan->error, "dates and plain numbers are mixed; use one or the other");
}

static bool check_cell(struct scan *scan, int k, double number)
{
    const struct column_format *format = scan->header.columns[k].format;
    double previous = scan->columns[k].previous;
    scan->columns[k].previous = number;
    if (format->flags & (COLUMN_RISING | COLUMN_ORDERED) && number < previous)
        return refuse(scan->error, "it runs backwards, from %s to %s; %ssort the rows",
                      NUMBER_TEXT(previous), QUANTITY_TEXT(number, format->unit),
                      is_time(format) ? "if a count began again here, as a clock does at midnight, "
                                        "carry it on, and only otherwise "
                                      : "");
    if (format->flags & COLUMN_RISING && number == previous)
        return refuse(scan->error, "%s comes twice, but it must rise from row to row",
                      QUANTITY_TEXT(number, format->unit));
    if (format->flags & COLUMN_WHOLE && number != floor(number))
        return refuse(scan->error, "%s is not a whole number", NUMBER_TEXT(number));
    if (!in_range(format, number))
        return refuse(scan->error, "%s is outside the valid range, %s to %s%s", NUMBER_TEXT(number),
                      NUMBER_TEXT(format->low), QUANTITY_TEXT(format->high, format->unit),
                      number > format->high ? unit_advice(format) : "");
    return true;
}

static bool read_values(struct scan *scan, const struct csv_row *row)
{
    int count = scan->header.format->column_count;
    double *values = buffer_extend(&scan->rows, (1 + count) * sizeof(double));
    double written[TABLE_COLUMN_LIMIT];
    *values++ = row->line;
    for (int k = 0; k < count; k++) {
        const struct column_format *format = scan->header.columns[k].format;
        char *cell = header_cell(&scan->header, row, k);
        values[k] = written[k] = NAN;
        if (!format)
            continue;
        if (!cell)
            return refuse(scan->error, "the row ends before its %s", format->names[0]);
        if (format->flags & COLUMN_BLANKS && cell_is_blank(cell))
            continue;
        if (read_cell(scan, k, cell, row->line, &written[k], &values[k]) &&
            check_cell(scan, k, values[k]))
            continue;
        if (scan->style.last_like_thousands)
            error_append(scan->error,
                         "; but first, if '%s' has a mark between thousands, drop that", cell);
        return locate(scan->error, "%s: ", format->names[0]);
    }
    totals_add(&scan->totals, row->line, written, count);
    return true;
}

static bool read_header(struct scan *scan, const struct csv_row *row)
{
    if (!header_read(&scan->header, row, scan->error))
        return false;
    scan->line_style.starts_with_label = true;
    for (int k = 0; k < scan->header.format->column_count; k++) {
        const struct header_column *column = &scan->header.columns[k];
        scan->line_style.starts_with_label &= !column->format || column->position > 0;
    }
    return true;
}

static bool read_row(void *context, const struct csv_row *row)
{
    struct scan *scan = context;
    if (scan->header.width == 0)
        return read_header(scan, row);
    bool is_units = !scan->past_units && header_is_units(&scan->header, row);
    scan->past_units = true;
    if (is_units)
        return header_read_units(&scan->header, row, scan->error);

    for (int i = scan->header.width; i < row->count; i++)
        if (*row->cells[i])
            return refuse(scan->error, "the row has more cells than the %s %d%s",
                          scan->header.line ? "header's" : "columns of a file without a header,",
                          scan->header.width,
                          row->delimiter == ','
                              ? "; take out commas between thousands, and quote text that has a "
                                "comma; decimal commas need semicolons between cells"
                              : "");
    if (totals_skip(&scan->totals, &scan->header, row))
        return true;
    if (scan->row_count++ == TABLE_ROW_LIMIT)
        return refuse(scan->error, "more than the limit of %d rows", TABLE_ROW_LIMIT);
    return read_values(scan, row);
}

static bool scan_text(struct scan *scan, const char *path, const char *text)
{
    if (!header_find(&scan->header, text, scan->error))
        return locate(scan->error, "%s:1: ", path);
    for (int k = 0; k < TABLE_COLUMN_LIMIT; k++)
        scan->columns[k].previous = -INFINITY;
    scan->line_style.delimiter = scan->header.delimiter;
    if (!csv_rows(text, scan->header.line, INT32_MAX, &scan->line_style, read_row, scan,
                  scan->error))
        return locate(scan->error, "%s:", path);
    if (scan->line_style.quoted)
        return refuse(scan->error, "%s: a double quote is opened and never closed", path);
    if (scan->row_count == 0)
        return refuse(scan->error, "%s: there are no rows under the header", path);
    return cell_check_style(&scan->style, scan->header.delimiter, scan->error) ||
           locate(scan->error, "%s:", path);
}

static void remark_on_positions(const struct table_format *format, struct table_reading *reading)
{
    table_remark(reading, "it has no header, so its columns are taken for");
    for (int k = 0; k < format->column_count; k++) {
        const struct column_format *column = &format->columns[k];
        const char *unit = units_shown(column->unit);
        buffer_print(&reading->remarks, "%s %s%s%s", k ? "," : "", column->names[0],
                     *unit ? " in " : "", unit);
    }
}

/* Places must keep to the first parameter's map, as dates do to its clock. */
static void find_map(const struct input *input, const char *parameter,
                     struct table_reading *reading)
{
    for (const struct input_table *each = input->tables; each; each = each->next) {
        const struct table_origin *origin = &each->table.origin;
        if (!origin->geographic || strcmp(each->parameter, parameter) == 0)
            continue;
        if (!reading->map)
            reading->map = origin;
        reading->map_is_ambiguous |= origin->latitude != reading->map->latitude ||
                                     origin->longitude != reading->map->longitude;
    }
}

bool table_parse(struct input *input, const struct parameter *field, const char *path,
                 const char *text, struct table **table, struct table_reading *reading,
                 struct error *error)
{
    struct scan scan = {field->name, &input->clock, error, {field->format}};
    bool parsed = scan_text(&scan, path, text);
    if (parsed) {
        int count = field->format->column_count;
        scan.row_count = totals_finish(&scan.totals, scan.row_count, reading);
        *table = input_add_table(input, field->name, path, count, scan.row_count);
        const double *row = (const double *)scan.rows.data;
        for (int i = 0; i < scan.row_count; i++, row += 1 + count) {
            (*table)->lines[i] = row[0];
            for (int k = 0; k < count; k++)
                (*table)->columns[k][i] = row[1 + k];
        }
        for (int k = 0; k < count; k++) {
            reading->found[k] = scan.header.columns[k].format;
            if (scan.columns[k].has_dates)
                (*table)->origin =
                    (struct table_origin){true, scan.columns[k].origin, (*table)->columns[k][0]};
        }
        find_map(input, field->name, reading);
        if (field->caveat)
            table_remark(reading, "%s", field->caveat);
        if (scan.header.line == 0)
            remark_on_positions(field->format, reading);
        if (cell_mark_in_doubt(&scan.style, scan.header.delimiter))
            table_remark(reading,
                         "took the marks in numbers for decimal ones, as thousands would put line "
                         "%d out of range",
                         scan.style.not_thousands_line);
    }
    buffer_free(&scan.rows);
    return parsed;
}
