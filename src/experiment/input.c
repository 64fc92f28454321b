/* Reads, overrides, packs and unpacks a campaign's input. */
#include "src/experiment/input.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/decode.h"
#include "src/experiment/entries.h"
#include "src/experiment/settings.h"

#include <string.h>

bool input_read(struct input *input, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool read = decode_file(path, EXPERIMENT_BYTE_LIMIT, &text, error);
    input->path = pool_print(&input->pool, "%s", path);
    input->text = pool_take(&input->pool, &text);
    input->on_disk = true;
    return read;
}

/* Replaces the key's first line in its section and comments out those in cases. Lines keep their
 * numbers. Returns the line that holds the new value. */
static int rewrite(const char *text, const struct entries *entries, const char *key,
                   const char *value, struct buffer *rewritten)
{
    int section = words_find(setting_names, key) >= 0 ? SECTION_EXPERIMENT : SECTION_PARAMETERS;
    int placed = 0;
    int line = 1;
    for (int next = 0; *text; line++) {
        const struct entry *entry = NULL;
        if (next < entries->count && entries->list[next].line == line)
            entry = &entries->list[next++];
        bool matches = entry && text_same(entry->key, key);
        int length = (int)strcspn(text, "\n");
        if (matches && entry->section == section && !placed) {
            buffer_print(rewritten, "%s = %s\n", key, value);
            placed = line;
        } else {
            bool overridden = matches && entry->section >= 0;
            buffer_print(rewritten, "%s%.*s\n", overridden ? "# overridden: " : "", length, text);
        }
        text += length + (text[length] != 0);
    }
    if (placed)
        return placed;
    buffer_print(rewritten, "\n[%s]\n%s = %s\n",
                 section == SECTION_EXPERIMENT ? "experiment" : "parameters", key, value);
    return line + 2;
}

bool input_override(struct input *input, const char *assignment, const char *flag,
                    struct error *error)
{
    struct buffer text = {0};
    bool decoded = decode_text(flag, assignment, strlen(assignment), &text, error);
    char *key = pool_copy(&input->pool, text.data, decoded ? text.size - 1 : 0);
    buffer_free(&text);
    if (!decoded)
        return false;
    char *equals = strchr(key, '=');
    if (!equals || strchr(key, '\n') || strcspn(key, "#;[:") < (size_t)(equals - key))
        return refuse(error, "%s: write KEY=VALUE, on one line", flag);
    *equals = 0;

    struct entries entries;
    if (!entries_read(input->path, input->text, &input->pool, &entries, error))
        return false;
    struct input_override *override = pool_allocate(&input->pool, 1, sizeof *override);
    override->line = rewrite(input->text, &entries, text_trim(key), text_trim(equals + 1), &text);
    override->flag = pool_print(&input->pool, "%s", flag);
    override->next = input->overrides;
    input->overrides = override;
    input->text = pool_take(&input->pool, &text);
    return entries_read(flag, input->text, &input->pool, &entries, error);
}

bool input_locate(const struct input *input, int line, struct error *error)
{
    for (const struct input_override *each = input->overrides; each; each = each->next)
        if (each->line == line)
            return locate(error, "%s: ", each->flag);
    return line ? locate(error, "%s:%d: ", input->path, line) : locate(error, "%s: ", input->path);
}

struct table *input_add_table(struct input *input, const char *parameter, const char *path,
                              int column_count, int rows)
{
    struct pool *pool = &input->pool;
    struct input_table **end = &input->tables;
    while (*end)
        end = &(*end)->next;
    *end = pool_allocate(pool, 1, sizeof **end);
    (*end)->parameter = pool_print(pool, "%s", parameter);
    (*end)->column_count = column_count;

    struct table *table = &(*end)->table;
    *table = (struct table){pool_print(pool, "%s", path), rows,
                            pool_allocate(pool, rows, sizeof(double))};
    for (int i = 0; i < column_count; i++)
        table->columns[i] = pool_allocate(pool, rows, sizeof(double));
    return table;
}

void input_pack(const struct input *input, struct buffer *bytes)
{
    buffer_put_bytes(bytes, input->path, strlen(input->path));
    buffer_put_bytes(bytes, input->text, strlen(input->text));
    for (const struct input_table *each = input->tables; each; each = each->next) {
        const struct table *table = &each->table;
        buffer_put_number(bytes, each->column_count);
        buffer_put_number(bytes, table->rows);
        buffer_put_bytes(bytes, each->parameter, strlen(each->parameter));
        buffer_put_bytes(bytes, table->path, strlen(table->path));
        buffer_append(bytes, table->lines, table->rows * sizeof(double));
        for (int i = 0; i < each->column_count; i++)
            buffer_append(bytes, table->columns[i], table->rows * sizeof(double));
    }
    buffer_put_number(bytes, 0);
}

bool input_unpack(struct input *input, struct reader *reader)
{
    input->path = reader_bytes(reader, &input->pool, NULL);
    input->text = reader_bytes(reader, &input->pool, NULL);
    for (uint64_t columns = reader_number(reader); columns > 0; columns = reader_number(reader)) {
        uint64_t rows = reader_number(reader);
        const char *parameter = reader_bytes(reader, &input->pool, NULL);
        const char *path = reader_bytes(reader, &input->pool, NULL);
        if (columns > TABLE_COLUMN_LIMIT || rows == 0 || rows > reader->left / sizeof(double))
            return false;
        struct table *table = input_add_table(input, parameter, path, (int)columns, (int)rows);
        reader_take(reader, table->lines, rows * sizeof(double));
        for (uint64_t i = 0; i < columns; i++)
            reader_take(reader, table->columns[i], rows * sizeof(double));
    }
    return !reader->broken;
}

void input_free(struct input *input)
{
    pool_free(&input->pool);
    *input = (struct input){0};
}
