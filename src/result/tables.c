/* Stores a campaign's input tables, each as a matrix whose first column is the rows' lines. */
#include "src/experiment/sheet.h"
#include "src/result/layout.h"

struct stored_table {
    const char *owner, *path, *help;
    int rows, column_count;
    const char **names;     /* [column_count], and a NULL */
    const double **columns; /* [column_count] */
    struct buffer units;
};

static struct stored_table start_table(struct dataset *dataset, const char *owner, const char *path,
                                       int rows, int column_count, const double *lines)
{
    struct stored_table table = {owner,
                                 path,
                                 .rows = rows,
                                 .column_count = 1,
                                 pool_allocate(&dataset->pool, column_count + 2, sizeof(char *)),
                                 pool_allocate(&dataset->pool, column_count + 1, sizeof(double *))};
    table.names[0] = "line";
    table.columns[0] = lines;
    buffer_print(&table.units, "1");
    return table;
}

static void add_column(struct stored_table *table, const char *name, const char *unit,
                       const double *values)
{
    table->names[table->column_count] = name;
    table->columns[table->column_count++] = values;
    size_t start = table->units.size + 1;
    buffer_print(&table->units, " %s", unit && *unit ? unit : "1");
    for (char *space; (space = strchr(table->units.data + start, ' '));)
        *space = '.';
}

/* `names` gets its name, and its variable is returned. */
static int put_table(struct dataset *dataset, struct stored_table *table, int number,
                     struct buffer *names)
{
    struct pool *pool = &dataset->pool;
    const char *name = pool_print(pool, "%s_table%d", table->owner, number);
    buffer_print(names, "%s%s", names->size ? " " : "", name);
    struct shape shape = {
        1,
        {dataset_labelled(dataset, pool_print(pool, "%s_column", name), table->names, "column")}};
    shape = shape_along(shape,
                        dataset_dimension(dataset, pool_print(pool, "%s_row", name), table->rows));
    int variable = dataset_variable(dataset, name, NC_DOUBLE, shape, NULL, table->help);
    dataset_allow_missing(dataset, variable);
    dataset_text(dataset, variable, "column_units", pool_take(pool, &table->units));
    dataset_text(dataset, variable, "parameter", table->owner);
    dataset_text(dataset, variable, "path", table->path);
    if (dataset->defining)
        return variable;
    struct slab_buffer slab = slab_open(dataset, variable);
    for (int i = 0; i < table->column_count; i++)
        slab_write(&slab, table->columns[i], table->rows);
    slab_close(&slab);
    return variable;
}

/* Its text is stored beside its numbers, since that is what gets read again. */
static void put_sheet(struct dataset *dataset, const struct input_sheet *held, int number,
                      struct buffer *names)
{
    const struct sheet *sheet = held->sheet;
    double *lines = pool_allocate(&dataset->pool, sheet->rows, sizeof(double));
    for (int row = 0; row < sheet->rows; row++)
        lines[row] = sheet->lines[row];
    struct stored_table table =
        start_table(dataset, held->owner, held->path, sheet->rows, sheet->column_count, lines);
    table.help = pool_print(&dataset->pool, "the numbers in %s", held->path);
    for (const struct sheet_column *column = sheet->columns;
         column < sheet->columns + sheet->column_count; column++)
        if (column->has_numbers && *column->name)
            add_column(&table, column->name, column->unit, column->numbers);
    const char *source = pool_print(&dataset->pool, "%s_table%d_text", held->owner, number);
    dataset_text(dataset, put_table(dataset, &table, number, names), "source", source);
    dataset_words(dataset, source, (struct shape){0}, WORDS(held->text),
                  pool_print(&dataset->pool, "the text of %s", held->path));
}

void layout_tables(struct dataset *dataset, const struct plan *plan)
{
    struct buffer names = {0};
    int number = 1;
    for (const struct input_table *each = plan->input.tables; each; each = each->next) {
        int parameter = study_parameter_index(plan->study, each->parameter);
        const struct parameter *field = parameter < 0 ? NULL : &plan->study->parameters[parameter];
        if (!field || !field->format || field->format->column_count != each->column_count)
            continue;
        struct stored_table table =
            start_table(dataset, each->parameter, each->table.path, each->table.rows,
                        each->column_count, each->table.lines);
        table.help = field->help;
        for (int i = 0; i < each->column_count; i++)
            add_column(&table, field->format->columns[i].names[0], field->format->columns[i].unit,
                       each->table.columns[i]);
        put_table(dataset, &table, number++, &names);
    }
    for (const struct input_sheet *each = plan->input.sheets; each; each = each->next)
        if (each->sheet)
            put_sheet(dataset, each, number++, &names);
    if (names.size > 0)
        dataset_text(dataset, NC_GLOBAL, "tables", names.data);
    buffer_free(&names);
}
