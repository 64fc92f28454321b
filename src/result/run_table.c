/* Finds the variables that belong in a table of runs, by their dimensions. */
#include "src/result/run_table.h"

#include "src/base/text.h"
#include "src/result/stored.h"

#include <math.h>

/* How many of its first dimensions are those of `status`. */
static int shared_rank(const struct slab_buffer *slab, const struct slab_buffer *status)
{
    int rank = 0;
    while (rank < slab->rank && rank < status->rank &&
           slab->dimensions[rank] == status->dimensions[rank])
        rank++;
    return rank;
}

static struct run_column column_of(struct dataset *dataset, const char *name,
                                   const struct slab_buffer *status)
{
    struct run_column column = {name, 1, .slab = slab_open(dataset, dataset_find(dataset, name)),
                                .rows_per_value = 1};
    const struct slab_buffer *slab = &column.slab;
    int rank = shared_rank(slab, status);
    for (int i = rank; i < status->rank; i++)
        column.rows_per_value *= status->lengths[i];
    column.is_series = slab->rank > rank && slab->type != NC_CHAR;
    column.width = column.is_series ? slab->lengths[rank] : 1;
    dataset_check(dataset, slab->rank <= rank + 1 && column.width <= ROW_VALUE_LIMIT ? NC_NOERR
                                                                                     : NC_EDIMSIZE);
    column.categories = slab->type == NC_CHAR
                            ? slab_get_labels(dataset, name)
                            : dataset_get_words(dataset, slab->variable, "flag_meanings");
    column.category_count = words_count(column.categories);
    column.categories = column.category_count > 0 ? column.categories : NULL;
    column.values =
        pool_allocate(&dataset->pool, dataset->status ? 1 : column.width, sizeof(double));
    return column;
}

/* Older results do not list the inputs that differ between points. */
static const char **column_names(struct dataset *dataset, const struct slab_buffer *status)
{
    struct buffer names = {0};
    buffer_append(&names, &(const char *){"status"}, sizeof(char *));
    for (const char **name = dataset_get_words(dataset, NC_GLOBAL, "point_parameters"); *name;
         name++)
        buffer_append(&names, name, sizeof *name);
    int count = 0;
    dataset_check(dataset, nc_inq_nvars(dataset->id, &count));
    for (int variable = 0; variable < count && !dataset->status; variable++) {
        struct slab_buffer slab = slab_open(dataset, variable);
        char *name = pool_allocate(&dataset->pool, NC_MAX_NAME + 1, 1);
        char next[NC_MAX_NAME + 1] = "";
        dataset_check(dataset, nc_inq_varname(dataset->id, variable, name));
        if (slab.rank > status->rank)
            dataset_check(dataset,
                          nc_inq_dimname(dataset->id, slab.dimensions[status->rank], next));
        if (shared_rank(&slab, status) == status->rank && strcmp(next, "sobol_design") != 0 &&
            words_find(WORDS("status", "run"), name) < 0)
            buffer_append(&names, &name, sizeof name);
    }
    buffer_append(&names, &(char *){NULL}, sizeof(char *));
    return pool_take(&dataset->pool, &names);
}

bool run_table_open(const struct summary *summary, struct run_table *table, struct error *error)
{
    struct dataset *dataset = &summary->result->dataset;
    *table = (struct run_table){0};
    if (!dataset_has(dataset, "status"))
        return refuse(
            error,
            "%s holds no runs, as it was made with store = summary; `shoal summary --csv` "
            "prints its statistics",
            dataset->path);
    struct slab_buffer status = slab_open(dataset, dataset_find(dataset, "status"));
    dataset_check(dataset, status.size == summary->point_count * summary->result->facts.runs
                               ? NC_NOERR
                               : NC_EDIMSIZE);
    const char **names = column_names(dataset, &status);
    table->column_count = words_count(names);
    table->columns = pool_allocate(&dataset->pool, table->column_count, sizeof *table->columns);
    for (int i = 0; i < table->column_count; i++)
        table->columns[i] = column_of(dataset, names[i], &status);
    return result_check(summary->result, error);
}

void run_table_close(struct run_table *table)
{
    for (int i = 0; i < table->column_count; i++)
        slab_close(&table->columns[i].slab);
}

void run_table_read(struct run_table *table, uint64_t row)
{
    for (struct run_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        uint64_t place = row / column->rows_per_value;
        if (column->slab.type == NC_CHAR)
            *column->values = (double)place;
        else
            slab_read(&column->slab, place * column->width, column->values, column->width);
    }
}
