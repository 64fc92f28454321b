/* Presents a plugin to the engine as an ordinary study. */
#include "src/registry/plugin.h"

#include "include/shoal.h"
#include "kernels/random/stream.h"
#include "src/base/files.h"
#include "src/model/load.h"
#include "src/registry/registry.h"
#include "src/study/trace.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <zlib.h>

static struct {
    struct pool pool;
    const struct shoal_study *theirs;
    struct study study;
    int value_count; /* of all outputs together */
} plugin;

struct source {
    char *name;
    int open_for; /* the run in the batch, from 1 */
    stream stream;
};

struct context {
    struct shoal_run run; /* first, so that the plugin's pointer leads back here */
    const struct batch *batch;
    int index;
    struct buffer sources;
};

static stream *source_stream(struct shoal_run *run, const char *name)
{
    struct context *context = (struct context *)run;
    size_t count = context->sources.size / sizeof(struct source);
    size_t found = 0;
    while (found < count && strcmp(((struct source *)context->sources.data)[found].name, name) != 0)
        found++;
    if (found == count) {
        struct source added = {memcpy(allocate(strlen(name) + 1, 1), name, strlen(name) + 1)};
        *(struct source *)buffer_extend(&context->sources, sizeof added) = added;
    }
    struct source *source = (struct source *)context->sources.data + found;
    if (source->open_for != context->index + 1) {
        source->stream =
            noise_open(&context->batch->noise, name, context->batch->numbers[context->index]);
        source->open_for = context->index + 1;
    }
    return &source->stream;
}

static double draw_uniform(struct shoal_run *run, const char *source)
{
    return stream_uniform(source_stream(run, source));
}

static double draw_normal(struct shoal_run *run, const char *source)
{
    return stream_normal(source_stream(run, source));
}

static void record(struct shoal_run *run, double time, const double *signals)
{
    struct trace *trace = ((struct context *)run)->batch->trace;
    if (!trace)
        return;
    trace_instant(trace, time);
    for (int i = 0; i < plugin.study.signal_count; i++)
        trace_value(trace, i, signals[i]);
}

static void simulate_one(struct context *context, double *parameters)
{
    const struct batch *batch = context->batch;
    const struct study *study = &plugin.study;
    const char *members = (const char *)batch->parameters + context->index * study->parameters_size;
    for (int i = 0; i < study->parameter_count; i++) {
        const void *member = members + study->parameters[i].offset;
        bool is_real = study->parameters[i].type == FIELD_REAL;
        parameters[i] = is_real ? *(const double *)member : *(const int *)member;
    }
    double *outputs = context->run.outputs;
    for (int i = 0; i < plugin.value_count; i++)
        outputs[i] = NAN;

    if (plugin.theirs->simulate(&context->run) != 0)
        batch->status[context->index] = RUN_MODEL_ERROR;
    for (int i = 0; i < study->output_count; i++)
        for (int element = 0; element < output_length(&study->outputs[i]); element++)
            *batch_output(batch, context->index, i, element) = *outputs++;
}

static bool simulate(const struct batch *batch)
{
    double *values = allocate(plugin.study.parameter_count + plugin.value_count, sizeof(double));
    struct context context = {
        {values, values + plugin.study.parameter_count, draw_uniform, draw_normal, record}, batch};
    for (; context.index < batch->count && !batch_cancelled(batch); context.index++)
        simulate_one(&context, values);
    for (size_t i = 0; i < context.sources.size / sizeof(struct source); i++)
        free(((struct source *)context.sources.data)[i].name);
    buffer_free(&context.sources);
    free(values);
    return true;
}

/* The first four field types are the plugin's. Another maps to none, for the registry to refuse. */
static enum field_type field_type_of(enum shoal_type type)
{
    return (unsigned)type <= SHOAL_WORD ? (enum field_type)type : FIELD_TABLE + 1;
}

static void translate(const struct shoal_study *theirs)
{
    struct pool *pool = &plugin.pool;
    struct parameter *parameters = pool_allocate(pool, theirs->parameter_count, sizeof *parameters);
    for (int i = 0; i < theirs->parameter_count; i++) {
        const struct shoal_parameter *field = &theirs->parameters[i];
        parameters[i] =
            (struct parameter){field->name, i * sizeof(double), field_type_of(field->type),
                               field->unit, field->initial,     field->low,
                               field->high, field->help,        field->words};
    }
    struct output *outputs = pool_allocate(pool, theirs->output_count, sizeof *outputs);
    for (int i = 0; i < theirs->output_count; i++) {
        const struct shoal_output *field = &theirs->outputs[i];
        outputs[i] = (struct output){field->name,
                                     field_type_of(field->type),
                                     field->unit,
                                     field->help,
                                     field->words,
                                     field->dimension,
                                     .length = field->length,
                                     .headline = i == 0};
    }
    struct signal *signals = pool_allocate(pool, theirs->signal_count, sizeof *signals);
    for (int i = 0; i < theirs->signal_count; i++)
        signals[i] = (struct signal){theirs->signals[i].name, theirs->signals[i].unit,
                                     theirs->signals[i].help};
    plugin.theirs = theirs;
    plugin.study = (struct study){
        .name = theirs->name,
        .help = theirs->help,
        .version = theirs->model_version,
        .noisy = true,
        .parameters_size = (theirs->parameter_count + 1) * sizeof(double),
        .parameters = parameters,
        .parameter_count = theirs->parameter_count,
        .outputs = outputs,
        .output_count = theirs->output_count,
        .signals = signals,
        .signal_count = theirs->signal_count,
        .simulate = simulate,
    };
}

static bool is_table(const void *table, int count)
{
    return count >= 0 && count <= 1000 && (table || count == 0);
}

static bool adopt(const char *path, struct error *error)
{
    /* With a slash, dlopen takes the path as it stands instead of searching. */
    void *library =
        dlopen(pool_print(&plugin.pool, "%s%s", strchr(path, '/') ? "" : "./", path), RTLD_NOW);
    if (!library)
        return refuse(error, "cannot load it as a plugin: %s", dlerror());
    const struct shoal_study *theirs = dlsym(library, "shoal_study");
    if (!theirs)
        return refuse(error, "it does not define `const struct shoal_study shoal_study`");
    if (theirs->plugin_version != SHOAL_PLUGIN_VERSION)
        return refuse(error,
                      "it was built for plugin version %d, and this Shoal loads version %d; "
                      "rebuild it against this Shoal's shoal.h",
                      theirs->plugin_version, SHOAL_PLUGIN_VERSION);
    if (!theirs->simulate)
        return refuse(error, "the study has no simulate function");
    if (!is_table(theirs->parameters, theirs->parameter_count) ||
        !is_table(theirs->outputs, theirs->output_count) ||
        !is_table(theirs->signals, theirs->signal_count))
        return refuse(error, "a table of parameters, outputs or signals does not match its count");
    translate(theirs);
    if (!registry_add(&plugin.study, error))
        return false;
    double values = 0;
    for (int i = 0; i < plugin.study.output_count; i++)
        values += output_length(&plugin.study.outputs[i]);
    plugin.value_count = (int)fmin(values, INT32_MAX); /* the plan refuses far fewer */
    return true;
}

static bool adopt_models(const char *path, bool has_threads, struct error *error)
{
    const struct study *const *studies = models_load(path, has_threads, error);
    for (const struct study *const *study = studies; study && *study; study++)
        if (!registry_add(*study, error))
            return locate(error, "%s: ", path);
    return studies;
}

void plugin_unload(void)
{
    models_unload();
}

bool plugin_load(const char *path, bool has_threads, struct error *error)
{
    if (!path)
        return true;
    if (models_are_in(path))
        return adopt_models(path, has_threads, error);
    struct buffer bytes = {0};
    bool loaded = file_read(path, 1 << 30, &bytes, error) &&
                  (adopt(path, error) || locate(error, "%s: ", path));
    plugin.study.plugin = pool_print(&plugin.pool, "%s", path);
    plugin.study.plugin_checksum = crc32_z(0, (const Bytef *)bytes.data, bytes.size);
    buffer_free(&bytes);
    return loaded;
}
