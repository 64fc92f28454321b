/* A rare event's probability at each point, with what it rests on. */
#include "src/netcdf/dataset.h"
#include "src/summary/cells.h"
#include "src/summary/sections.h"

#include <math.h>

/* To three digits, or more where the interval is narrower than that. */
static struct number_text probability_text(double number, double relative_width)
{
    struct number_text text = {"?"};
    int digits = relative_width > 0 ? (int)fmin(fmax(1 - log10(relative_width), 2), 8) : 2;
    if (!isnan(number))
        snprintf(text.text, sizeof text.text, number == 0 ? "%.*g" : "%.*e", digits, number);
    return text;
}

bool rare_print(const struct summary *summary)
{
    const char *event = summary_text_of(summary, NULL, NULL, "rare");
    if (!*event)
        return false;
    const char *name = "rare_probability";
    const double *counts = summary_values(summary, name, "_count", 1);
    const double *means = summary_values(summary, name, "_mean", 1);
    const double *lows = summary_values(summary, name, "_ci_low", 1);
    const double *highs = summary_values(summary, name, "_ci_high", 1);
    const double *stalled = summary_values(summary, "rare_stalled", "_mean", 1);
    const double *simulations = summary_values(summary, "rare_simulations", "_mean", 1);

    struct grid grid = {0};
    printf("\nrare event: %s\n", event);
    put_point(&grid, summary, NULL);
    grid_cell(&grid, "probability");
    grid_cell(&grid, "%g%% interval", 100 * summary->confidence);
    for (const char *const *header = WORDS("trusted", "runs", "stalled", "simulations"); *header;
         header++)
        grid_cell(&grid, "%s", *header);
    grid_end_row(&grid);
    for (uint64_t point = 0; point < summary->point_count; point++) {
        const char *coordinates[RANK_LIMIT];
        double width = (highs[point] - lows[point]) / means[point];
        summary_locate(summary, point, coordinates);
        put_point(&grid, summary, coordinates);
        grid_cell(&grid, "%s",
                  means[point] == 0 ? "not reached" : probability_text(means[point], width).text);
        grid_cell(&grid, "%s to %s", probability_text(lows[point], width).text,
                  probability_text(highs[point], width).text);
        grid_cell(&grid, summary->trusted[point] == 1 ? "yes" : "NO");
        grid_cell(&grid, "%.0f", counts[point]);
        grid_cell(&grid, "%.0f", fmax(stalled[point] * counts[point], 0));
        grid_cell(&grid, "%.0f", fmax(simulations[point] * counts[point], 0));
        grid_end_row(&grid);
    }
    grid_print(&grid);
    grid_free(&grid);
    return true;
}
