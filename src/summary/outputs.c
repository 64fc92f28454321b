/* A table for each output, rounded to the digits that its intervals support. */
#include "src/summary/cells.h"
#include "src/summary/sections.h"

#include <math.h>
#include <stdio.h>

enum { SERIES_ROW_LIMIT = 200 };

/* A share this near to none or all comes with its count. */
#define RARE_SHARE 0.01

/* The row with the highest of something. */
struct extreme {
    bool found;
    uint64_t row;
    double value;
};

struct tables {
    const struct summary *summary;
    const struct summary_output *output;
    struct grid values, indices;
    uint64_t row;             /* how many were visited */
    struct extreme *extremes; /* the only rows to print, or NULL for all */
    bool any_cut;             /* whether an interval was cut off at 0 */
};

static double value_in(const struct tables *tables, const struct summary_row *row,
                       const char *basis, int level)
{
    for (int i = 0; i < tables->summary->column_count; i++) {
        const struct summary_column *column = &tables->summary->columns[i];
        if (column->level == level && strcmp(column->basis, basis) == 0)
            return row->values[i];
    }
    return NAN;
}

static bool is_share(const struct summary_output *output)
{
    return output->is_yes_no || output->categories;
}

/* Two cells: the estimate `name`, and its interval from PREFIXci_low to PREFIXci_high. */
static void put_estimate(struct tables *tables, struct grid *grid, const struct summary_row *row,
                         const char *name, const char *prefix, int level)
{
    char low_name[64];
    char high_name[64];
    snprintf(low_name, sizeof low_name, "%sci_low", prefix);
    snprintf(high_name, sizeof high_name, "%sci_high", prefix);
    bool is_index = grid == &tables->indices;
    bool is_difference = strcmp(prefix, "diff_") == 0;
    double scale = is_share(tables->output) && !is_index ? 100 : 1;
    double value = scale * value_in(tables, row, name, level);
    double low = scale * value_in(tables, row, low_name, level);
    double high = scale * value_in(tables, row, high_name, level);

    /* Shares and indices keep to a common last digit, so that their columns line up. */
    double resolution = (high - low) / 2;
    if (is_index)
        resolution = 0.05;
    else if (scale == 100)
        resolution = fmin(10 * resolution, 5);
    bool is_cut = !*prefix && tables->output->never_negative && low < 0;
    tables->any_cut |= is_cut;
    grid_cell(grid, "%s", rounded(value, resolution, is_difference).text);
    if (isnan(low))
        grid_cell(grid, "-");
    else
        grid_cell(grid, "%s to %s", is_cut ? "0*" : rounded(low, resolution, is_difference).text,
                  rounded(high, resolution, is_difference).text);
}

/* The cells that say where a row belongs, or without a row their headers. */
static void put_place(struct tables *tables, struct grid *grid, const struct summary_row *row)
{
    const struct summary_output *output = tables->output;
    put_point(grid, tables->summary, row ? row->coordinates : NULL);
    if (output->dimension)
        grid_cell(grid, "%s", row ? NUMBER_TEXT(row->element + 1) : output->dimension);
    if (output->categories)
        grid_cell(grid, "%s", row ? output->categories[row->category] : output->name);
}

static bool any_failed(const struct summary *summary)
{
    bool any = false;
    for (int status = 0; status < RUN_STATUS_COUNT; status++)
        any |= status_is_failure(status) && summary->status_counts[status] > 0;
    return any;
}

static void put_headers(struct tables *tables)
{
    const struct summary *summary = tables->summary;
    char interval[64];
    snprintf(interval, sizeof interval, "%g%% interval", 100 * summary->confidence);
    struct grid *grid = &tables->values;
    put_place(tables, grid, NULL);
    grid_cell(grid, "runs");
    if (any_failed(summary))
        grid_cell(grid, "failed");
    grid_cell(grid, is_share(tables->output) ? "share (%%)" : "mean");
    grid_cell(grid, "%s", interval);
    for (const char *const *name = WORDS("std", "5th percentile", "median", "95th percentile");
         *name && !is_share(tables->output); name++)
        grid_cell(grid, "%s", *name);
    if (*summary->baseline) {
        grid_cell(grid, "difference");
        grid_cell(grid, "%s", interval);
    }
    grid_end_row(grid);

    grid = &tables->indices;
    put_place(tables, grid, NULL);
    for (const char *const *name =
             WORDS("Sobol index of", "first order", interval, "total", interval);
         *name; name++)
        grid_cell(grid, "%s", *name);
    grid_end_row(grid);
}

static void end_index_row(struct tables *tables, const struct summary_row *row)
{
    double count = value_in(tables, row, "sobol_count", 0);
    if (count > 0 && count < row->made)
        grid_cell(&tables->indices, "(from only %.0f of %.0f runs)", count, row->made);
    grid_end_row(&tables->indices);
}

static void put_indices(struct tables *tables, const struct summary_row *row)
{
    struct grid *grid = &tables->indices;
    for (int i = 0; tables->summary->factors[i] && !tables->output->categories; i++) {
        put_place(tables, grid, row);
        grid_cell(grid, "%s", tables->summary->factors[i]);
        put_estimate(tables, grid, row, "sobol_first", "sobol_first_", i);
        put_estimate(tables, grid, row, "sobol_total", "sobol_total_", i);
        end_index_row(tables, row);
    }
    if (isnan(value_in(tables, row, "sobol_noise", 0)))
        return;
    put_place(tables, grid, row);
    grid_cell(grid, "(the noise)");
    grid_cell(grid, "-");
    grid_cell(grid, "-");
    put_estimate(tables, grid, row, "sobol_noise", "sobol_noise_", 0);
    end_index_row(tables, row);
}

static void put_rare_count(struct tables *tables, const struct summary_row *row)
{
    double share = value_in(tables, row, "mean", 0);
    double rarer = fmin(share, 1 - share);
    double count = round(rarer * value_in(tables, row, "count", 0));
    if (is_share(tables->output) && count > 0 && rarer < RARE_SHARE)
        grid_cell(&tables->values, "(%s%.0f run%s)", share > rarer ? "all but " : "", count,
                  count == 1 ? "" : "s");
}

/* The lowest mean and the highest, or each category's highest share. */
static int extreme_count(const struct summary_output *output)
{
    return output->categories ? output->category_count : 2;
}

static void find_extremes(const struct summary_row *row, void *context)
{
    struct tables *tables = context;
    double mean = value_in(tables, row, "mean", 0);
    for (int i = 0; i < extreme_count(tables->output) && !isnan(mean); i++) {
        bool of_categories = tables->output->categories;
        double value = of_categories || i == 1 ? mean : -mean;
        struct extreme *extreme = &tables->extremes[i];
        if ((!of_categories || i == row->category) && (!extreme->found || value > extreme->value))
            *extreme = (struct extreme){true, tables->row, value};
    }
    tables->row++;
}

static bool next_row_is_wanted(struct tables *tables)
{
    bool wanted = !tables->extremes;
    for (int i = 0; !wanted && i < extreme_count(tables->output); i++)
        wanted = tables->extremes[i].found && tables->extremes[i].row == tables->row;
    tables->row++;
    return wanted;
}

static void put_row(const struct summary_row *row, void *context)
{
    enum { FIFTH_PERCENTILE = 1, MEDIAN = 3, NINETY_FIFTH_PERCENTILE = 5 };
    struct tables *tables = context;
    const struct summary *summary = tables->summary;
    if (!next_row_is_wanted(tables))
        return;
    bool never_happened =
        !(value_in(tables, row, "mean", 0) > 0) && !(value_in(tables, row, "diff_mean", 0) < 0);
    if (tables->output->categories && never_happened)
        return;

    struct grid *grid = &tables->values;
    put_place(tables, grid, row);
    grid_cell(grid, "%.0f", value_in(tables, row, "count", 0));
    if (any_failed(summary))
        grid_cell(grid, "%.0f", row->failed);
    put_estimate(tables, grid, row, "mean", "", 0);
    if (!is_share(tables->output)) {
        double std = value_in(tables, row, "std", 0);
        grid_cell(grid, "%s", rounded(std, std / 10, false).text);
        for (int level = FIFTH_PERCENTILE; level <= NINETY_FIFTH_PERCENTILE;
             level += MEDIAN - FIFTH_PERCENTILE)
            grid_cell(grid, "%s",
                      rounded(value_in(tables, row, "quantile", level), std / 10, false).text);
    }
    if (*summary->baseline && summary->dimension_count > 0 &&
        strcmp(row->coordinates[0], summary->baseline) == 0) {
        grid_cell(grid, "baseline");
        grid_cell(grid, "-");
    } else if (*summary->baseline) {
        put_estimate(tables, grid, row, "diff_mean", "diff_", 0);
    }
    put_rare_count(tables, row);
    grid_end_row(grid);
    put_indices(tables, row);
}

static bool fill(struct tables *tables, struct error *error)
{
    grid_free(&tables->values);
    grid_free(&tables->indices);
    *tables = (struct tables){tables->summary, tables->output, .extremes = tables->extremes};
    put_headers(tables);
    return summary_rows(tables->summary, tables->output, put_row, tables, error);
}

static bool has_values(const struct summary *summary, const struct summary_output *output)
{
    const double *counts = summary_values(summary, output->name, "_count", 1);
    for (uint64_t i = 0; i < summary->point_count; i++)
        if (counts[i] != 0)
            return true;
    return false;
}

/* Briefly, it cuts a table that would not fit a screen or two down to its extremes. */
static bool print_output(const struct summary *summary, const struct summary_output *output,
                         bool briefly, struct error *error)
{
    printf(*output->unit ? "\n%s (%s): %s\n" : "\n%s%s: %s\n", output->name, output->unit,
           output->help);
    uint64_t rows = summary->point_count * output->length;
    if (!briefly && output->dimension && rows > SERIES_ROW_LIMIT) {
        printf("  %d values along %s at each point; --csv lists them\n", output->length,
               output->dimension);
        return true;
    }
    if (!output->dimension && !has_values(summary, output)) {
        puts("  no run has a value of it");
        return true;
    }
    struct tables tables = {summary, output};
    bool too_long = briefly && rows > BRIEF_ROW_LIMIT;
    bool read = too_long || fill(&tables, error);
    if (read && (too_long || (briefly && tables.values.rows > BRIEF_ROW_LIMIT + 1))) {
        printf("  too many rows to list here, so only %s:\n",
               output->categories ? "the highest share of each" : "the lowest and the highest");
        tables.extremes = allocate(extreme_count(output), sizeof *tables.extremes);
        tables.row = 0;
        read = summary_rows(summary, output, find_extremes, &tables, error) && fill(&tables, error);
    }
    grid_print(&tables.values);
    if (tables.any_cut)
        puts("  * Cut off at 0, as no run was negative. Such an interval is unreliable, and may end"
             "\n    too low: the runs are too few, or the output too skewed.");
    best_print(summary, output);
    if (tables.indices.rows > 1) {
        putchar('\n');
        grid_print(&tables.indices);
    }
    grid_free(&tables.values);
    grid_free(&tables.indices);
    free(tables.extremes);
    return read;
}

bool outputs_print(const struct summary *summary, bool briefly, struct error *error)
{
    for (int pass = 0; pass < (briefly ? 1 : 2); pass++)
        for (int i = 0; i < summary->output_count; i++)
            if (summary->outputs[i].is_headline == (pass == 0) &&
                !print_output(summary, &summary->outputs[i], briefly, error))
                return false;
    return true;
}
