/* Writes and compares campaigns' identities. */
#include "src/plan/identity.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/sheet.h"

#include <inttypes.h>
#include <zlib.h>

enum { SPELLED_NUMBERS = 12, EXPLAINED_DIFFERENCES = 4 };

static unsigned long checksum_numbers(unsigned long checksum, const double *numbers, size_t count)
{
    return crc32_z(checksum, (const Bytef *)numbers, count * sizeof(double));
}

static void print_table(const struct parameter *field, const struct table *table,
                        struct buffer *text)
{
    unsigned long checksum = 0;
    for (int i = 0; i < field->format->column_count; i++)
        checksum = checksum_numbers(checksum, table->columns[i], table->rows);
    buffer_print(text, "a table of %d rows with checksum %08lx", table->rows, checksum);
}

/* By its cells, so that its comments and its layout do not count. */
static void print_rows(const struct sheet *sheet, struct buffer *text)
{
    struct buffer cells = {0};
    for (const struct sheet_column *column = sheet->columns;
         column < sheet->columns + sheet->column_count; column++) {
        buffer_print(&cells, "%s (%s)\n", column->name, column->unit);
        for (int row = 0; row < sheet->rows; row++)
            buffer_print(&cells, "%s\n",
                         isnan(column->numbers[row]) ? column->cells[row]
                                                     : NUMBER_TEXT(column->numbers[row]));
    }
    buffer_print(text, " of a table with checksum %08lx",
                 crc32_z(0, (const Bytef *)cells.data, cells.size));
    buffer_free(&cells);
}

static char *formula_text(const struct value *value, struct pool *pool)
{
    struct buffer text = {0};
    for (int i = 0; i < value->count; i++)
        buffer_print(&text, "%s%s", i ? ", " : "", value->formulas[i].canonical);
    if (value->rows)
        print_rows(value->rows->sheet, &text);
    return pool_take(pool, &text);
}

static char *value_text(const struct parameter *field, const struct value *value, struct pool *pool)
{
    const struct distribution *distribution = &value->distribution;
    if (value->kind == VALUE_FORMULA)
        return formula_text(value, pool);
    struct buffer text = {0};
    if (value->kind != VALUE_CONSTANT)
        buffer_print(&text, "%s(",
                     value->kind == VALUE_SWEEP ? "sweep" : distribution->family->name);
    bool spelled = value->count <= SPELLED_NUMBERS || field->type == FIELD_TABLE;
    for (int i = 0; spelled && i < value->count; i++) {
        const char *label = value_label(field, value, i);
        buffer_print(&text, "%s", i ? ", " : "");
        if (field->type == FIELD_TABLE && value->tables[i])
            print_table(field, value->tables[i], &text);
        else
            buffer_print(&text, "%s", label ? label : NUMBER_TEXT(value->numbers[i]));
    }
    if (!spelled)
        buffer_print(&text, "%d values with checksum %08lx", value->count,
                     checksum_numbers(0, value->numbers, value->count));
    buffer_print(&text, "%s", value->kind != VALUE_CONSTANT ? ")" : value->count ? "" : "none");
    if (value->rows)
        print_rows(value->rows->sheet, &text);
    if (distribution->shares)
        buffer_print(&text, " by weights with checksum %08lx",
                     checksum_numbers(0, distribution->shares, value->count));
    if (value->kind == VALUE_DRAWN && distribution->conversion.scale != 1)
        buffer_print(&text, " times %s", NUMBER_TEXT(distribution->conversion.scale));
    if (value->kind == VALUE_DRAWN && distribution->conversion.offset != 0)
        buffer_print(&text, " plus %s", NUMBER_TEXT(distribution->conversion.offset));
    return pool_take(pool, &text);
}

bool identity_is_default(const struct parameter *field, const struct value *value,
                         struct pool *pool)
{
    struct value initial;
    struct error ignored;
    return *field->initial && value_parse(field, field->initial, pool, &initial, &ignored) &&
           strcmp(value_text(field, &initial, pool), value_text(field, value, pool)) == 0;
}

/* A line for each case; but for more than an experiment can hold as sections, one checksum. */
static void print_by_case(const char *key, const char *const *values, int count,
                          struct buffer *text)
{
    unsigned long checksum = 0;
    for (int i = 0; i < count; i++) {
        if (count <= CASE_LIMIT)
            buffer_print(text, "%s %d = %s\n", key, i + 1, values[i]);
        checksum = crc32_z(checksum, (const Bytef *)values[i], strlen(values[i]) + 1);
    }
    if (count > CASE_LIMIT)
        buffer_print(text, "%s 1 to %d = values with checksum %08lx\n", key, count, checksum);
}

static void print_parameter(const struct plan *plan, int index, struct buffer *text)
{
    const struct experiment *experiment = &plan->experiment;
    const struct parameter *field = &plan->study->parameters[index];
    struct pool pool = {0};

    const char **values = pool_allocate(&pool, experiment->case_count, sizeof(char *));
    bool alike = true;
    for (int i = 0; i < experiment->case_count; i++) {
        const struct value *value = experiment_value(experiment, i, index);
        bool is_shared = i > 0 && value == experiment_value(experiment, i - 1, index);
        values[i] = is_shared ? values[i - 1] : value_text(field, value, &pool);
        alike &= strcmp(values[i], values[0]) == 0;
    }
    if (plan_is_variable(plan, index))
        buffer_print(text, "unit of %s = %s\n", field->name, field->unit);
    if (alike && !identity_is_default(field, experiment_value(experiment, 0, index), &pool))
        buffer_print(text, "%s = %s\n", field->name, values[0]);
    if (!alike)
        print_by_case(pool_print(&pool, "%s of case", field->name), values, experiment->case_count,
                      text);
    pool_free(&pool);
}

static void print_correlations(const struct plan *plan, struct buffer *text)
{
    const struct experiment *experiment = &plan->experiment;
    for (int first = 0; first < plan->draw_count; first++) {
        for (int second = first + 1; second < plan->draw_count; second++) {
            int a = plan->draws[first].input;
            int b = plan->draws[second].input;
            for (int i = 0; plan->draws[first].factor == plan->draws[second].factor &&
                            i < experiment->correlation_count;
                 i++) {
                const int *pair = experiment->correlations[i].inputs;
                if ((pair[0] == a && pair[1] == b) || (pair[0] == b && pair[1] == a))
                    buffer_print(text, "correlation of %s and %s = %s\n",
                                 experiment->scope.names[a], experiment->scope.names[b],
                                 NUMBER_TEXT(experiment->correlations[i].rank));
            }
        }
    }
}

static void print_settings(const struct plan *plan, struct shard shard, struct buffer *text)
{
    const struct settings *settings = plan->settings;
    buffer_print(text, "seed = %" PRIu64 "\nsampler = %s\nstore = %s\nconfidence = %s\n",
                 settings->seed, sampler_names[settings->sampler], store_names[settings->store],
                 NUMBER_TEXT(settings->confidence));
    if (settings->sampler == SAMPLER_LHS)
        buffer_print(text, "runs (a Latin hypercube cannot be extended; sobol can) = %" PRIu64 "\n",
                     settings->runs);
    if (shard.count > 1)
        buffer_print(
            text,
            "shard = %d/%d\nruns (shards cannot be extended; their merged result can) = %" PRIu64
            "\n",
            shard.index, shard.count, settings->runs);
    if (settings->baseline >= 0)
        buffer_print(text, "baseline = %s\n", plan->experiment.case_names[settings->baseline]);
    buffer_print(text, "%s", plan->needs.identity);
}

char *identity_of(const struct plan *plan, struct shard shard, struct pool *pool)
{
    const struct study *study = plan->study;
    struct buffer text = {0};
    buffer_print(&text, "study = %s\nmodel version = %d\n", study->name, study->version);
    if (study->plugin)
        buffer_print(&text, "plugin checksum = %08" PRIx32 "\n", study->plugin_checksum);
    print_settings(plan, shard, &text);
    const struct experiment *experiment = &plan->experiment;
    print_by_case("case", experiment->case_names, words_count(experiment->case_names), &text);
    for (int i = 0; i < study->parameter_count; i++)
        print_parameter(plan, i, &text);
    print_correlations(plan, &text);
    for (int i = experiment->model->output_count; i < experiment->simulated_outputs; i++)
        buffer_print(&text, "output %s = %s\n", study->outputs[i].name,
                     experiment->derived[study->parameter_count + i].formulas->canonical);
    for (int i = 0; plan->settings->store == STORE_SUMMARY && i < experiment->requirement_count;
         i++)
        buffer_print(&text, "requirement %s (only stored runs can be judged again) = %s\n",
                     experiment->requirements[i].name, experiment->requirements[i].canonical);
    return pool_take(pool, &text);
}

static const char *next_line(const char *line)
{
    line = strchrnul(line, '\n');
    return *line ? line + 1 : line;
}

/* The value that an identity gives the key of this line, or NULL. */
static char *look_up(const char *identity, const char *line, struct pool *pool)
{
    size_t length = strcspn(line, "=\n") + 1;
    for (; *identity; identity = next_line(identity))
        if (line[length - 1] == '=' && strncmp(identity, line, length) == 0)
            return text_trim(pool_copy(pool, identity + length, strcspn(identity + length, "\n")));
    return NULL;
}

void identity_explain(const char *here, const char *there, struct error *error)
{
    struct pool pool = {0};
    int told = 0;
    for (int side = 0; side < 2; side++) {
        for (const char *line = side ? there : here; *line && told < EXPLAINED_DIFFERENCES;
             line = next_line(line)) {
            const char *ours = look_up(here, line, &pool);
            const char *theirs = look_up(there, line, &pool);
            if ((side && ours) || (ours && theirs && strcmp(ours, theirs) == 0))
                continue;
            error_append(error, "%s%.*sis %.200s here and %.200s there", told++ ? "; " : "",
                         (int)strcspn(line, "=\n"), line, ours ? ours : "the default",
                         theirs ? theirs : "the default");
            if (strncmp(line, "study ", 6) == 0)
                told = EXPLAINED_DIFFERENCES;
        }
    }
    pool_free(&pool);
}

void identity_tell_of_release(const struct plan *plan, const char *path)
{
    if (plan->input.as_release_1)
        notice("%s is from release 1, and stays as that release had it: %s", path,
               plan->study->difference ? plan->study->difference
                                       : "temperatures keep their rounding errors");
}

bool identity_check_model(const struct plan *plan, const char *stored, const char *path,
                          struct pool *pool, struct error *error)
{
    const char *identity = identity_of(plan, plan->shard, pool);
    identity_tell_of_release(plan, path);
    if (strcmp(identity, stored) == 0)
        return true;
    error_set(error, EXIT_BAD_INPUT, "%s is from another model than this Shoal's: ", path);
    identity_explain(identity, stored, error);
    return false;
}
