/* Has a study locate a recorded survey, and writes what it finds. */
#include "src/base/files.h"
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/campaign/request.h"
#include "src/result/replay_file.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

/* The studies as they are without a campaign, whose check and whose advice do not apply. */
static const struct study *const *as_surveys(const struct study *const *studies, struct pool *pool)
{
    struct buffer list = {0};
    for (; *studies; studies++) {
        struct study *study = pool_copy(pool, *studies, sizeof *study);
        struct parameter *fields =
            pool_copy(pool, study->parameters, study->parameter_count * sizeof *fields);
        for (int i = 0; i < study->parameter_count; i++)
            fields[i].caveat = fields[i].used_with[0] = NULL;
        study->parameters = fields;
        study->check = NULL;
        study->signals = study->survey_signals;
        study->signal_count = study->survey_signal_count;
        buffer_append(&list, (const void *)&study, sizeof(struct study *));
    }
    buffer_append(&list, (const void *)studies, sizeof(struct study *));
    return (const struct study *const *)pool_take(pool, &list);
}

static bool check_experiment(const struct plan *plan, struct error *error)
{
    if (!plan->study->locate_survey) {
        error_set(error, EXIT_BAD_INPUT,
                  "study %s has no recorded surveys to locate; write study = streamer",
                  plan->study->name);
        return input_locate(&plan->input, plan->settings->lines[SETTING_STUDY], error);
    }
    for (int i = 0; i < plan->study->parameter_count; i++) {
        const struct value *value = plan_value(plan, 0, i);
        if (value->kind != VALUE_DRAWN && (value->kind != VALUE_SWEEP || value->count == 1))
            continue;
        error_set(error, EXIT_BAD_INPUT,
                  "%s is %s, but a recorded survey has one value of it; give a constant",
                  plan->study->parameters[i].name, value->kind == VALUE_DRAWN ? "drawn" : "swept");
        return input_locate(&plan->input, value->line, error);
    }
    return plan->point_count == 1 ||
           refuse(error, "%s: a recorded survey has no cases; give each its own file",
                  plan->input.path);
}

static bool has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && text_same(dot, suffix);
}

static const char *table_path(const struct input *input, const struct input_table *table,
                              struct pool *pool)
{
    const char *path = table->table.path;
    bool as_written = *path == '/' || strcmp(input->path, "/dev/stdin") == 0;
    return pool_print(pool, "%s%s", as_written ? "" : file_folder(pool, input->path), path);
}

static bool check_output(const struct plan *plan, struct request *request, struct error *error)
{
    const char *output = request->output;
    if (!has_suffix(output, ".csv") && !has_suffix(output, ".nc"))
        return refuse(error,
                      "%s: end the output's name in .csv for a table, or in .nc for `shoal report`",
                      output);
    bool is_input = file_same(output, plan->input.path) ||
                    (request->recording && file_same(output, request->recording));
    for (const struct input_table *each = plan->input.tables; each; each = each->next)
        is_input |= file_same(output, table_path(&plan->input, each, &request->pool));
    if (is_input)
        return refuse(error, "%s is one of the survey's own files; choose another output with -o",
                      output);
    return request_may_write(request, error);
}

static void print_table(const struct located_survey *survey, FILE *to)
{
    const struct trace *trace = survey->trace;
    const char *dimension = trace->study->signals[survey->columns[0].signal].dimensions[0];
    size_t length = trace_dimension_length(trace, dimension);
    fprintf(to, "time,%s", dimension);
    for (const struct survey_column *column = survey->columns; column->header; column++)
        fprintf(to, ",%s", column->header);
    fputc('\n', to);
    for (size_t instant = 0; instant < trace->times.size / sizeof(double); instant++) {
        struct time_text time =
            trace_time_text(trace, ((const double *)trace->times.data)[instant]);
        for (size_t i = 0; i < length; i++) {
            fprintf(to, "%s,%zu", time.text, i + 1);
            for (const struct survey_column *column = survey->columns; column->header; column++) {
                double value =
                    ((const double *)trace->values[column->signal].data)[instant * length + i];
                fputc(',', to);
                if (!isnan(value))
                    fprintf(to, "%.*f", column->decimals, value);
            }
            fputc('\n', to);
        }
    }
}

static bool print_positions(const void *survey, FILE *to, struct error *error)
{
    (void)error;
    print_table(survey, to);
    return true;
}

/* Copies the recording with the survey's positions. Without a survey, sees that it could. */
static bool copy_recording(const struct plan *plan, const struct located_survey *survey,
                           struct request *request, struct error *error)
{
    struct pool *pool = &request->pool;
    const struct input_table *ranges = plan->input.tables;
    while (ranges && strcmp(ranges->parameter, "range_file") != 0)
        ranges = ranges->next;
    if (!request->recording || !ranges)
        return true;
    int stem = (int)(strrchr(request->output, '.') - request->output);
    const char *words[8] = {"locate-segy",
                            pool_print(pool, "--ranges=%s", table_path(&plan->input, ranges, pool)),
                            pool_print(pool, "--output=%.*s.sgy", stem, request->output)};
    int count = 3;
    if (survey)
        words[count++] = "--positions=-";
    if (request->force)
        words[count++] = "--force";
    words[count++] = "--";
    words[count] = request->recording;

    FILE *positions = tmpfile();
    if (positions && survey)
        print_table(survey, positions);
    bool copied = positions && !ferror(positions) && fseek(positions, 0, SEEK_SET) == 0
                      ? request->ask_python(words, fileno(positions), error)
                      : fail(error, "cannot write a temporary file: %s", strerror(errno));
    if (positions)
        fclose(positions);
    return copied;
}

/* As with a study's check, a refusal that starts with a parameter's name gets its line. */
static bool locate_refusal(const struct plan *plan, struct error *error)
{
    char name[NAME_LENGTH_LIMIT + 1];
    snprintf(name, sizeof name, "%.*s", (int)text_name_length(error->message), error->message);
    int index = study_parameter_index(plan->study, name);
    return input_locate(&plan->input, index < 0 ? 0 : plan_value(plan, 0, index)->line, error);
}

static void tell(const struct located_survey *survey, struct request *request)
{
    int warnings = 0;
    if (!request->quiet)
        fputs(buffer_text(&survey->fit), stdout);
    fflush(stdout);
    for (const char *line = buffer_text(&survey->warnings); *line;
         line = strchr(line, '\n') + 1, warnings++)
        notice("warning: %.*s", (int)strcspn(line, "\n"), line);
    if (warnings > 0)
        notice("wrote %s, with %d warning%s", request->output, warnings, warnings == 1 ? "" : "s");
    else if (!request->quiet)
        notice("wrote %s; the readings fit one another and their stated noise", request->output);
}

static bool locate_planned(const struct plan *plan, struct request *request, struct error *error)
{
    void *parameters = pool_allocate(&request->pool, 1, plan->study->parameters_size);
    plan_parameters(plan, 0, parameters);
    struct trace trace = trace_create(plan->study);
    struct located_survey survey = {parameters, request->isa, &trace};
    bool done = plan->study->locate_survey(&survey, error) || locate_refusal(plan, error);
    trace_finish(&trace);
    done = done && (has_suffix(request->output, ".nc")
                        ? survey_write(request->output, plan, &survey, &request->provenance, error)
                        : request_write_text(request, print_positions, &survey, error));
    if (done)
        tell(&survey, request);
    done = done && copy_recording(plan, &survey, request, error);
    buffer_free(&survey.fit);
    buffer_free(&survey.warnings);
    trace_free(&trace);
    return done;
}

/* An experiment must say how many runs it has, and a survey need not. */
static void supply_runs(struct request *request)
{
    const char ***lists[] = {&request->assignments, &request->assignment_flags};
    size_t count = request->assignment_count++;
    for (int i = 0; i < COUNT_OF(lists); i++) {
        const char **longer = pool_allocate(&request->pool, count + 1, sizeof(char *));
        memcpy(longer, *lists[i], count * sizeof(char *));
        longer[count] = i == 0 ? "runs=1" : request->paths[0];
        *lists[i] = longer;
    }
}

bool campaign_locate(struct request *request, struct error *error)
{
    struct plan plan = {0};
    supply_runs(request);
    request->studies = as_surveys(request->studies, &request->pool);
    bool done = request_plan(request, NULL, &plan, error) && check_experiment(&plan, error) &&
                check_output(&plan, request, error) &&
                copy_recording(&plan, NULL, request, error) &&
                locate_planned(&plan, request, error);
    plan_free(&plan);
    return done;
}
