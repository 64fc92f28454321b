/* The lines that open and close a summary: what was run, and what went wrong. */
#include "src/base/text.h"
#include "src/journal/failures.h"
#include "src/summary/sections.h"

#include <stdio.h>

enum { NAMED_POINT_LIMIT = 20 };

static struct quantity_text precision_text(const struct summary *summary)
{
    const char *name = summary->precision_output;
    struct quantity_text text =
        quantity_text(summary->precision, summary_text_of(summary, name, "_mean", "units"));
    if (summary->precision_is_relative || summary->precision_is_of_share)
        snprintf(text.text, sizeof text.text, "%g%s", 100 * summary->precision,
                 summary->precision_is_relative ? "% of its value" : " percentage points");
    return text;
}

static void print_precision(const struct summary *summary)
{
    uint64_t short_of_it = 0;
    for (uint64_t point = 0; point < summary->point_count; point++)
        short_of_it += summary->reached[point] == 0;
    printf("precision: %s within %s was reached at %.0f of %.0f points\n",
           summary->precision_output, precision_text(summary).text,
           (double)(summary->point_count - short_of_it), (double)summary->point_count);
    if (summary->status_counts[RUN_NOT_RUN] > 0)
        return;
    for (uint64_t point = 0, named = 0; point < summary->point_count && named < NAMED_POINT_LIMIT;
         point++) {
        if (summary->reached[point] != 0)
            continue;
        printf("  hit the cap on runs%s%s\n", summary->dimension_count ? ": " : "",
               summary_point_text(summary, point));
        named++;
    }
    if (short_of_it > NAMED_POINT_LIMIT)
        printf("  and %.0f more, which --json lists\n", (double)(short_of_it - NAMED_POINT_LIMIT));
}

void overview_print(const struct summary *summary)
{
    const double *counts = summary->status_counts;
    const struct result_facts *facts = result_facts(summary->result);
    double failed = 0;
    for (int status = 0; status < RUN_STATUS_COUNT; status++)
        failed += status_is_failure(status) ? counts[status] : 0;
    printf(
        "%s\nstudy %s, %.0f point%s, %.0f run%s, sampler %s; %.0f failed with a simulation error",
        summary->title, summary->study, (double)summary->point_count,
        summary->point_count == 1 ? "" : "s", counts[RUN_OK] + failed,
        counts[RUN_OK] + failed == 1 ? "" : "s", summary->sampler, failed);
    for (int status = 0; status < RUN_STATUS_COUNT; status++)
        if (status_is_failure(status) && counts[status] > 0)
            printf(", %s: %.0f", status_names[status], counts[status]);
    putchar('\n');
    if (counts[RUN_NOT_RUN] > 0) {
        printf("PARTIAL: %s%.0f more runs are to come", summary->reached ? "up to " : "",
               counts[RUN_NOT_RUN]);
        if (facts->shard.count > 1)
            printf("; this is shard %d/%d", facts->shard.index, facts->shard.count);
        putchar('\n');
    }
    if (facts->was_retried)
        puts("runs that had failed were simulated again, with --retry-failed");
    if (*summary->baseline)
        printf("differences are from case %s, paired by run\n", summary->baseline);
    if (summary->reached)
        print_precision(summary);
}

void overview_print_end(const struct summary *summary, bool briefly)
{
    const char *failures = result_facts(summary->result)->failures;
    if (*failures) {
        printf("\nThe first failure%s:\n", briefly ? "" : "s of each kind");
        printf("%.*s", (int)(briefly ? failure_length(failures) : strlen(failures)), failures);
    }
    if (briefly)
        puts("\n`shoal summary` prints every output, and `shoal report` draws them.");
}
