/* Opens the result, and prints the two forms that programs read: CSV and JSON. */
#include "src/summary/print.h"

#include "src/base/text.h"

#include <csv.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

struct visit {
    const struct summary *summary;
    const struct summary_output *output;
    uint64_t rows;
};

/* A spreadsheet would run text that starts like a formula, unless an apostrophe comes first. */
static void csv_text(const char *text)
{
    struct buffer cell = {0};
    buffer_print(&cell, "%s%s", *text && strchr("=+-@\t", *text) ? "'" : "", text);
    if (strpbrk(cell.data, "\",;\t\r\n") || *text == ' ')
        csv_fwrite(stdout, cell.data, cell.size);
    else
        fputs(cell.data, stdout);
    buffer_free(&cell);
}

static void csv_row(const struct summary_row *row, void *context)
{
    const struct summary *summary = ((struct visit *)context)->summary;
    const struct summary_output *output = ((struct visit *)context)->output;
    for (int i = 0; i < summary->dimension_count; i++) {
        if (summary->is_numeric[i])
            fputs(row->coordinates[i], stdout);
        else
            csv_text(row->coordinates[i]);
        putchar(',');
    }
    csv_text(output->name);
    printf(",%s,", output->dimension ? NUMBER_TEXT(row->element + 1) : "");
    csv_text(output->categories ? output->categories[row->category] : "");
    putchar(',');
    csv_text(output->unit);
    printf(",%.0f", row->failed);
    for (int i = 0; i < summary->column_count; i++)
        printf(",%s", isfinite(row->values[i]) ? NUMBER_TEXT(row->values[i]) : "");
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
        csv_text(summary->dimensions[i]);
        putchar(',');
    }
    fputs("output,element,kind,unit,failed", stdout);
    for (int i = 0; i < summary->column_count; i++) {
        putchar(',');
        csv_text(summary->columns[i].name);
    }
    putchar('\n');
    if (summary->status_counts[RUN_NOT_RUN] > 0)
        notice("these statistics are partial: %.0f runs have not been run",
               summary->status_counts[RUN_NOT_RUN]);
    return visit_all(summary, csv_row, error);
}

static void json_string(const char *text)
{
    putchar('"');
    for (; *text; text++) {
        if ((unsigned char)*text < ' ')
            printf("\\u%04x", *text);
        else
            printf("%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    }
    putchar('"');
}

static void json_key(const char *before, const char *key)
{
    fputs(before, stdout);
    json_string(key);
    fputs(": ", stdout);
}

/* Empty text is null. */
static void json_text(const char *before, const char *key, const char *text)
{
    json_key(before, key);
    if (*text)
        json_string(text);
    else
        fputs("null", stdout);
}

static void json_number(const char *before, const char *key, double number)
{
    json_key(before, key);
    fputs(isfinite(number) ? NUMBER_TEXT(number) : "null", stdout);
}

static void json_point(const struct summary *summary, const char **coordinates)
{
    putchar('{');
    for (int i = 0; i < summary->dimension_count; i++) {
        if (summary->is_numeric[i])
            json_number(i ? ", " : "", summary->dimensions[i], strtod(coordinates[i], NULL));
        else
            json_text(i ? ", " : "", summary->dimensions[i], coordinates[i]);
    }
    putchar('}');
}

static void json_row(const struct summary_row *row, void *context)
{
    struct visit *visit = context;
    const struct summary_output *output = visit->output;
    json_key(visit->rows++ ? ",\n    {" : "\n    {", "at");
    json_point(visit->summary, row->coordinates);
    json_text(", ", "output", output->name);
    json_number(", ", "element", output->dimension ? (double)row->element + 1 : NAN);
    json_text(", ", "kind", output->categories ? output->categories[row->category] : "");
    json_text(", ", "unit", output->unit);
    json_number(", ", "failed", row->failed);
    for (int i = 0; i < visit->summary->column_count; i++)
        json_number(", ", visit->summary->columns[i].name, row->values[i]);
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
    const char **coordinates = allocate(summary->dimension_count, sizeof(char *));
    for (uint64_t point = 0, listed = 0;
         is_whole && summary->reached && point < summary->point_count; point++) {
        if (summary->reached[point] != 0)
            continue;
        fputs(listed++ ? ", " : "", stdout);
        summary_locate(summary, point, coordinates);
        json_point(summary, coordinates);
    }
    free(coordinates);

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

bool summary_print(const char *path, enum summary_style style, struct error *error)
{
    struct result *result = result_open(path, error);
    struct summary summary;
    bool printed =
        result && summary_read(result, &summary, error) &&
        (style == SUMMARY_CSV    ? summary_csv(&summary, error)
         : style == SUMMARY_JSON ? summary_json(&summary, error)
                                 : summary_text(&summary, style == SUMMARY_HEADLINES, error));
    if (printed)
        print_warnings(result);
    result_close(result);
    return printed;
}
