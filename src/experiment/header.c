/* Matches the cells of a header to the columns of a format. */
#include "src/experiment/header.h"

#include "src/base/text.h"
#include "src/experiment/cell.h"

#include <stdio.h>

enum { SEARCH_LINES = 100, LENGTH_LIMIT = 128 };

/* What follows `name` at the start of a header, in which a space may stand for an underscore. */
static const char *after_name(const char *header, const char *name)
{
    for (; *name; name++, header++)
        if (strncasecmp(header, name, 1) != 0 &&
            !(*name == '_' && (*header == ' ' || *header == '-')))
            return NULL;
    return header;
}

/* Takes a unit out of any brackets. True if it had them. */
static bool unwrap_unit(const char *text, char unit[LENGTH_LIMIT])
{
    size_t length = strlen(text);
    bool bracketed = length >= 2 && strchr("([", text[0]) && strchr(")]", text[length - 1]);
    char inside[LENGTH_LIMIT];
    snprintf(inside, sizeof inside, "%.*s", (int)length - 2 * bracketed, text + bracketed);
    const char *written = text_trim(inside);
    bool says_nothing = text_same(written, "UTC") || strcmp(written, "-") == 0;
    snprintf(unit, LENGTH_LIMIT, "%s", says_nothing ? "" : written);
    return bracketed;
}

/* As units_conversion, with what logs write for the units of positions and times. */
static bool convert_unit(char *unit, const char *own, struct conversion *conversion,
                         struct error *error)
{
    const char *const *degrees = WORDS("deg N", "deg E", "degN", "degE", "\u00b0N", "\u00b0E",
                                       "degrees north", "degrees east", "decimal degrees");
    char *epoch = strstr(unit, " since 1970-01-01");
    if (epoch)
        *epoch = 0;
    return units_conversion(words_find(degrees, unit) >= 0 ? "degree" : unit, own, conversion,
                            error);
}

static bool take_unit(const char *cell, const char *rest, const char *own, char unit[LENGTH_LIMIT])
{
    const char *start = rest + strspn(rest, " _/,");
    bool bracketed = unwrap_unit(start, unit);
    if (*rest && start == rest && !bracketed)
        return false;
    if (strcmp(unit, "M") == 0 && strpbrk(cell, "abcdefghijklmnopqrstuvwxyz") == NULL)
        *unit = 'm'; /* in a header of capitals it is no nautical mile */

    /* Without brackets, "range_error" is another column rather than a range in a wrong unit. */
    struct conversion conversion;
    struct error ignored;
    return bracketed || units_conversion(unit, own, &conversion, &ignored);
}

/* The first cell from `from` on that names a column, or -1. `unit` gets the unit that it gives. */
static int find_cell(const struct csv_row *row, int from, const struct column_format *column,
                     char unit[LENGTH_LIMIT])
{
    for (int i = from; i < row->count; i++) {
        const char *cell = row->cells[i];
        for (const char *const *name = column->names; *name; name++) {
            const char *rest = strlen(cell) < LENGTH_LIMIT ? after_name(cell, *name) : NULL;
            if (rest && take_unit(cell, rest, column->unit, unit))
                return i;
        }
    }
    return -1;
}

/* The column, or else the first of its stand-ins that the row names. */
static struct header_column find_column(const struct csv_row *row,
                                        const struct column_format *column, char unit[LENGTH_LIMIT])
{
    for (; column; column = column->otherwise) {
        int position = find_cell(row, 0, column, unit);
        if (position >= 0)
            return (struct header_column){column, position};
    }
    return (struct header_column){0};
}

static bool refuse_missing(const struct table_format *format, int missing, struct error *error)
{
    error_set(error, EXIT_BAD_INPUT, "there is no column '%s'; the header needs",
              format->columns[missing].names[0]);
    for (int k = 0; k < format->column_count; k++) {
        const struct column_format *column = &format->columns[k];
        error_append(error, "%s %s", k ? "," : "", column->names[0]);
        for (const struct column_format *other = column->otherwise; other; other = other->otherwise)
            error_append(error, " or %s", other->names[0]);
        if (column->flags & COLUMN_OPTIONAL)
            error_append(error, " (optional)");
    }
    if (format->by_position)
        error_append(error, "; or leave it out, and give just these columns in this order, with "
                            "commas, semicolons or tabs between them");
    return false;
}

struct search {
    struct header *header;
    int score;
    bool is_comment;
};

/* The header is the line that names the most columns, a stand-in counting for half; of equals the
 * first that is no comment. */
static bool score_line(void *context, const struct csv_row *row)
{
    struct search *search = context;
    struct header *header = search->header;
    int score = 0;
    char unit[LENGTH_LIMIT];
    for (int k = 0; k < header->format->column_count; k++) {
        const struct column_format *column = &header->format->columns[k];
        const struct column_format *found = find_column(row, column, unit).format;
        score += (found != NULL) + (found == column);
    }
    if (score > search->score ||
        (score == search->score && search->is_comment && row->line > header->line)) {
        search->score = score;
        search->is_comment = row->starts_as_comment && score > 0;
        header->line = row->line;
        header->delimiter = row->delimiter;
    }
    return true;
}

/* Looks at the first row alone. */
static bool starts_with_numbers(void *context, const struct csv_row *row)
{
    struct number_style style = {0};
    double number;
    *(bool *)context =
        row->count > 1 && *row->cells[1] && cell_number(row->cells[0], row->line, &style, &number);
    return false;
}

/* Any words before the numbers may be a header that gives another order or unit, so only comments
 * may stand there. The comma is tried last, as it may also mark decimals. */
static bool take_by_position(struct header *header, const char *text)
{
    bool found = false;
    struct error ignored;
    for (const char *delimiter = "\t;,"; *delimiter && !found; delimiter++) {
        struct csv_line style = {*delimiter};
        csv_rows(text, 0, SEARCH_LINES, &style, starts_with_numbers, &found, &ignored);
        header->delimiter = *delimiter;
    }
    header->line = 0;
    header->width = header->format->column_count;
    for (int k = 0; k < header->width; k++)
        header->columns[k] = (struct header_column){&header->format->columns[k], k, NO_CONVERSION};
    return found;
}

bool header_find(struct header *header, const char *text, struct error *error)
{
    struct search search = {header};
    struct error ignored; /* a title may hold anything */
    for (int line = 1; line <= SEARCH_LINES; line++) {
        for (const char *delimiter = ",;\t"; *delimiter; delimiter++) {
            struct csv_line style = {*delimiter};
            csv_rows(text, line, line, &style, score_line, &search, &ignored);
        }
    }
    return search.score > 0 || (header->format->by_position && take_by_position(header, text)) ||
           refuse_missing(header->format, 0, error);
}

bool header_read(struct header *header, const struct csv_row *row, struct error *error)
{
    header->width = row->count;
    for (int k = 0; k < header->format->column_count; k++) {
        const struct column_format *wanted = &header->format->columns[k];
        struct header_column *column = &header->columns[k];
        char unit[LENGTH_LIMIT];
        *column = find_column(row, wanted, unit);
        if (!column->format && !(wanted->flags & COLUMN_OPTIONAL))
            return refuse_missing(header->format, k, error);
        if (!column->format)
            continue;
        if (!convert_unit(unit, column->format->unit, &column->conversion, error))
            return locate(error, "column '%s': ", row->cells[column->position]);
        int second = find_cell(row, column->position + 1, column->format, unit);
        if (second >= 0)
            return refuse(error, "columns %d and %d both give %s; keep one", column->position + 1,
                          second + 1, column->format->names[0]);
    }
    return true;
}

bool header_is_units(const struct header *header, const struct csv_row *row)
{
    bool has_unit = false;
    for (int k = 0; k < header->format->column_count; k++) {
        const char *cell = header_cell(header, row, k);
        if (!cell || !*cell || strcmp(cell, "1") == 0)
            continue;
        if (text_is_digit(cell[strspn(cell, "+-.,")]))
            return false;
        char unit[LENGTH_LIMIT];
        struct conversion conversion;
        struct error ignored;
        unwrap_unit(cell, unit);
        has_unit |= convert_unit(unit, header->columns[k].format->unit, &conversion, &ignored);
    }
    return has_unit;
}

bool header_read_units(struct header *header, const struct csv_row *row, struct error *error)
{
    for (int k = 0; k < header->format->column_count; k++) {
        struct header_column *column = &header->columns[k];
        const char *cell = header_cell(header, row, k);
        char unit[LENGTH_LIMIT];
        unwrap_unit(cell ? cell : "", unit);
        if (!*unit)
            continue;
        double named = column->conversion.scale;
        if (!convert_unit(unit, column->format->unit, &column->conversion, error))
            return locate(error, "%s: ", column->format->names[0]);
        if (named != 1 && named != column->conversion.scale)
            return refuse(error, "%s: '%s' is not the unit in the header; keep the right one",
                          column->format->names[0], unit);
    }
    return true;
}
