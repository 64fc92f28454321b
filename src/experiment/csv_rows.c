/* Feeds libcsv line by line, so that rows know their line. */
#include "src/experiment/csv_rows.h"

#include "src/base/buffer.h"

#include <csv.h>
#include <string.h>

struct feed {
    csv_row_reader *read;
    void *context;
    bool failed;
    struct csv_row row;
    struct buffer text;     /* the row's cells, each ending in a zero */
    struct buffer pointers; /* to them */
};

static void on_cell(void *text, size_t size, void *context)
{
    struct feed *feed = context;
    while (size > 0 && ((char *)text)[size - 1] == ' ')
        size--;
    size_t blanks = 0;
    while (blanks < size && ((char *)text)[blanks] == ' ')
        blanks++;
    buffer_append(&feed->text, size ? (char *)text + blanks : "", size - blanks);
    buffer_append(&feed->text, "", 1);
    feed->row.count++;
}

static void on_row_end(int terminator, void *context)
{
    (void)terminator;
    struct feed *feed = context;
    struct csv_row *row = &feed->row;
    bool is_empty = feed->text.size == (size_t)row->count;
    if (!is_empty && !feed->failed) {
        row->cells = (char **)buffer_extend(&feed->pointers, row->count * sizeof(char *));
        char *cell = feed->text.data;
        for (int i = 0; i < row->count; i++, cell += strlen(cell) + 1)
            row->cells[i] = cell;
        feed->failed = !feed->read(feed->context, row);
    }
    buffer_truncate(&feed->text, 0);
    buffer_truncate(&feed->pointers, 0);
    row->count = 0;
}

bool csv_rows(const char *text, int first, int last, struct csv_line *style, csv_row_reader *read,
              void *context, struct error *error)
{
    struct feed feed = {read, context, .row.delimiter = style->delimiter};
    struct csv_parser parser;
    csv_init(&parser, 0);
    csv_set_delim(&parser, style->delimiter);
    for (int line = 1; *text && line <= last && !feed.failed; line++) {
        const char *end = strchrnul(text, '\n');
        if (line == first) {
            feed.row.starts_as_comment = text[strspn(text, " ")] == '#';
            text += strspn(text, "# ");
        }
        if (line >= first) {
            size_t length = end - text;
            feed.row.line = line;
            feed.failed = !csv_line_content(style, text, &length, error);
            csv_parse(&parser, text, length, on_cell, on_row_end, &feed);
            csv_parse(&parser, "\n", 1, on_cell, on_row_end, &feed);
        }
        text = *end ? end + 1 : end;
    }
    csv_free(&parser);
    buffer_free(&feed.text);
    buffer_free(&feed.pointers);
    return !feed.failed || locate(error, "%d: ", feed.row.line);
}
