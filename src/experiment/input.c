/* Reads, packs and unpacks a campaign's input. */
#include "src/experiment/input.h"

#include "src/base/files.h"
#include "src/base/limits.h"
#include "src/experiment/decode.h"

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

bool input_read_beside(const struct input *input, const char *path, struct buffer *text,
                       struct error *error)
{
    if (!input->on_disk)
        return refuse(error, "the table %s was not stored with the experiment", path);
    struct pool pool = {0};
    bool is_piped = strcmp(input->path, "/dev/stdin") == 0;
    const char *folder = *path == '/' || is_piped ? "" : file_folder(&pool, input->path);
    bool read = decode_file(pool_print(&pool, "%s%s", folder, path), TABLE_BYTE_LIMIT, text, error);
    pool_free(&pool);
    return read;
}

bool input_locate(const struct input *input, int line, struct error *error)
{
    for (const struct input_override *each = input->overrides; each; each = each->next)
        if (each->line == line)
            return locate(error, "%s: ", each->flag);
    if (line < 0)
        return locate(error, "%s:%d: ", input->cases_path, -line);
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

struct input_sheet *input_add_sheet(struct input *input, const char *owner, const char *path,
                                    const char *text)
{
    struct pool *pool = &input->pool;
    struct input_sheet **end = &input->sheets;
    while (*end)
        end = &(*end)->next;
    *end = pool_allocate(pool, 1, sizeof **end);
    **end = (struct input_sheet){pool_print(pool, "%s", owner), pool_print(pool, "%s", path),
                                 pool_copy(pool, text, strlen(text))};
    return *end;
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
    for (const struct input_sheet *each = input->sheets; each; each = each->next)
        for (const char *const *text = WORDS(each->owner, each->path, each->text); *text; text++)
            buffer_put_bytes(bytes, *text, strlen(*text));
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
    while (reader->left > 0 && !reader->broken) {
        const char *owner = reader_bytes(reader, &input->pool, NULL);
        const char *path = reader_bytes(reader, &input->pool, NULL);
        input_add_sheet(input, owner, path, reader_bytes(reader, &input->pool, NULL));
    }
    return !reader->broken;
}

void input_free(struct input *input)
{
    pool_free(&input->pool);
    *input = (struct input){0};
}
