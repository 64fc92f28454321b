/* The runners of this process, one for each thread that needs one, and what the three kinds share.
 */
#include "src/model/runner.h"

#include "src/base/clock.h"
#include "src/base/files.h"
#include "src/base/stop.h"
#include "src/model/keeper.h"
#include "src/model/program.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define TICK_SECONDS 0.05
#define FAREWELL_SECONDS 1.0

/* A child is replaced once its start is a hundredth of its life, or once it has grown this much. */
#define LIFE_IN_STARTS 100
#define SHORTEST_LIFE_SECONDS 5.0
#define GROWTH_MEGABYTES 256

enum { SHOWN_LOG_BYTES = 2000 };

static struct {
    struct keeper keeper;
    char *const *environment;
    struct pool *pool;
    pthread_mutex_t lock;
    struct runner runners[KEEPER_SLOTS];
} all = {.lock = PTHREAD_MUTEX_INITIALIZER};

bool runners_open(bool has_threads, struct pool *pool, struct error *error)
{
    if (!keeper_start(&all.keeper, pool, error))
        return false;
    all.environment = child_environment(all.keeper.mark, has_threads, pool);
    all.pool = pool;
    return true;
}

void runners_close(void)
{
    struct runner *end = all.runners;
    for (; end < all.runners + KEEPER_SLOTS && end->folder; end++)
        if (*end->child.pid)
            child_close_input(&end->child);
    double deadline = clock_seconds() + FAREWELL_SECONDS;
    for (struct runner *runner = all.runners; runner < end; runner++)
        child_end(&runner->child, deadline - clock_seconds());
    keeper_finish(&all.keeper);
}

/* Each child takes four descriptors, and a common limit is 1024. */
static void make_room_for_descriptors(int runners)
{
    struct rlimit limit;
    rlim_t needed = 256 + 8 * (rlim_t)runners;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < needed &&
        needed <= limit.rlim_max)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){needed, limit.rlim_max});
}

struct runner *runner_take(const struct model *model)
{
    /* A write to a child that has died is then an error, and not the end of Shoal. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    pthread_mutex_lock(&all.lock);
    int slot = 0;
    while (all.runners[slot].is_busy)
        slot++;
    struct runner *runner = &all.runners[slot];
    if (!runner->folder) {
        runner->folder = pool_print(all.pool, "%s/%d", all.keeper.folder, slot);
        runner->child.pid = &all.keeper.groups[slot];
        make_room_for_descriptors(slot + 1);
    }
    runner->is_busy = true;
    pthread_mutex_unlock(&all.lock);
    runner->model = model;
    runner->has_fault = false;
    return runner;
}

void runner_give_back(struct runner *runner)
{
    runner->batch = NULL;
    pthread_mutex_lock(&all.lock);
    runner->is_busy = false;
    pthread_mutex_unlock(&all.lock);
}

void runner_fault(struct runner *runner, const char *format, ...)
{
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    notice("%s", text);
    child_end(&runner->child, 0);
    runner->has_fault = true;
}

bool runner_start(struct runner *runner, const char *const *words, enum wiring wiring)
{
    const char *changed = sources_changed(runner->model->sources);
    const char *folder = runner->model->kind == MODEL_PYTHON ? NULL : runner->folder;
    runner->started = clock_seconds();
    runner->first_answer = runner->first_megabytes = runner->looked_at = 0;
    if (changed)
        runner_fault(
            runner,
            "%s has changed since the campaign started, and runs of two models must not mix",
            changed);
    else if (folder && !program_furnish(runner->batch, runner->at, folder))
        runner_fault(runner, "%s: cannot make this folder for a run: %s", folder, strerror(errno));
    else if (!child_start(&runner->child, words, all.environment, folder, wiring))
        runner_fault(
            runner, "cannot start %s: %s%s", words[0], strerror(errno),
            errno == ENOENT || errno == ENOEXEC
                ? "; a script needs a first line that names its interpreter, such as #!/bin/sh, "
                  "and ends in LF, not CRLF"
                : "");
    return !runner->has_fault;
}

static double resident_megabytes(pid_t pid)
{
    struct buffer text = {0};
    const char *pages = file_read_of_process(pid, "statm", &text) ? strchr(text.data, ' ') : NULL;
    double megabytes = pages ? strtod(pages, NULL) * (double)getpagesize() / 1e6 : 0;
    buffer_free(&text);
    return megabytes;
}

bool runner_has_child(struct runner *runner)
{
    struct child *child = &runner->child;
    double now = clock_seconds();
    if (*child->pid && runner->first_answer > 0 && now - runner->looked_at > TICK_SECONDS) {
        double megabytes = resident_megabytes(*child->pid);
        runner->first_megabytes = runner->looked_at > 0 ? runner->first_megabytes : megabytes;
        runner->looked_at = now;
        if (now - runner->started >
                fmax(LIFE_IN_STARTS * runner->first_answer, SHORTEST_LIFE_SECONDS) ||
            megabytes > 2 * runner->first_megabytes + GROWTH_MEGABYTES) {
            child_close_input(child);
            child_end(child, FAREWELL_SECONDS);
        }
    }
    if (child->has_ended)
        child_end(child, 0);
    return *child->pid;
}

void runner_begin_run(struct runner *runner)
{
    runner->deadline = clock_seconds() + runner->batch->host->timeout;
    runner->child.printed = 0;
}

void runner_advance(struct runner *runner, int count)
{
    runner->at += count;
    if (runner->first_answer == 0)
        runner->first_answer = clock_seconds() - runner->started;
}

bool runner_is_stopping(const struct runner *runner)
{
    const struct child *child = &runner->child;
    int number = !child->has_ended ? 0 : child->signal ? child->signal : child->exit_status - 128;
    bool may_be = number == SIGTERM || number == SIGINT || number == SIGUSR1 || number == SIGKILL;
    double end = clock_seconds() + (may_be ? FAREWELL_SECONDS : 0);
    while (runner->batch->cancelled && !batch_cancelled(runner->batch) &&
           (stop_requested() || clock_seconds() < end))
        usleep(5000);
    return batch_cancelled(runner->batch);
}

static void add_log(struct buffer *why, const struct buffer *log)
{
    size_t start = log->size > SHOWN_LOG_BYTES ? log->size - SHOWN_LOG_BYTES : 0;
    const char *line = start > 0 ? memchr(log->data + start, '\n', SHOWN_LOG_BYTES / 2) : NULL;
    start = line ? (size_t)(line + 1 - log->data) : start;
    if (log->size > 0)
        buffer_print(why, "It last printed:\n");
    for (size_t at = start; at < log->size; at++) {
        buffer_print(why, "%s", at == start || log->data[at - 1] == '\n' ? "  " : "");
        buffer_append(why, log->data[at] ? &log->data[at] : "?", 1);
    }
}

void runner_fail(struct runner *runner, enum run_status status, const char *format, ...)
{
    const struct host *host = runner->batch->host;
    if (runner->blames_none || runner_is_stopping(runner))
        return;
    char text[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    struct buffer why = {0};
    buffer_print(&why, "%s\n%s%s", text, runner->command ? runner->command : "",
                 runner->model->advice);
    add_log(&why, &runner->child.log);
    buffer_truncate(&runner->child.log, 0);
    host->fail_run(host->engine, runner->at, status, why.data,
                   runner->model->kind == MODEL_PYTHON ? NULL : runner->folder);
    buffer_free(&why);
    runner->at++;
}

void runner_end_child(struct runner *runner, double seconds)
{
    struct child *child = &runner->child;
    if (runner->model->kind != MODEL_PYTHON) {
        struct buffer errors = child->log;
        child->log = (struct buffer){0};
        child_add_to_log(child, buffer_text(&child->answers), child->answers.size);
        child_add_to_log(child, buffer_text(&errors), errors.size);
        buffer_free(&errors);
    }
    child_end(child, seconds);
}

static void fail_for_exit(struct runner *runner)
{
    const struct child *child = &runner->child;
    runner_end_child(runner, 0);
    if (child->signal)
        runner_fail(runner, RUN_MODEL_ERROR, "It was ended by signal %d (%s).", child->signal,
                    strsignal(child->signal));
    else
        runner_fail(runner, RUN_MODEL_ERROR, "It exited with status %d%s.", child->exit_status,
                    child->exit_status == 0 ? ", without an answer" : "");
}

static void hand_in_if_due(struct runner *runner, double now)
{
    const struct host *host = runner->batch->host;
    if (now <= runner->hand_in_at || runner->at == runner->end)
        return;
    host->hand_in(host->engine, runner->at);
    runner->hand_in_at = INFINITY;
    runner->end = runner->at + 1;
}

bool runner_wait(struct runner *runner)
{
    struct child *child = &runner->child;
    if (child->has_ended) {
        /* One that answered before, and never looked at this request, did not end because of it. */
        if (runner->first_answer > 0 && !child_has_read(child))
            child_end(child, 0);
        else
            fail_for_exit(runner);
        return false;
    }
    double now = clock_seconds();
    bool has_news =
        child_wait(child, fmin(TICK_SECONDS, fmin(runner->deadline, runner->hand_in_at) - now));
    bool is_python = runner->model->kind == MODEL_PYTHON;
    if (batch_cancelled(runner->batch)) {
        child_end(child, 0);
    } else if (is_python && (has_news || child->has_ended)) {
        return true; /* the run at hand may be a later one than we know */
    } else if (child->printed > (size_t)PRINTED_MEGABYTES << 20) {
        runner_end_child(runner, 0);
        runner_fail(runner, RUN_MODEL_ERROR, "It printed more than %d MB, and was ended.",
                    PRINTED_MEGABYTES);
    } else if (now > runner->deadline && !child->has_ended) {
        if (is_python) /* it then prints where it is, and ends */
            kill(*child->pid, SIGUSR2);
        runner_end_child(runner, is_python ? 0.2 : 0);
        runner_fail(runner, RUN_TIMED_OUT, "It took longer than run_timeout = %g s, and was ended.",
                    runner->batch->host->timeout);
    } else {
        hand_in_if_due(runner, now);
    }
    return *child->pid;
}

bool runner_simulate(const struct batch *batch)
{
    static void (*const talk[])(struct runner *) = {
        [MODEL_COMMAND] = command_talk, [MODEL_SERVE] = serve_talk, [MODEL_PYTHON] = python_talk};
    struct runner *runner = runner_take((const struct model *)batch->study);
    runner->batch = batch;
    runner->at = 0;
    runner->end = batch->count;
    runner->hand_in_at = batch->study->one_by_one ? batch->host->hand_in_at : INFINITY;
    while (runner->at < runner->end && !runner->has_fault && !batch_cancelled(batch)) {
        hand_in_if_due(runner, clock_seconds());
        if (batch->status[runner->at] == RUN_OK)
            talk[runner->model->kind](runner);
        else
            runner->at++;
    }
    bool is_sound = !runner->has_fault;
    runner_give_back(runner);
    return is_sound;
}
