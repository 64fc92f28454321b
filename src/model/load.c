/* Turns a Python file or a model file into studies. */
#include "src/model/load.h"

#include "src/base/limits.h"
#include "src/base/python.h"
#include "src/base/text.h"
#include "src/experiment/decode.h"
#include "src/model/runner.h"

#include <zlib.h>

static struct {
    struct pool pool;
    struct sources sources;
    struct buffer studies;
} loaded;

static bool ends_in(const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');
    return dot && text_same(dot, ending);
}

bool models_are_in(const char *path)
{
    return ends_in(path, ".py") || ends_in(path, ".ini");
}

static bool add_model(struct model start, const char *path, const char *text, struct error *error)
{
    struct model *model = pool_copy(&loaded.pool, &start, sizeof start);
    if (!model_read(model, path, text, &loaded.pool, error))
        return false;
    model->study.simulate = runner_simulate;
    model->study.plugin = path;
    model->study.plugin_checksum = loaded.sources.checksum;
    if (model->kind == MODEL_PYTHON) /* its defaults may have come from anywhere */
        model->study.plugin_checksum =
            crc32_z(loaded.sources.checksum, (const Bytef *)text, strlen(text));
    buffer_append(&loaded.studies, &(struct study *){&model->study}, sizeof(struct study *));
    return true;
}

static bool load_model_file(const char *path, struct error *error)
{
    struct buffer text = {0};
    bool is_loaded =
        decode_file(path, EXPERIMENT_BYTE_LIMIT, &text, error) &&
        add_model((struct model){.sources = &loaded.sources}, path, buffer_text(&text), error);
    buffer_free(&text);
    return is_loaded;
}

static bool load_python(const char *path, struct error *error)
{
    struct pool *pool = &loaded.pool;
    const char *python = python_with("numpy");
    python = python ? python : python_with("sys");
    if (!python)
        return fail(error, "%s: found no Python 3 to run it; PYTHON=/path/to/python picks one",
                    path);
    const char *script = PYTHON_OPENING "from shoal._child import main; main()";
    const char *words[] = {python, "-c", script, python_package_folder(pool), path, NULL};
    struct model model = {.kind = MODEL_PYTHON,
                          .words = pool_copy(pool, words, sizeof words),
                          .sources = &loaded.sources};

    /* This child goes on to serve the first thread. */
    struct runner *runner = runner_take(&model);
    struct buffer greeting = {0};
    bool going = python_start(runner, &greeting, error) || locate(error, "%s: ", path);
    runner_give_back(runner);
    size_t size = greeting.size;
    const char *at = pool_take(pool, &greeting);
    const char *end = at + size;
    for (; going && *at; at += strlen(at) + 1)
        going = sources_add(&loaded.sources, at, pool, error);
    for (at++; going && at < end; at += strlen(at) + 1, model.index++)
        going = add_model(model, path, at, error);
    return going;
}

const struct study *const *models_load(const char *path, bool has_threads, struct error *error)
{
    if (!sources_add(&loaded.sources, path, &loaded.pool, error) ||
        !runners_open(has_threads, &loaded.pool, error) ||
        !(ends_in(path, ".py") ? load_python : load_model_file)(path, error))
        return NULL;
    buffer_append(&loaded.studies, &(struct study *){NULL}, sizeof(struct study *));
    return (const struct study *const *)loaded.studies.data;
}

void models_unload(void)
{
    runners_close();
}
