/* A table for each requirement, the same for programs, and `--require`. */
#include "src/netcdf/dataset.h"
#include "src/statistics/verdict.h"
#include "src/summary/cells.h"
#include "src/summary/sections.h"

#include <math.h>

struct table_of_verdicts {
    const char *name, *text, *unit;
    bool is_share, is_ceiling;
    const double *estimates, *bounds, *decisions, *runs_needed; /* by point */
    double counts[MISSED + 1];
};

static enum decision decision_at(const struct table_of_verdicts *table, uint64_t point)
{
    double stored = table->decisions[point];
    return stored == MET ? MET : stored == MISSED ? MISSED : UNDECIDED;
}

static struct table_of_verdicts read_table(const struct summary *summary, int index)
{
    const struct result_facts *facts = result_facts(summary->result);
    const char *name = facts->requirements[index];
    struct table_of_verdicts table = {
        name,
        facts->requirement_texts[index],
        units_shown(summary_text_of(summary, name, "_estimate", "units")),
        strcmp(summary_text_of(summary, name, "_verdict", "statistic"), "share") == 0,
        *summary_text_of(summary, name, "_verdict", "comparison") == '<',
        summary_values(summary, name, "_estimate", 1),
        summary_values(summary, name, "_bound", 1),
        summary_values(summary, name, "_verdict", 1),
        summary_values(summary, name, "_runs_needed", 1)};
    for (uint64_t point = 0; point < summary->point_count; point++)
        table.counts[decision_at(&table, point)]++;
    return table;
}

/* Upwards, to two digits; but few runs are given as they are. */
static double about(double runs)
{
    double step = runs < 1000 ? 1 : pow(10, floor(log10(runs)) - 1);
    return ceil(runs / step) * step;
}

static void put_row(struct grid *grid, const struct summary *summary,
                    const struct table_of_verdicts *table, uint64_t point)
{
    const char *coordinates[RANK_LIMIT];
    double scale = table->is_share ? 100 : 1;
    double estimate = scale * table->estimates[point];
    double bound = scale * table->bounds[point];
    double resolution =
        table->is_share ? fmin(fabs(bound - estimate), 0.5) : fabs(bound - estimate) / 10;
    summary_locate(summary, point, coordinates);
    put_point(grid, summary, coordinates);
    grid_cell(grid, "%s", rounded(estimate, resolution, false).text);
    grid_cell(grid, "%s", rounded(bound, resolution, false).text);
    grid_cell(grid, "%s", DECISION_NAMES[decision_at(table, point)]);
    if (!isnan(table->runs_needed[point]))
        grid_cell(grid, "(about %.0f runs would settle it)", about(table->runs_needed[point]));
    else if (decision_at(table, point) == UNDECIDED && !isnan(bound))
        grid_cell(grid, "(too near the limit for any number of runs)");
    grid_end_row(grid);
}

static void print_table(const struct summary *summary, const struct table_of_verdicts *table,
                        bool briefly)
{
    printf("\nrequirement %s: %s\n", table->name, table->text);
    if (summary->point_count > 1)
        printf("  met at %.0f of %.0f points, missed at %.0f, undecided at %.0f\n",
               table->counts[MET], (double)summary->point_count, table->counts[MISSED],
               table->counts[UNDECIDED]);
    if (briefly && summary->point_count > BRIEF_ROW_LIMIT)
        return;
    struct grid grid = {0};
    const char *unit = table->is_share ? "%" : table->unit;
    put_point(&grid, summary, NULL);
    grid_cell(&grid, *unit ? "estimate (%s)" : "estimate%s", unit);
    grid_cell(&grid, "%g%% %s bound", 100 * summary->confidence,
              table->is_ceiling ? "upper" : "lower");
    grid_cell(&grid, "verdict");
    grid_end_row(&grid);
    for (uint64_t point = 0; point < summary->point_count; point++)
        put_row(&grid, summary, table, point);
    grid_print(&grid);
    grid_free(&grid);
}

void verdicts_print(const struct summary *summary, bool briefly)
{
    for (int i = 0; result_facts(summary->result)->requirements[i]; i++) {
        struct table_of_verdicts table = read_table(summary, i);
        print_table(summary, &table, briefly);
    }
}

void verdicts_json(const struct summary *summary)
{
    for (int i = 0; result_facts(summary->result)->requirements[i]; i++) {
        struct table_of_verdicts table = read_table(summary, i);
        for (uint64_t point = 0; point < summary->point_count; point++) {
            json_key(i || point ? ",\n    {" : "\n    {", "at");
            json_point(summary, point);
            json_text(", ", "name", table.name);
            json_text(", ", "requirement", table.text);
            json_text(", ", "unit", table.unit);
            json_number(", ", "estimate", table.estimates[point]);
            json_number(", ", "bound", table.bounds[point]);
            json_text(", ", "verdict", DECISION_NAMES[decision_at(&table, point)]);
            json_number(", ", "runs_needed", table.runs_needed[point]);
            putchar('}');
        }
    }
}

/* A look at part of the runs is no test: it could be repeated until it passes. */
bool verdicts_require(const struct summary *summary, struct error *error)
{
    if (summary->status_counts[RUN_NOT_RUN] > 0) {
        error_set(error, EXIT_NOT_MET,
                  "shoal: no requirement counts as met while runs are to come");
        return false;
    }
    int unmet = 0;
    error_set(error, EXIT_NOT_MET, "shoal: not met");
    for (int i = 0; result_facts(summary->result)->requirements[i]; i++) {
        struct table_of_verdicts table = read_table(summary, i);
        for (enum decision decision = UNDECIDED; decision <= MISSED; decision++) {
            if (decision == MET || table.counts[decision] == 0)
                continue;
            error_append(error, "%s %s is %s", unmet++ ? ";" : ":", table.name,
                         DECISION_NAMES[decision]);
            if (summary->point_count > 1)
                error_append(error, " at %.0f of %.0f points", table.counts[decision],
                             (double)summary->point_count);
        }
    }
    return summary_check(summary, error) && unmet == 0;
}
