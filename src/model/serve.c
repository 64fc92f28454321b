/* `serve =`: a program that stays alive, and answers each line of JSON with one. */
#include "src/base/clock.h"
#include "src/base/text.h"
#include "src/model/placeholders.h"
#include "src/model/runner.h"

#include <cjson/cJSON.h>
#include <inttypes.h>
#include <math.h>

/* What a program may take to read its first request, beyond run_timeout. */
#define START_SECONDS 60.0

/* One that waits this long for another request has finished with this one. */
#define IDLE_SECONDS 0.5

static void print_request(const struct batch *batch, int run, struct buffer *line)
{
    buffer_print(line, "{");
    for (int i = 0; i < batch->study->parameter_count; i++) {
        const struct parameter *field = &batch->study->parameters[i];
        const char *quote = field->type == FIELD_CATEGORY ? "\"" : "";
        buffer_print(line, "\"%s\": %s", field->name, quote);
        if (field->type == FIELD_SWITCH)
            buffer_print(line, model_parameter(batch, run, i) != 0 ? "true" : "false");
        else
            placeholders_print(batch, run, i, line);
        buffer_print(line, "%s, ", quote);
    }
    buffer_print(line, "\"seed\": %" PRIu32 "}\n", placeholders_seed(batch, run));
}

/* Where an object starts that has an output or `error` among its keys; or NULL. */
static const char *find_object(const struct study *study, const char *line)
{
    const char *start = line;
    while ((start = strchr(start, '{')) && start[1 + strspn(start + 1, " \t")] != '"')
        start++;
    for (const char *at = start; at && (at = strchr(at, '"')); at++) {
        size_t length = text_name_length(at + 1);
        if (at[1 + length] != '"' || at[2 + length + strspn(at + 2 + length, " \t")] != ':')
            continue;
        for (int i = 0; i <= study->output_count; i++) {
            const char *name = i < study->output_count ? study->outputs[i].name : "error";
            if (strncasecmp(at + 1, name, length) == 0 && !name[length])
                return start;
        }
    }
    return NULL;
}

/* Moves the whole lines that have come to the log, but for answers. Keeps the last, and counts
 * them.
 */
static int sift(struct runner *runner, struct buffer *answer)
{
    struct child *child = &runner->child;
    struct buffer *come = &child->answers;
    if (child->has_ended && come->size > 0)
        buffer_print(come, "\n");
    int count = 0;
    size_t at = 0;
    for (char *end; at < come->size && (end = memchr(come->data + at, '\n', come->size - at));
         at = end + 1 - come->data) {
        *end = 0;
        const char *object = find_object(&runner->model->study, come->data + at);
        if (object) {
            buffer_truncate(answer, 0);
            buffer_print(answer, "%s", object);
            count++;
        }
        *end = '\n';
        if (!object)
            child_add_to_log(child, come->data + at, end + 1 - (come->data + at));
    }
    if (at > 0)
        memmove(come->data, come->data + at, come->size - at);
    buffer_truncate(come, come->size - at);
    return count;
}

/* Python and others write NaN and Infinity, which JSON lacks. */
static cJSON *parse(const char *text)
{
    struct buffer plain = {0};
    bool in_string = false;
    for (const char *at = text; *at;) {
        size_t length = in_string ? 0 : text_name_length(at);
        bool is_nan = length == 3 && strncasecmp(at, "nan", 3) == 0;
        bool is_infinite = (length == 3 || length == 8) && strncasecmp(at, "infinity", length) == 0;
        length = length > 0 ? length : *at == '\\' && at[1] ? 2 : 1;
        in_string ^= *at == '"';
        if (is_nan && plain.size > 0 && plain.data[plain.size - 1] == '-')
            buffer_truncate(&plain, plain.size - 1);
        buffer_print(&plain, "%.*s", is_nan || is_infinite ? 5 : (int)length,
                     is_nan        ? "null"
                     : is_infinite ? "1e999"
                                   : at);
        at += length;
    }
    cJSON *object = cJSON_ParseWithOpts(plain.data, NULL, true);
    buffer_free(&plain);
    return object;
}

static bool read_value(const struct output *field, const cJSON *item, double *value)
{
    if (cJSON_IsNull(item)) {
        *value = NAN;
        return true;
    }
    if (field->type == FIELD_CATEGORY)
        return cJSON_IsString(item) &&
               (*value = words_find(field->categories, item->valuestring)) >= 0;
    *value = cJSON_IsNumber(item) ? item->valuedouble : cJSON_IsTrue(item);
    return cJSON_IsNumber(item) || cJSON_IsBool(item);
}

/* The output that cannot be read, or NULL. */
static const struct output *read_outputs(const struct batch *batch, int run, const cJSON *object)
{
    for (int output = 0; output < batch->study->output_count; output++) {
        const struct output *field = &batch->study->outputs[output];
        const cJSON *item = cJSON_GetObjectItem(object, field->name);
        bool is_array = field->dimension && cJSON_IsArray(item);
        if ((is_array ? cJSON_GetArraySize(item) : 1) != output_length(field) &&
            !cJSON_IsNull(item))
            return field;
        item = is_array ? item->child : item;
        for (int i = 0; i < output_length(field); i++, item = is_array ? item->next : item)
            if (!read_value(field, item, batch_output(batch, run, output, i)))
                return field;
    }
    return NULL;
}

static void take_answer(struct runner *runner, const char *answer)
{
    int run = runner->at;
    cJSON *object = parse(answer);
    const char *message = cJSON_GetStringValue(cJSON_GetObjectItem(object, "error"));
    const struct output *unread = read_outputs(runner->batch, run, object);
    if (!object)
        runner_fail(runner, RUN_MODEL_ERROR,
                    "Its answer is not one JSON object on one line: %.500s", answer);
    else if (message && *message)
        runner_fail(runner, RUN_MODEL_ERROR, "It answered with the error: %.2000s", message);
    else if (unread)
        runner_fail(runner, RUN_MODEL_ERROR, "Cannot read %s in its answer: %.500s", unread->name,
                    answer);
    else
        runner_advance(runner, 1);
    if (runner->batch->status[run] != RUN_OK) /* what follows must not answer the next run */
        child_end(&runner->child, 0);
    cJSON_Delete(object);
}

/* Fills in the answer, and returns how many came; 0 if the run is over without one. */
static int await_answer(struct runner *runner, struct buffer *answer, bool is_starting)
{
    struct child *child = &runner->child;
    runner_begin_run(runner);
    runner->deadline += is_starting ? START_SECONDS : 0;
    double looked_at = clock_seconds();
    int idle_looks = 0;
    for (int count; runner_wait(runner);) {
        if ((count = sift(runner, answer)) > 0)
            return count;
        if (is_starting && child_has_read(child)) {
            runner_begin_run(runner);
            is_starting = false;
        }
        if (clock_seconds() - looked_at < IDLE_SECONDS / 2)
            continue;
        looked_at = clock_seconds();
        idle_looks = child_awaits_input(child) ? idle_looks + 1 : 0;
        if (idle_looks == 2) {
            runner_end_child(runner, 0);
            runner_fail(
                runner, RUN_MODEL_ERROR,
                "It waits for more input, but has given no answer. An answer is one line of JSON "
                "that names the outputs, and must be flushed.");
            break;
        }
    }
    return 0;
}

static void fault_for_surplus(struct runner *runner, const char *answer)
{
    runner_fault(runner,
                 "%s gave an answer that no request had asked for, so answers cannot be matched to "
                 "runs: %.200s",
                 runner->model->study.name, answer);
}

void serve_talk(struct runner *runner)
{
    struct child *child = &runner->child;
    struct buffer answer = {0};
    bool is_starting = !runner_has_child(runner);
    if (is_starting && !runner_start(runner, runner->model->words, WIRED_TO_INPUT_AND_OUTPUT))
        return;
    if (!is_starting && child_wait(child, 0) && sift(runner, &answer) > 0) {
        fault_for_surplus(runner, answer.data);
        buffer_free(&answer);
        return;
    }
    if (child->has_ended)
        return;
    buffer_truncate(&child->log, 0);
    buffer_truncate(&child->request, child->sent = 0);
    print_request(runner->batch, runner->at, &child->request);
    struct pool pool = {0};
    runner->command = pool_print(&pool, "The request was: %s", child->request.data);

    int count = await_answer(runner, &answer, is_starting);
    if (count > 0 && !child_has_read(child)) {
        fault_for_surplus(runner, answer.data);
    } else if (count == 1) {
        take_answer(runner, answer.data);
    } else if (count > 1) {
        child_end(child, 0);
        runner_fail(runner, RUN_MODEL_ERROR, "It gave %d answers to one request.", count);
    }
    runner->command = NULL;
    pool_free(&pool);
    buffer_free(&answer);
}
