/* Opens the result, and prints the two forms that programs read: CSV and JSON. */
#include "src/summary/summary.h"

#include "src/base/text.h"

#include <csv.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

struct visit {
    const struct digest *digest;
    const struct digest_output *output;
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

static void csv_row(const struct digest_row *row, void *context)
{
    const struct digest *digest = ((struct visit *)context)->digest;
    const struct digest_output *output = ((struct visit *)context)->output;
    for (int i = 0; i < digest->dimension_count; i++) {
        if (digest->is_numeric[i])
            fputs(row->coordinates[i], stdout);
        else
            csv_text(row->coordinates[i]);
        putchar(',');
    }
    csv_text(output->name);
    printf(",%s,", output->dimension ? NUMBER_TEXT(row->element + 1) : "");
    csv_text(output->kinds ? output->kinds[row->kind] : "");
    putchar(',');
    csv_text(output->unit);
    printf(",%.0f", row->failed);
    for (int i = 0; i < digest->column_count; i++)
        printf(",%s", isfinite(row->values[i]) ? NUMBER_TEXT(row->values[i]) : "");
    putchar('\n');
}

static bool visit_all(const struct digest *digest,
                      void (*print_row)(const struct digest_row *, void *), struct error *error)
{
    struct visit visit = {digest, digest->outputs};
    for (; visit.output < digest->outputs + digest->output_count; visit.output++)
        if (!digest_rows(digest, visit.output, print_row, &visit, error))
            return false;
    return true;
}

static bool summary_csv(const struct digest *digest, struct error *error)
{
    for (int i = 0; i < digest->dimension_count; i++) {
        csv_text(digest->dimensions[i]);
        putchar(',');
    }
    fputs("output,element,kind,unit,failed", stdout);
    for (int i = 0; i < digest->column_count; i++) {
        putchar(',');
        csv_text(digest->columns[i].name);
    }
    putchar('\n');
    if (digest->status_counts[RUN_NOT_RUN] > 0)
        notice("these statistics are partial: %.0f runs have not been run",
               digest->status_counts[RUN_NOT_RUN]);
    return visit_all(digest, csv_row, error);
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

static void json_point(const struct digest *digest, const char **coordinates)
{
    putchar('{');
    for (int i = 0; i < digest->dimension_count; i++) {
        if (digest->is_numeric[i])
            json_number(i ? ", " : "", digest->dimensions[i], strtod(coordinates[i], NULL));
        else
            json_text(i ? ", " : "", digest->dimensions[i], coordinates[i]);
    }
    putchar('}');
}

static void json_row(const struct digest_row *row, void *context)
{
    struct visit *visit = context;
    const struct digest_output *output = visit->output;
    json_key(visit->rows++ ? ",\n    {" : "\n    {", "at");
    json_point(visit->digest, row->coordinates);
    json_text(", ", "output", output->name);
    json_number(", ", "element", output->dimension ? (double)row->element + 1 : NAN);
    json_text(", ", "kind", output->kinds ? output->kinds[row->kind] : "");
    json_text(", ", "unit", output->unit);
    json_number(", ", "failed", row->failed);
    for (int i = 0; i < visit->digest->column_count; i++)
        json_number(", ", visit->digest->columns[i].name, row->values[i]);
    putchar('}');
}

static bool summary_json(const struct digest *digest, struct error *error)
{
    const char *next = ",\n  ";
    json_text("{\n  ", "title", digest->title);
    json_text(next, "study", digest->study);
    json_number(next, "runs", (double)result_facts(digest->result)->runs);
    json_text(next, "sampler", digest->sampler);
    json_number(next, "confidence", digest->confidence);
    json_text(next, "baseline", digest->baseline);
    json_key(next, "partial");
    bool is_whole = digest->status_counts[RUN_NOT_RUN] == 0;
    fputs(is_whole ? "false" : "true", stdout);
    json_key(next, "status");
    for (int i = 0; i < RUN_STATUS_COUNT; i++)
        json_number(i ? ", " : "{", status_names[i], digest->status_counts[i]);

    json_key("},\n  ", "precision_not_reached");
    putchar('[');
    const char **coordinates = allocate(digest->dimension_count, sizeof(char *));
    for (uint64_t point = 0, listed = 0; is_whole && digest->reached && point < digest->point_count;
         point++) {
        if (digest->reached[point] != 0)
            continue;
        fputs(listed++ ? ", " : "", stdout);
        digest_locate(digest, point, coordinates);
        json_point(digest, coordinates);
    }
    free(coordinates);

    json_key("],\n  ", "statistics");
    putchar('[');
    bool printed = visit_all(digest, json_row, error);
    fputs("\n  ]\n}\n", stdout);
    return printed;
}

bool summary_print(const char *path, enum summary_style style, struct error *error)
{
    struct result *result = result_open(path, error);
    struct digest digest;
    bool printed =
        result && digest_read(result, &digest, error) &&
        (style == SUMMARY_CSV    ? summary_csv(&digest, error)
         : style == SUMMARY_JSON ? summary_json(&digest, error)
                                 : summary_text(&digest, style == SUMMARY_HEADLINES, error));
    result_close(result);
    return printed;
}
