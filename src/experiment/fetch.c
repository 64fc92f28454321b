/* Finds each table among those that the input holds, or else reads it. */
#include "src/experiment/fetch.h"

#include "src/experiment/table.h"

struct fetcher {
    struct input *input;
    struct pool *pool;
    const struct experiment *experiment;
    struct error *error;
};

static bool complete_table(struct fetcher *fetcher, const struct table_format *format,
                           struct table *table, struct table_reading *reading)
{
    const struct study *study = fetcher->experiment->settings.study;
    void *parameters = pool_allocate(fetcher->pool, 1, study->parameters_size);
    for (int i = 0; i < study->parameter_count; i++)
        if (study->parameters[i].fixed)
            value_store(&study->parameters[i], experiment_value(fetcher->experiment, 0, i), 0,
                        parameters);
    return format->complete(table, reading, parameters, fetcher->error) ||
           locate(fetcher->error, "%s: ", table->path);
}

static bool fetch_table(struct fetcher *fetcher, const struct parameter *field, const char *path,
                        const struct table **found)
{
    struct input *input = fetcher->input;
    for (struct input_table *each = input->tables; each; each = each->next) {
        *found = &each->table;
        if (strcmp(each->parameter, field->name) == 0 && strcmp(each->table.path, path) == 0 &&
            each->column_count == field->format->column_count)
            return true;
    }
    struct buffer text = {0};
    struct table *table = NULL;
    struct table_reading reading = {0};
    bool read =
        input_read_beside(input, path, &text, fetcher->error) &&
        table_parse(input, field, path, text.data, &table, &reading, fetcher->error) &&
        (!field->format->complete || complete_table(fetcher, field->format, table, &reading));
    if (read && reading.remarks.size > 0)
        notice("%s:%s", path, reading.remarks.data + 1); /* less the first semicolon */
    buffer_free(&reading.remarks);
    buffer_free(&text);
    *found = table;
    return read;
}

bool fetch_tables(struct input *input, struct pool *pool, struct experiment *experiment,
                  struct error *error)
{
    struct fetcher fetcher = {input, pool, experiment, error};
    const struct study *study = experiment->settings.study;
    int case_count = experiment->case_count;
    for (int i = 0; i < case_count * study->parameter_count; i++) {
        int parameter = i / case_count; /* the study's order, in which a clock is set before use */
        const struct parameter *field = &study->parameters[parameter];
        struct value *value =
            experiment->values[i % case_count * study->parameter_count + parameter];
        for (int level = 0; field->type == FIELD_TABLE && level < value->count; level++)
            if (value->paths[level] &&
                !fetch_table(&fetcher, field, value->paths[level], &value->tables[level]))
                return input_locate(input, value->line, error);
    }
    return true;
}
