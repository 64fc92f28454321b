/* `NAME = row(FILE)`: the variable is a row's number, and NAME.COLUMN looks that row up. Cases may
 * give it other files, whose columns are matched by name. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/builder.h"
#include "src/experiment/cell.h"
#include "src/experiment/sheet.h"

struct table_of_variable {
    int variable;
    struct drawn_rows *rows;
};

bool rows_are_drawn(const char *text)
{
    return strncasecmp(text, "row", 3) == 0 && text[3 + strspn(text + 3, " \t")] == '(';
}

/* The rows of the file that the text names, which are added to the variable's if they are new. */
static bool find_rows(struct builder *builder, int variable, const char *text,
                      struct drawn_rows **rows)
{
    const char *inside = strchr(text, '(') + 1;
    size_t length = strlen(inside);
    if (length < 2 || inside[length - 1] != ')')
        return refuse(builder->error,
                      "write row(FILE), with nothing after it; units come from the file's header");
    const struct sheet *sheet;
    if (!sheet_fetch(builder->input, builder->parameters[variable].name,
                     text_unquote(pool_copy(builder->pool, inside, length - 1)), &sheet,
                     builder->error))
        return false;
    const struct table_of_variable *known = (const struct table_of_variable *)builder->rows.data;
    for (size_t i = 0; i < builder->rows.size / sizeof *known; i++) {
        *rows = known[i].rows;
        if ((*rows)->sheet == sheet)
            return true;
    }
    *rows = pool_allocate(builder->pool, 1, sizeof **rows);
    **rows = (struct drawn_rows){sheet, sheet->rows};
    buffer_append(&builder->rows, &(struct table_of_variable){variable, *rows}, sizeof *known);
    return true;
}

/* Each of these gives a file's column as a symbol's values, or else says why it cannot be used. */

static const char *take_categories(const struct sheet *sheet, const struct sheet_column *column,
                                   const char **categories, double *values, struct pool *pool)
{
    const char **spellings = pool_allocate(pool, CATEGORY_LIMIT, sizeof(char *));
    for (int row = 0; row < sheet->rows; row++) {
        const char *cell = column->cells[row];
        const char *name = sheet_name_of(cell, pool);
        int count = words_count(categories);
        int found = words_find(categories, name);
        if (cell_is_blank(cell) && !text_same(name, "none")) {
            values[row] = NAN;
            continue;
        }
        if (found < 0 && count == CATEGORY_LIMIT)
            return pool_print(pool, "is text, with more than %d different values in %s",
                              CATEGORY_LIMIT, sheet->path);
        if (found < 0)
            categories[found = count] = name;
        if (!*name || (spellings[found] && !text_same(spellings[found], cell)))
            return pool_print(pool,
                              "has '%.60s' at %s:%d, which gives %s; a category is named by its "
                              "letters, from a to z, and digits, so respell it",
                              cell, sheet->path, sheet->lines[row],
                              *name ? pool_print(pool, "the same name as '%.60s'", spellings[found])
                                    : "no name");
        spellings[found] = cell;
        values[row] = found;
    }
    return NULL;
}

static const char *take_numbers(const struct sheet *sheet, const struct sheet_column *column,
                                struct unit *unit, bool sets_unit, double *values,
                                struct pool *pool)
{
    struct unit own;
    struct error error;
    if (column->text_row >= 0)
        return pool_print(
            pool, "has '%.60s' among its numbers, at %s:%d; correct it, or leave the cell empty",
            column->cells[column->text_row], sheet->path, sheet->lines[column->text_row]);
    if (!unit_as_written(column->unit, pool, &own, &error))
        return pool_print(pool, "has a bad unit, at %s:%d: %s", sheet->path, sheet->header_line,
                          error.message);
    *unit = sets_unit ? own : *unit;
    if (!unit_is_like(&own, unit))
        return pool_print(pool, "is in %s, but %s gives it in %s", unit->name, sheet->path,
                          own.name);
    struct conversion conversion = unit_conversion(&own, unit);
    for (int row = 0; row < sheet->rows; row++)
        values[row] =
            isnan(column->numbers[row]) ? NAN : units_convert(conversion, column->numbers[row]);
    return NULL;
}

static struct symbol declare_column(struct builder *builder, const struct table_of_variable *tables,
                                    int count, int index)
{
    struct pool *pool = builder->pool;
    const struct sheet_column *first = &tables->rows->sheet->columns[index];
    const char **categories = first->has_numbers || first->text_row < 0
                                  ? NULL
                                  : pool_allocate(pool, CATEGORY_LIMIT + 1, sizeof(char *));
    struct symbol symbol = {{PURE_NUMBER, categories}};
    for (int i = 0; i < count && !symbol.problem; i++) {
        struct drawn_rows *rows = tables[i].rows;
        const struct sheet *sheet = rows->sheet;
        const struct sheet_column *column = sheet_column(sheet, first->name);
        double *values = pool_allocate(pool, sheet->rows, sizeof(double));
        rows->columns[index] = values;
        for (const struct sheet_column *other = column;
             other && ++other < sheet->columns + sheet->column_count;)
            if (text_same(other->name, first->name))
                symbol.problem =
                    pool_print(pool, "is more than one column of %s; rename one", sheet->path);
        if (!symbol.problem)
            symbol.problem =
                !column      ? pool_print(pool, "is no column of %s", sheet->path)
                : categories ? take_categories(sheet, column, categories, values, pool)
                             : take_numbers(sheet, column, &symbol.type.unit, i == 0, values, pool);
    }
    if (categories && !*categories && !symbol.problem)
        symbol.problem = "holds no numbers or names";
    return symbol;
}

bool rows_declare(struct builder *builder, int variable, struct buffer *names,
                  struct buffer *symbols, struct buffer *columns)
{
    struct parameter *field = &builder->parameters[variable];
    const struct entry *declaration = builder->declarations[variable];
    size_t first = builder->rows.size / sizeof(struct table_of_variable);
    struct drawn_rows *rows;
    if (!find_rows(builder, variable, declaration->value, &rows))
        return builder_locate(builder, declaration);
    const struct sheet *sheet = rows->sheet;
    const struct entries *entries = &builder->entries;
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if (entry->section >= 0 && text_same(entry->key, field->name) &&
            rows_are_drawn(entry->value) && !find_rows(builder, variable, entry->value, &rows))
            return builder_locate(builder, entry);

    const struct table_of_variable *tables =
        (const struct table_of_variable *)builder->rows.data + first;
    int count = (int)(builder->rows.size / sizeof *tables - first);
    field->type = FIELD_INTEGER;
    field->low = field->high = 1;
    field->help = pool_print(builder->pool, "row of %s", sheet->path);
    for (int i = 0; i < count; i++) {
        tables[i].rows->columns =
            pool_allocate(builder->pool, sheet->column_count, sizeof(double *));
        field->high = fmax(field->high, tables[i].rows->count);
    }
    for (int index = 0; index < sheet->column_count; index++) {
        const char *name =
            pool_print(builder->pool, "%s.%s", field->name, sheet->columns[index].name);
        struct symbol symbol = declare_column(builder, tables, count, index);
        if (!*sheet->columns[index].name)
            continue;
        buffer_append(names, &name, sizeof name);
        buffer_append(symbols, &symbol, sizeof symbol);
        buffer_append(columns, &(struct row_column){variable, index}, sizeof(struct row_column));
    }
    return true;
}

bool rows_parse(struct builder *builder, int variable, const char *text, struct value *value)
{
    const struct entry *declaration = builder->declarations[variable];
    if (!declaration || !rows_are_drawn(declaration->value))
        return refuse(builder->error, "only a variable that is declared so can be a row; write day "
                                      "= row(FILE) under [variables], and then use day.COLUMN");
    struct drawn_rows *rows;
    if (!find_rows(builder, variable, text, &rows))
        return false;
    bool parsed = value_parse(&builder->parameters[variable],
                              pool_print(builder->pool, "integer(1, %d)", rows->count),
                              builder->pool, value, builder->error);
    value->rows = rows;
    return parsed;
}
