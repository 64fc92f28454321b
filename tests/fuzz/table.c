/* Fuzzes CSV tables, in the format of every study's every table. */
#include "src/experiment/table.h"

#include "src/experiment/decode.h"
#include "src/experiment/sheet.h"
#include "src/registry/registry.h"

#include <assert.h>
#include <math.h>

static void parse_as(const struct study *study, const struct parameter *field, const char *text)
{
    struct input input = {0};
    struct error error = {0};
    struct table *table;
    const void *parameters = pool_allocate(&input.pool, 1, study->parameters_size);
    struct table_reading reading = {0};
    if (table_parse(&input, field, "fuzz.csv", text, &table, &reading, &error)) {
        for (int i = 0; i < field->format->column_count * table->rows; i++) {
            const struct column_format *format = reading.found[i / table->rows];
            double value = table->columns[i / table->rows][i % table->rows];
            assert(isnan(value) ? !format || format->flags & COLUMN_BLANKS
                                : value >= format->low && value <= format->high);
        }
        bool needs_places = strcmp(field->name, "navigation_file") != 0; /* a row may lack a fix */
        if (field->format->complete && field->format->complete(table, &reading, parameters, &error))
            for (int row = 0; row < table->rows; row++)
                assert(isfinite(table->columns[0][row]) &&
                       (isfinite(table->columns[1][row]) ||
                        (!needs_places && isnan(table->columns[1][row]))));
    } else {
        assert(strncmp(error.message, "fuzz.csv:", 9) == 0);
    }
    buffer_free(&reading.remarks);
    input_free(&input);
}

static void parse_any_columns(const char *text)
{
    struct input input = {0};
    struct error error = {0};
    const struct sheet *sheet;
    input_add_sheet(&input, "day", "fuzz.csv", text);
    if (sheet_fetch(&input, "day", "fuzz.csv", &sheet, &error))
        assert(sheet->rows > 0 && sheet->columns[sheet->column_count - 1].cells[sheet->rows - 1]);
    else
        assert(strncmp(error.message, "fuzz.csv:", 9) == 0);
    input_free(&input);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size)
{
    struct buffer text = {0};
    struct error error;
    if (decode_text("fuzz.csv", bytes, size, &text, &error)) {
        parse_any_columns(text.data);
        for (const struct study *const *study = registry_studies(); *study; study++)
            for (int i = 0; i < (*study)->parameter_count; i++)
                if ((*study)->parameters[i].type == FIELD_TABLE)
                    parse_as(*study, &(*study)->parameters[i], text.data);
    }
    buffer_free(&text);
    return 0;
}
