/* Rounds, quotes and escapes. */
#include "src/summary/cells.h"

#include "src/netcdf/dataset.h"

#include <csv.h>
#include <math.h>

struct number_text rounded(double number, double resolution, bool with_sign)
{
    struct number_text text = {"-"};
    const char *sign = with_sign && number > 0 ? "+" : "";
    int decimals = resolution > 0 ? 1 - (int)floor(log10(resolution)) : 99;
    if (isnan(number))
        return text;
    if (decimals > 9 || fabs(number) >= 1e15) {
        double digits = resolution > 0 ? 2 + log10(fabs(number) / resolution) : 4;
        snprintf(text.text, sizeof text.text, "%s%.*g", sign, (int)fmin(fmax(digits, 2), 15),
                 number);
    } else {
        snprintf(text.text, sizeof text.text, "%s%.*f", sign, decimals > 0 ? decimals : 0, number);
    }
    return text;
}

void put_point(struct grid *grid, const struct summary *summary, const char *const *coordinates)
{
    for (int i = 0; i < summary->dimension_count; i++) {
        const char *unit = summary->dimension_units[i];
        if (coordinates)
            grid_cell(grid, "%s", coordinates[i]);
        else
            grid_cell(grid, *unit ? "%s (%s)" : "%s%s", summary->dimensions[i], unit);
    }
}

void csv_text(FILE *to, const char *text, bool always_quoted)
{
    struct buffer cell = {0};
    buffer_print(&cell, "%s%s", *text && strchr("=+-@\t\r", *text) ? "'" : "", text);
    if (always_quoted || strpbrk(cell.data, "\",;\t\r\n") || *text == ' ')
        csv_fwrite(to, cell.data, cell.size);
    else
        fputs(cell.data, to);
    buffer_free(&cell);
}

void json_string(const char *text)
{
    putchar('"');
    for (; *text; text++) {
        if ((unsigned char)*text < ' ')
            printf("\\u%04x", *text);
        else
            printf("%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    }
    putchar('"');
}

void json_key(const char *before, const char *key)
{
    fputs(before, stdout);
    json_string(key);
    fputs(": ", stdout);
}

void json_text(const char *before, const char *key, const char *text)
{
    json_key(before, key);
    if (*text)
        json_string(text);
    else
        fputs("null", stdout);
}

void json_number(const char *before, const char *key, double number)
{
    json_key(before, key);
    fputs(isfinite(number) ? NUMBER_TEXT(number) : "null", stdout);
}

void json_point(const struct summary *summary, uint64_t point)
{
    const char *coordinates[RANK_LIMIT];
    summary_locate(summary, point, coordinates);
    putchar('{');
    for (int i = 0; i < summary->dimension_count; i++) {
        if (summary->is_numeric[i])
            json_number(i ? ", " : "", summary->dimensions[i], strtod(coordinates[i], NULL));
        else
            json_text(i ? ", " : "", summary->dimensions[i], coordinates[i]);
    }
    putchar('}');
}
