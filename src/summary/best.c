/* Names the best of several cases, and says how many others the runs cannot tell from it. */
#include "src/summary/cells.h"
#include "src/summary/sections.h"

#include <math.h>

enum { FEWEST_CASES = 3 };

static void print_extreme(const struct summary *summary, const struct summary_output *output,
                          const char *title, double sign)
{
    const double *means = summary_values(summary, output->name, "_mean", 1);
    const double *near =
        summary_values(summary, output->name, sign > 0 ? "_ci_low" : "_ci_high", 1);
    const double *far = summary_values(summary, output->name, sign > 0 ? "_ci_high" : "_ci_low", 1);
    const double *counts = summary_values(summary, output->name, "_count", 1);
    uint64_t best = 0;
    for (uint64_t point = 0; point < summary->point_count; point++)
        best = sign * means[point] > sign * means[best] || isnan(means[best]) ? point : best;
    double rivals = 0;
    double equals = 0;
    for (uint64_t point = 0; point < summary->point_count; point++) {
        rivals += point != best && sign * far[point] >= sign * near[best];
        equals += point != best && means[point] == means[best];
    }
    if (isnan(means[best]) || equals + 1 == (double)summary->point_count)
        return;
    printf("  %s: %s", title, summary_point_text(summary, best));
    if (equals > 0)
        printf(", tied with %.0f other%s", equals, equals == 1 ? "" : "s");
    else if (rivals > 0)
        printf("; its interval overlaps %.0f other%s", rivals, rivals == 1 ? "" : "s");
    if (counts[best] < summary->made[best])
        printf("; but only %.0f of its %.0f runs have a value", counts[best], summary->made[best]);
    putchar('\n');
}

void best_print(const struct summary *summary, const struct summary_output *output)
{
    if (output->dimension || output->categories || summary->dimension_count == 0 ||
        strcmp(summary->dimensions[0], "case") != 0 || summary->lengths[0] < FEWEST_CASES)
        return;
    for (uint64_t point = 0; summary->trusted && point < summary->point_count; point++)
        if (summary->trusted[point] != 1)
            return;
    if (output->prefer) {
        print_extreme(summary, output, "best", output->prefer == PREFER_LOWER ? -1 : 1);
    } else if (output->is_headline) {
        print_extreme(summary, output, "lowest", -1);
        print_extreme(summary, output, "highest", 1);
    }
}
