/* Reads numbers, and judges a file's decimal mark. */
#include "src/experiment/cell.h"

#include "src/base/text.h"
#include "src/study/study.h"

bool cell_is_blank(const char *cell)
{
    return !*cell || words_find(WORDS("NA", "NaN", "N/A", "#N/A", "null", "None"), cell) >= 0;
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

bool cell_mark_in_doubt(const struct number_style *style, char delimiter)
{
    if (style->first_line[MARK_COMMA])
        return !style->decimal[MARK_COMMA] && (delimiter != ';' || style->unmarked);
    return style->first_line[MARK_POINT] && !style->decimal[MARK_POINT] &&
           (delimiter == ';' || (delimiter == '\t' && style->unmarked));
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
    if (cell_mark_in_doubt(style, delimiter) && !style->not_thousands_line)
        return refuse(error,
                      "%d: the %s in a number could mark decimals or part thousands; if it marks "
                      "decimals, add a 0 to the end of that number, and if it parts thousands, "
                      "take it out of every number",
                      comma ? comma : point, comma ? "comma" : "point");
    return true;
}
