/* A Python file's child, which takes many runs in a request and answers in binary frames. Its side
 * is analysis/shoal/_child.py. */
#include "kernels/random/stream.h"
#include "src/base/text.h"
#include "src/model/runner.h"
#include "src/study/trace.h"

#include <fcntl.h>
#include <unistd.h>

enum { QUICK_RUNS = 100, NAP_MICROSECONDS = 500 };

/* The runs' parameter structs follow, and for a noisy model each run's stream. */
struct request {
    uint32_t model, count, is_traced, size;
    double hand_in_at; /* after this it begins no more of them, but always does the first */
};

struct frame {
    uint32_t kind, size;
};

enum {
    FRAME_GREETING = 1,
    FRAME_VALUES,  /* of the next run, or of all of a vectorised call's, element by element */
    FRAME_FAILURE, /* text, in their place */
    FRAME_INSTANT, /* a time and the signals */
    FRAME_END,
};

/* The frame that starts here, if all of it has come. */
static bool frame_at(const struct buffer *answers, size_t at, struct frame *frame)
{
    if (answers->size - at < sizeof *frame)
        return false;
    memcpy(frame, answers->data + at, sizeof *frame);
    return answers->size - at - sizeof *frame >= frame->size;
}

bool python_start(struct runner *runner, struct buffer *greeting, struct error *error)
{
    struct child *child = &runner->child;
    struct frame frame = {0};
    if (!runner_start(runner, runner->model->words, WIRED_TO_3_AND_4))
        return fail(error, "the model cannot be started");
    while (!frame_at(&child->answers, 0, &frame) && !child->has_ended &&
           !(runner->batch && batch_cancelled(runner->batch)))
        child_wait(child, 0.05);
    bool has_frame = frame_at(&child->answers, 0, &frame);
    const struct buffer *text = has_frame ? &child->answers : &child->log;
    size_t start = has_frame ? sizeof frame : text->size > 1500 ? text->size - 1500 : 0;
    buffer_append(greeting, buffer_text(text) + start, text->size - start);
    buffer_truncate(&child->answers, 0);
    if (has_frame && frame.kind == FRAME_GREETING)
        return true;
    child_end(child, 0);
    return refuse(error, "%s%s", has_frame ? "" : "Python ended while loading it\n",
                  text_trim(greeting->data));
}

static void send_request(struct runner *runner, int count)
{
    const struct batch *batch = runner->batch;
    const struct study *study = batch->study;
    struct child *child = &runner->child;
    size_t size = count * (study->parameters_size + (study->noisy ? sizeof(stream) : 0));
    struct request request = {runner->model->index, count, batch->trace != NULL, (uint32_t)size,
                              runner->hand_in_at};
    buffer_truncate(&child->log, 0);
    buffer_truncate(&child->request, child->sent = 0);
    if (!study->one_by_one) /* if it may: the two processes then take fewer turns */
        fcntl(child->descriptors[TO_CHILD], F_SETPIPE_SZ, 1 << 18);
    buffer_append(&child->request, &request, sizeof request);
    buffer_append(&child->request,
                  (const char *)batch->parameters + runner->at * study->parameters_size,
                  count * study->parameters_size);
    uint64_t key = stream_key(batch->noise.seed, "noise/", "model");
    for (int i = 0; study->noisy && i < count; i++) {
        stream source = stream_open(key, batch->numbers[runner->at + i]);
        buffer_append(&child->request, &source, sizeof source);
    }
}

static bool take_values(struct runner *runner, const char *bytes, size_t size, int count)
{
    const struct study *study = runner->batch->study;
    const char *end = bytes + size;
    size_t column = count * sizeof(double);
    for (int output = 0; output < study->output_count; output++) {
        for (int i = 0; i < output_length(&study->outputs[output]); i++, bytes += column) {
            if ((size_t)(end - bytes) < column)
                return false;
            memcpy(batch_output(runner->batch, runner->at, output, i), bytes, column);
        }
    }
    runner_advance(runner, count);
    return true;
}

static bool take_instant(struct trace *trace, struct reader reader)
{
    double value;
    for (int i = -1; trace && i < trace->study->signal_count; i++) {
        reader_take(&reader, &value, sizeof value);
        if (i < 0)
            trace_instant(trace, value);
        else
            trace_value(trace, i, value);
    }
    return trace;
}

/* False for a frame that makes no sense here. `left` runs of the request are still to come. */
static bool take_frame(struct runner *runner, struct frame frame, const char *payload, int left)
{
    const struct batch *batch = runner->batch;
    if (left == 0)
        return false;
    if (frame.kind == FRAME_INSTANT)
        return take_instant(batch->trace, (struct reader){payload, frame.size});
    if (frame.kind == FRAME_FAILURE)
        runner_fail(runner, RUN_MODEL_ERROR, "%.*s", (int)frame.size, payload);
    else if (frame.kind != FRAME_VALUES ||
             !take_values(runner, payload, frame.size, batch->study->one_by_one ? 1 : left))
        return false;
    runner_begin_run(runner);
    return true;
}

static bool have_child(struct runner *runner)
{
    struct buffer greeting = {0};
    struct error error;
    bool has_child = runner_has_child(runner) || python_start(runner, &greeting, &error);
    if (!has_child && !runner->has_fault && !runner_is_stopping(runner))
        runner_fault(runner, "%s: %s", runner->model->study.plugin, error.message);
    buffer_free(&greeting);
    return has_child;
}

/* Asks for some runs, and follows them until the child has ended the request or is gone. */
static void ask(struct runner *runner, int count)
{
    if (!have_child(runner))
        return;
    runner->blames_none = count > 1 && !runner->batch->study->one_by_one;
    struct buffer *answers = &runner->child.answers;
    int end = runner->at + count;
    send_request(runner, count);
    runner_begin_run(runner);
    bool has_ended = false;
    while (!has_ended && runner_wait(runner)) {
        size_t at = 0;
        for (struct frame frame; !has_ended && frame_at(answers, at, &frame);
             at += sizeof frame + frame.size) {
            has_ended = frame.kind == FRAME_END;
            int left = (end < runner->end ? end : runner->end) - runner->at;
            if (!has_ended && !take_frame(runner, frame, answers->data + at + sizeof frame, left)) {
                runner_fault(runner,
                             "%s: its process answers out of turn; does the model fork, or write "
                             "to descriptor 4?",
                             runner->model->study.plugin);
                return;
            }
        }
        if (at > 0)
            memmove(answers->data, answers->data + at, answers->size - at);
        buffer_truncate(answers, answers->size - at);
        /* Waking up for each answer would cost more than a quick run does. */
        if (!has_ended && at > 0 && end - runner->at > QUICK_RUNS)
            usleep(NAP_MICROSECONDS);
        /* With no run under way, none is to blame for whatever becomes of the child. */
        runner->blames_none |= runner->at == end || runner->at == runner->end;
    }
}

/* A vectorised call that fails is halved until the runs at fault stand alone. */
static void call(struct runner *runner, int count)
{
    int end = runner->at + count;
    ask(runner, count);
    if (runner->at == end || count == 1 || runner->has_fault || batch_cancelled(runner->batch))
        return;
    int middle = runner->at + count / 2;
    call(runner, count / 2);
    if (runner->at == middle)
        call(runner, end - middle);
}

void python_talk(struct runner *runner)
{
    const struct batch *batch = runner->batch;
    int count = 1;
    while (runner->at + count < runner->end && batch->status[runner->at + count] == RUN_OK)
        count++;
    if (batch->study->one_by_one)
        ask(runner, count);
    else
        call(runner, count);
}
