/* Opens the result, and prints the two forms that programs read: CSV and JSON. */
#include "src/summary/print.h"

#include "src/summary/cells.h"
#include "src/summary/sections.h"

#include <math.h>
#include <stdio.h>

struct visit {
    const struct summary *summary;
    const struct summary_output *output;
    uint64_t rows;
};

static void csv_row(const struct summary_row *row, void *context)
{
    const struct summary *summary = ((struct visit *)context)->summary;
    const struct summary_output *output = ((struct visit *)context)->output;
    for (int i = 0; i < summary->dimension_count; i++) {
        if (summary->is_numeric[i])
            fputs(row->coordinates[i], stdout);
        else
            csv_text(stdout, row->coordinates[i], false);
        putchar(',');
    }
    csv_text(stdout, output->name, false);
    printf(",%s,", output->dimension ? NUMBER_TEXT(row->element + 1) : "");
    csv_text(stdout, output->categories ? output->categories[row->category] : "", false);
    putchar(',');
    csv_text(stdout, output->unit, false);
    printf(",%.0f", row->failed);
    for (int i = 0; i < summary->column_count; i++)
        printf(",%s", isfinite(row->values[i]) ? NUMBER_TEXT(row->values[i]) : "");
    if (summary->trusted)
        printf(",%.0f", summary->trusted[row->point]);
    putchar('\n');
}

static bool visit_all(const struct summary *summary,
                      void (*print_row)(const struct summary_row *, void *), struct error *error)
{
    struct visit visit = {summary, summary->outputs};
    for (; visit.output < summary->outputs + summary->output_count; visit.output++)
        if (!summary_rows(summary, visit.output, print_row, &visit, error))
            return false;
    return true;
}

static bool summary_csv(const struct summary *summary, struct error *error)
{
    for (int i = 0; i < summary->dimension_count; i++) {
        csv_text(stdout, summary->dimensions[i], false);
        putchar(',');
    }
    fputs("output,element,kind,unit,failed", stdout);
    for (int i = 0; i < summary->column_count; i++) {
        putchar(',');
        csv_text(stdout, summary->columns[i].name, false);
    }
    puts(summary->trusted ? ",trusted" : "");
    if (summary->status_counts[RUN_NOT_RUN] > 0)
        notice("these statistics are partial: %.0f runs have not been run",
               summary->status_counts[RUN_NOT_RUN]);
    return visit_all(summary, csv_row, error);
}

static void json_row(const struct summary_row *row, void *context)
{
    struct visit *visit = context;
    const struct summary_output *output = visit->output;
    json_key(visit->rows++ ? ",\n    {" : "\n    {", "at");
    json_point(visit->summary, row->point);
    json_text(", ", "output", output->name);
    json_number(", ", "element", output->dimension ? (double)row->element + 1 : NAN);
    json_text(", ", "kind", output->categories ? output->categories[row->category] : "");
    json_text(", ", "unit", output->unit);
    json_number(", ", "failed", row->failed);
    for (int i = 0; i < visit->summary->column_count; i++)
        json_number(", ", visit->summary->columns[i].name, row->values[i]);
    if (visit->summary->trusted)
        json_number(", ", "trusted", visit->summary->trusted[row->point]);
    putchar('}');
}

static bool summary_json(const struct summary *summary, struct error *error)
{
    const char *next = ",\n  ";
    json_text("{\n  ", "title", summary->title);
    json_text(next, "study", summary->study);
    json_number(next, "runs", (double)result_facts(summary->result)->runs);
    json_text(next, "sampler", summary->sampler);
    json_number(next, "confidence", summary->confidence);
    json_text(next, "baseline", summary->baseline);
    json_key(next, "partial");
    bool is_whole = summary->status_counts[RUN_NOT_RUN] == 0;
    fputs(is_whole ? "false" : "true", stdout);
    json_key(next, "status");
    for (int i = 0; i < summary->status_count; i++)
        json_number(i ? ", " : "{", status_names[i], summary->status_counts[i]);

    json_key("},\n  ", "warnings");
    putchar('[');
    const char **warnings = result_facts(summary->result)->warnings;
    for (int i = 0; warnings[i]; i++) {
        fputs(i ? ", " : "", stdout);
        json_string(warnings[i]);
    }

    json_text("],\n  ", "failures", result_facts(summary->result)->failures);
    json_key(next, "retried");
    fputs(result_facts(summary->result)->was_retried ? "true" : "false", stdout);

    json_key(next, "precision_not_reached");
    putchar('[');
    for (uint64_t point = 0, listed = 0;
         is_whole && summary->reached && point < summary->point_count; point++) {
        if (summary->reached[point] != 0)
            continue;
        fputs(listed++ ? ", " : "", stdout);
        json_point(summary, point);
    }

    json_key("],\n  ", "requirements");
    putchar('[');
    verdicts_json(summary);
    json_key("],\n  ", "answers");
    putchar('[');
    answers_json(summary);

    json_key("],\n  ", "statistics");
    putchar('[');
    bool printed = visit_all(summary, json_row, error);
    fputs("\n  ]\n}\n", stdout);
    return printed;
}

static void print_warnings(const struct result *result)
{
    fflush(stdout);
    for (const char **warning = result_facts(result)->warnings; *warning; warning++)
        notice("warning: %s", *warning);
}

bool summary_warn(const char *path, struct error *error)
{
    struct result *result = result_open(path, error);
    if (!result)
        return false;
    print_warnings(result);
    result_close(result);
    return true;
}

static bool print_read(struct summary *summary, struct summary_request request, struct error *error)
{
    bool is_chosen = request.outputs && *request.outputs;
    const struct result_facts *facts = result_facts(summary->result);
    if (request.require && !*facts->requirements)
        return refuse(error,
                      "--require: %s has no requirements; add a [requirements] section to its "
                      "experiment and run that again",
                      facts->path);
    if (is_chosen && !summary_choose(summary, request.outputs, error))
        return false;
    if (request.style == SUMMARY_CSV)
        return summary_csv(summary, error);
    if (request.style == SUMMARY_JSON)
        return summary_json(summary, error);
    bool briefly = request.style == SUMMARY_HEADLINES;
    overview_print(summary);
    if (!is_chosen)
        answers_print(summary, briefly);
    bool is_rare = !is_chosen && rare_print(summary);
    if (!is_chosen || request.require)
        verdicts_print(summary, briefly);
    if (!(is_rare && briefly) && !outputs_print(summary, briefly, error))
        return false;
    overview_print_end(summary, briefly);
    return true;
}

bool summary_print(const char *path, struct summary_request request, struct error *error)
{
    struct result *result = result_open(path, error);
    struct summary summary;
    bool printed = result && summary_read(result, &summary, error) &&
                   print_read(&summary, request, error) && summary_check(&summary, error);
    if (printed)
        print_warnings(result);
    printed = printed && (!request.require || verdicts_require(&summary, error));
    result_close(result);
    return printed;
}
