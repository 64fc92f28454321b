/* Follows a line's quotes, and tells comments from cells. */
#include "src/experiment/csv_line.h"

#include "src/base/text.h"

#include <string.h>

/* As in #N/A and #DIV/0!. */
static bool is_spreadsheet_error(const char *text, char delimiter)
{
    size_t length = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?");
    return length > 0 && strcspn(text + 1, "/!?") < length && text[1 + length] == delimiter;
}

/* For a line that starts with #. */
static bool whole_line_comment(const struct csv_line *state, const char *text, size_t *length,
                               size_t rest, struct error *error)
{
    if (is_spreadsheet_error(text, state->delimiter))
        return true;
    if (state->starts_with_label && !strchr(" #", text[1]) && memchr(text, state->delimiter, rest))
        return refuse(error,
                      "the row starts with #, which could be a comment or a label; if it is a "
                      "comment put a space after the #, and if a label put it in double quotes");
    *length = 0;
    return true;
}

bool csv_line_content(struct csv_line *state, const char *line, size_t *length, struct error *error)
{
    size_t indent = strspn(line, " ");
    if (!state->quoted && line[indent] == '#' &&
        !whole_line_comment(state, line + indent, length, *length - indent, error))
        return false;

    enum { BEFORE_CELL, IN_CELL, AFTER_QUOTES } place = BEFORE_CELL;
    for (size_t i = 0; i < *length; i++) {
        char c = line[i];
        if (state->quoted) {
            bool doubled = c == '"' && line[i + 1] == '"';
            i += doubled;
            state->quoted = c != '"' || doubled;
            place = AFTER_QUOTES;
        } else if (c == state->delimiter) {
            place = BEFORE_CELL;
        } else if (c == '#' && i > indent && line[i - 1] == ' ' && !text_is_digit(line[i + 1]) &&
                   line[i + 1] != state->delimiter &&
                   (place != BEFORE_CELL || line[i + 1] == ' ')) {
            *length = i;
        } else if (c != ' ' && c != '\t') {
            if (place == AFTER_QUOTES)
                return refuse(error,
                              "text follows a closing double quote; quote the whole cell, and "
                              "double any quote inside it");
            state->quoted = c == '"' && place == BEFORE_CELL;
            place = IN_CELL;
        }
    }
    return true;
}
