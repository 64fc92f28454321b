/* `command =`: a process for each run, whose outputs are read once it has exited. */
#include "src/base/files.h"
#include "src/base/text.h"
#include "src/model/placeholders.h"
#include "src/model/printout.h"
#include "src/model/runner.h"

static void read_outputs(struct runner *runner, struct pool *pool)
{
    const char *results = runner->model->results;
    struct buffer text = {0};
    struct error error;
    if (!results)
        buffer_append(&text, buffer_text(&runner->child.answers), runner->child.answers.size);
    runner_end_child(runner, 0);
    const char *path = results ? pool_print(pool, "%s/%s", runner->folder, results) : NULL;
    if (path && !file_exists(path))
        runner_fail(runner, RUN_MODEL_ERROR, "It wrote no file %s.", results);
    else if ((path && !file_read(path, PRINTED_MEGABYTES << 20, &text, &error)) ||
             !printout_read(runner->batch, runner->at, &text, &error))
        runner_fail(runner, RUN_MODEL_ERROR, "%s%s%s", results ? results : "", results ? ": " : "",
                    error.message);
    else
        runner->at++;
    buffer_free(&text);
}

void command_talk(struct runner *runner)
{
    const struct model *model = runner->model;
    struct pool pool = {0};
    int count = words_count(model->words);
    const char **words = pool_copy(&pool, model->words, (count + 1) * sizeof(char *));
    struct buffer line = {0};
    buffer_print(&line, "The command was: %s", strrchr(words[0], '/') + 1);
    for (int i = 1; i < count; i++) {
        words[i] = placeholders_fill(runner->batch, runner->at, words[i], &pool);
        buffer_print(&line, strchr(words[i], ' ') ? " '%s'" : " %s", words[i]);
    }
    buffer_print(&line, "\n");
    runner->command = pool_take(&pool, &line);

    struct child *child = &runner->child;
    bool going = runner_start(runner, words, WIRED_TO_OUTPUT);
    runner_begin_run(runner);
    while (going && !(child->has_ended && child->exit_status == 0 && child->signal == 0))
        going = runner_wait(runner);
    if (going)
        read_outputs(runner, &pool);
    runner->command = NULL;
    pool_free(&pool);
}
