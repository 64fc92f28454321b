/* Reads single cells of a CSV file. */
#include "src/experiment/cell.h"

#include "src/base/text.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

/* What follows `name` at the start of a header, in which a space may stand for an underscore. */
static const char *after_name(const char *header, const char *name)
{
    for (; *name; name++, header++)
        if (strncasecmp(header, name, 1) != 0 &&
            !(*name == '_' && (*header == ' ' || *header == '-')))
            return NULL;
    return header;
}

static bool take_unit(const char *header, const char *rest, const char *own,
                      char unit[HEADER_LENGTH_LIMIT])
{
    const char *start = rest + strspn(rest, " _/,");
    size_t length = strlen(start);
    bool bracketed = length >= 2 && strchr("([", start[0]) && strchr(")]", start[length - 1]);
    if (*rest && start == rest && !bracketed)
        return false;
    char inside[HEADER_LENGTH_LIMIT];
    snprintf(inside, sizeof inside, "%.*s", (int)length - 2 * bracketed, start + bracketed);
    const char *written = text_trim(inside);
    bool says_nothing = text_same(written, "UTC") || strcmp(written, "-") == 0;
    snprintf(unit, HEADER_LENGTH_LIMIT, "%s", says_nothing ? "" : written);
    if (strcmp(unit, "M") == 0 && strpbrk(header, "abcdefghijklmnopqrstuvwxyz") == NULL)
        *unit = 'm'; /* in a header of capitals it is no nautical mile */

    /* Without brackets, "range_error" is another column rather than a range in a wrong unit. */
    struct conversion conversion;
    struct error ignored;
    return bracketed || units_conversion(unit, own, &conversion, &ignored);
}

bool cell_names_column(const char *header, const struct column_format *column,
                       char unit[HEADER_LENGTH_LIMIT])
{
    if (column->flags & COLUMN_DERIVED || strlen(header) >= HEADER_LENGTH_LIMIT)
        return false;
    for (const char *const *name = column->names; *name; name++) {
        const char *rest = after_name(header, *name);
        if (rest && take_unit(header, rest, column->unit, unit))
            return true;
    }
    return false;
}

bool cell_number(char *cell, int line, struct number_style *style, double *number)
{
    style->last_like_thousands = false;
    char *mark = strpbrk(cell, ".,");
    const char *digits = cell + strcspn(cell, "0123456789.,");
    char written = mark ? *mark : 0;
    if (mark)
        *mark = '.';
    const char *rest = text_number(cell, number);
    if (mark)
        *mark = written;
    if (!rest || *rest)
        return false;
    if (!mark) {
        style->unmarked |= strlen(digits) == 3;
        return true;
    }

    enum decimal_mark kind = written == ',' ? MARK_COMMA : MARK_POINT;
    bool like_thousands = mark > digits && mark - digits <= 3 && *digits != '0' &&
                          strlen(mark + 1) == 3 && strspn(mark + 1, "0123456789") == 3;
    style->decimal[kind] |= !like_thousands;
    style->last_like_thousands = like_thousands;
    if (!style->first_line[kind])
        style->first_line[kind] = line;
    return true;
}

bool cell_check_style(const struct number_style *style, char delimiter, struct error *error)
{
    int point = style->first_line[MARK_POINT];
    int comma = style->first_line[MARK_COMMA];
    if (point && comma)
        return refuse(error,
                      "%d: a number has a comma, but one on line %d has a point; use one "
                      "decimal mark, and none between thousands",
                      comma, point);
    if (comma && !style->decimal[MARK_COMMA] && (delimiter != ';' || style->unmarked))
        return refuse(error,
                      "%d: the comma in a number could mark decimals or part thousands; "
                      "use a decimal point, and no mark between thousands",
                      comma);
    if (point && !style->decimal[MARK_POINT] &&
        (delimiter == ';' || (delimiter == '\t' && style->unmarked)))
        return refuse(error,
                      "%d: the point in a number could mark decimals or part thousands; "
                      "drop marks between thousands, or save it with commas between cells",
                      point);
    return true;
}

static bool take_digits(const char **text, int count, int *number)
{
    *number = 0;
    for (int i = 0; i < count; i++, ++*text) {
        if (!text_is_digit(**text))
            return false;
        *number = 10 * *number + (**text - '0');
    }
    return true;
}

static bool take(const char **text, const char *one_of)
{
    bool found = **text && strchr(one_of, **text);
    *text += found;
    return found;
}

/* Nothing, Z, +02, +0200 or +02:00, to the end of the text. */
static bool take_zone(const char *text, int *seconds)
{
    int hours = 0;
    int minutes = 0;
    take(&text, " ");
    int sign = *text == '-' ? -1 : 1;
    if (take(&text, "+-")) {
        if (!take_digits(&text, 2, &hours))
            return false;
        take(&text, ":");
        if (*text && !take_digits(&text, 2, &minutes))
            return false;
    }
    *seconds = sign * (3600 * hours + 60 * minutes);
    return (!*text || text_same(text, "Z") || text_same(text, "UTC")) && hours < 24 && minutes < 60;
}

bool cell_time(const char *cell, struct instant *time)
{
    struct tm date = {0};
    if (!(take_digits(&cell, 4, &date.tm_year) && take(&cell, "-") &&
          take_digits(&cell, 2, &date.tm_mon) && take(&cell, "-") &&
          take_digits(&cell, 2, &date.tm_mday) && take(&cell, "Tt ") &&
          take_digits(&cell, 2, &date.tm_hour) && take(&cell, ":") &&
          take_digits(&cell, 2, &date.tm_min)) ||
        (take(&cell, ":") && !take_digits(&cell, 2, &date.tm_sec)))
        return false;
    time->fraction = 0;
    if (take(&cell, ".,")) {
        char digits[24];
        size_t count = strspn(cell, "0123456789");
        snprintf(digits, sizeof digits, "0.%.*s", (int)(count < 12 ? count : 12), cell);
        text_number(digits, &time->fraction);
        cell += count;
    }

    int zone;
    date.tm_year -= 1900;
    date.tm_mon -= 1;
    struct tm written = date;
    time_t seconds = timegm(&date); /* carries 30 February into March, which shows below */
    if (!take_zone(cell, &zone) || date.tm_mon != written.tm_mon ||
        date.tm_mday != written.tm_mday || date.tm_hour != written.tm_hour ||
        date.tm_min != written.tm_min)
        return false;
    time->whole = (double)(seconds - zone);
    return true;
}
