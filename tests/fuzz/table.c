/* Fuzzes CSV tables, in the format of every study's every table. */
#include "src/experiment/table.h"

#include "src/experiment/decode.h"
#include "src/registry/registry.h"

#include <assert.h>
#include <math.h>

static void parse_as(const struct parameter *field, const char *text)
{
    struct input input = {0};
    struct error error = {0};
    struct table *table;
    if (table_parse(&input, field, "fuzz.csv", text, &table, &error)) {
        for (int i = 0; i < field->format->column_count * table->rows; i++) {
            const struct column_format *format = &field->format->columns[i / table->rows];
            double value = table->columns[i / table->rows][i % table->rows];
            assert(isnan(value) ? format->flags & (COLUMN_OPTIONAL | COLUMN_BLANKS | COLUMN_DERIVED)
                                : value >= format->low && value <= format->high);
        }
    } else {
        assert(strncmp(error.message, "fuzz.csv:", 9) == 0);
    }
    input_free(&input);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size)
{
    struct buffer text = {0};
    struct error error;
    if (decode_text("fuzz.csv", bytes, size, &text, &error))
        for (const struct study *const *study = registry_studies(); *study; study++)
            for (int i = 0; i < (*study)->parameter_count; i++)
                if ((*study)->parameters[i].type == FIELD_TABLE)
                    parse_as(&(*study)->parameters[i], text.data);
    buffer_free(&text);
    return 0;
}
