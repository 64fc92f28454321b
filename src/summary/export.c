/* A row of CSV for each run that was made. All text is quoted, and a missing value is empty. */
#include "src/base/stop.h"
#include "src/result/run_table.h"
#include "src/summary/cells.h"
#include "src/summary/print.h"

#include <inttypes.h>
#include <math.h>

static void write_header(const struct summary *summary, const struct run_table *table, FILE *to)
{
    for (int i = 0; i < summary->dimension_count; i++) {
        csv_text(to, summary->dimensions[i], false);
        fputc(',', to);
    }
    fputs("run", to);
    struct pool pool = {0};
    for (const struct run_column *column = table->columns;
         column < table->columns + table->column_count; column++) {
        for (size_t i = 1; i <= column->width; i++) {
            fputc(',', to);
            csv_text(to, /* no name holds a dot, and R keeps one as it is */
                     column->is_series ? pool_print(&pool, "%s.%zu", column->name, i)
                                       : column->name,
                     false);
        }
    }
    fputc('\n', to);
    pool_free(&pool);
}

static void write_cells(const struct run_column *column, FILE *to)
{
    for (size_t i = 0; i < column->width; i++) {
        double value = column->values[i];
        fputc(',', to);
        if (column->categories && value >= 0 && value < column->category_count)
            csv_text(to, column->categories[(int)value], true);
        else if (!isnan(value))
            fputs(NUMBER_TEXT(value), to);
    }
}

static void write_row(const struct summary *summary, const struct run_table *table, uint64_t row,
                      FILE *to)
{
    const char *coordinates[RANK_LIMIT];
    uint64_t runs = result_facts(summary->result)->runs;
    summary_locate(summary, row / runs, coordinates);
    for (int i = 0; i < summary->dimension_count; i++) {
        if (summary->is_numeric[i])
            fputs(coordinates[i], to);
        else
            csv_text(to, coordinates[i], true);
        fputc(',', to);
    }
    fprintf(to, "%" PRIu64, row % runs);
    for (int i = 0; i < table->column_count; i++)
        write_cells(&table->columns[i], to);
    fputc('\n', to);
}

static bool write_rows(const struct summary *summary, struct run_table *table, FILE *to,
                       struct error *error)
{
    write_header(summary, table, to);
    uint64_t rows = summary->point_count * result_facts(summary->result)->runs;
    for (uint64_t row = 0; row < rows && !ferror(to); row++) {
        run_table_read(table, row);
        double status = *table->columns[0].values;
        if (stop_requested())
            error_set(error, EXIT_STOPPED, "shoal: stopped");
        if (stop_requested() || !summary_check(summary, error))
            return false;
        if (status != RUN_NOT_RUN && status != RUN_NOT_NEEDED)
            write_row(summary, table, row, to);
    }
    return true;
}

bool summary_export(const char *path, FILE *to, struct error *error)
{
    struct result *result = result_open(path, error);
    struct summary summary;
    struct run_table table = {0};
    bool written = result && summary_read(result, &summary, error) &&
                   run_table_open(&summary, &table, error) &&
                   write_rows(&summary, &table, to, error);
    if (written && summary.status_counts[RUN_NOT_RUN] > 0)
        notice("these runs are partial: %.0f have not been run",
               summary.status_counts[RUN_NOT_RUN]);
    run_table_close(&table);
    result_close(result);
    return written;
}
