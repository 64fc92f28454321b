/* `cases = FILE`: each row becomes a case, as if it were a section of the experiment. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/builder.h"
#include "src/experiment/sheet.h"

#include <stdlib.h>

static int by_name(const void *a, const void *b)
{
    const char *const *one = *(const char *const *const *)a;
    const char *const *other = *(const char *const *const *)b;
    int order = strcasecmp(*one, *other);
    return order ? order : one < other ? -1 : 1;
}

static bool check_names_differ(struct builder *builder, const struct sheet *sheet, int first)
{
    const struct entries *entries = &builder->entries;
    const char ***sorted = pool_allocate(builder->pool, entries->case_count, sizeof *sorted);
    for (int i = 0; i < entries->case_count; i++)
        sorted[i] = &entries->case_names[i];
    qsort(sorted, entries->case_count, sizeof *sorted, by_name);
    for (int i = 1; i < entries->case_count; i++)
        if (text_same(*sorted[i], *sorted[i - 1]))
            return refuse(
                builder->error, "%s:%d: there is already a case '%.60s'; give each its own name",
                sheet->path, sheet->lines[sorted[i] - entries->case_names - first], *sorted[i]);
    return true;
}

bool cases_name(struct builder *builder, const struct sheet **found)
{
    struct entries *entries = &builder->entries;
    const struct entry *entry =
        entries_find(entries, SECTION_EXPERIMENT, setting_names[SETTING_CASES]);
    if (!entry)
        return true;
    const char *path = text_unquote(pool_print(builder->pool, "%s", entry->value));
    if (text_same(path, "none"))
        return true;
    if (!sheet_fetch(builder->input, "cases", path, found, builder->error))
        return builder_locate(builder, entry);
    const struct sheet *sheet = *found;
    if (sheet->rows > CASE_ROW_LIMIT)
        return refuse(builder->error,
                      "%s: more than the limit of %d cases; to draw from its rows, use row(FILE)",
                      path, CASE_ROW_LIMIT);
    builder->input->cases_path = sheet->path;

    int first = entries->case_count;
    const struct sheet_column *labels = sheet_column(sheet, "case");
    const char **names = pool_allocate(builder->pool, first + sheet->rows + 1, sizeof(char *));
    memcpy(names, entries->case_names, first * sizeof(char *));
    for (int row = 0; row < sheet->rows; row++)
        names[first + row] = labels && *labels->cells[row]
                                 ? labels->cells[row]
                                 : pool_print(builder->pool, "%d", row + 1);
    const char *last = names[first + sheet->rows - 1];
    if (builder->input->on_disk &&
        words_find(WORDS("total", "totals", "sum", "average"), last) >= 0)
        notice("%s:%d: '%s' is taken for a case; if it sums up the others, start its line with #",
               sheet->path, sheet->lines[sheet->rows - 1], last);
    entries->case_names = names;
    entries->case_count += sheet->rows;
    return check_names_differ(builder, sheet, first);
}

static bool is_ignored(const struct builder *builder, const char *name)
{
    const char *list = builder->experiment->settings.written[SETTING_IGNORED_COLUMNS];
    char *rest = pool_print(builder->pool, "case,%s", list ? list : "");
    for (char *item; (item = strsep(&rest, ","));)
        if (text_same(sheet_name_of(item, builder->pool), name))
            return true;
    return !*name;
}

/* The input that a column sets, by its name or, as in depth_m, by its name and a unit; or -1. */
static int input_of(const struct builder *builder, const struct sheet_column *column,
                    const char **unit)
{
    int count = builder->study->parameter_count;
    int found = words_find(builder->experiment->scope.names, column->name);
    *unit = column->unit;
    if (found >= 0 && found < count)
        return found;
    for (int i = 0; i < builder->experiment->model->parameter_count && !*column->unit; i++) {
        const struct parameter *field = &builder->parameters[i];
        size_t length = strlen(field->name);
        struct conversion conversion;
        struct error ignored;
        if (strncasecmp(column->header, field->name, length) != 0 || column->header[length] != '_')
            continue;
        *unit = column->header + length + 1;
        if (units_conversion(*unit, field->unit, &conversion, &ignored))
            return i;
    }
    return -1;
}

/* A header's unit goes to each cell that ends without one. */
static const char *value_in(const struct sheet_column *column, int row, const char *unit,
                            struct pool *pool)
{
    const char *cell = isnan(column->numbers[row])
                           ? column->cells[row]
                           : pool_print(pool, "%s", NUMBER_TEXT(column->numbers[row]));
    return value_with_unit(cell, unit, pool);
}

bool cases_fill(struct builder *builder, const struct sheet *sheet)
{
    struct entries *entries = &builder->entries;
    const char **names = builder->experiment->scope.names;
    struct entry *list = pool_allocate(
        builder->pool, entries->count + (size_t)sheet->rows * sheet->column_count, sizeof *list);
    entries->list = memcpy(list, entries->list, entries->count * sizeof *list);
    for (const struct sheet_column *column = sheet->columns;
         column < sheet->columns + sheet->column_count; column++) {
        const char *unit;
        int input = input_of(builder, column, &unit);
        if (is_ignored(builder, column->name) || (input >= 0 && is_ignored(builder, names[input])))
            continue;
        if (input < 0) {
            error_set(builder->error, EXIT_BAD_INPUT,
                      "%s:%d: column '%.60s' is no parameter or variable", sheet->path,
                      sheet->header_line, column->header);
            error_suggest(builder->error, column->name, names);
            error_append(builder->error,
                         " (declare it under [variables], or list it in ignored_columns)");
            return false;
        }
        for (int row = 0; row < sheet->rows; row++) {
            if (*column->cells[row])
                list[entries->count++] =
                    (struct entry){entries->case_count - sheet->rows + row, -sheet->lines[row],
                                   names[input], value_in(column, row, unit, builder->pool)};
        }
    }
    return true;
}
