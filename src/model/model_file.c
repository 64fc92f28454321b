/* Reads a model file's sections into a study's field tables. */
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/experiment/entries.h"
#include "src/model/printout.h"
#include "src/model/program.h"

#include <math.h>

enum section { OF_MODEL, OF_PARAMETER, OF_OUTPUT, OF_SIGNAL };

struct reading {
    struct model *model;
    const char *path;
    struct entries entries;
    int section;
    const char *name; /* that the section gives */
    struct pool *pool;
    struct error *error;
};

static char *value_of(const struct reading *reading, const char *key, const char *otherwise)
{
    const struct entry *entry = entries_find(&reading->entries, reading->section, key);
    return entry || otherwise ? pool_print(reading->pool, "%s", entry ? entry->value : otherwise)
                              : NULL;
}

/* At the key's line, or the section's if it is not given. */
static bool locate_key(const struct reading *reading, const char *key)
{
    const struct entry *entry = entries_find(&reading->entries, reading->section, key);
    if (reading->model->kind == MODEL_PYTHON)
        return locate(reading->error, "%s: %s: ", reading->path, reading->name);
    return locate(reading->error, "%s:%d: ", reading->path,
                  entry ? entry->line : reading->entries.case_lines[reading->section]);
}

#define blame(reading, key, ...) \
    (error_set((reading)->error, EXIT_BAD_INPUT, __VA_ARGS__), locate_key(reading, key))

static bool check_keys(const struct reading *reading, const char *const *keys)
{
    const struct entries *entries = &reading->entries;
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count;
         entry++) {
        if (entry->section != reading->section)
            continue;
        if (entries_find(entries, reading->section, entry->key) != entry)
            return blame(reading, entry->key, "%.60s is set again on line %d; keep one of the two",
                         entry->key, entry->line);
        if (words_find(keys, entry->key) >= 0)
            continue;
        error_set(reading->error, EXIT_BAD_INPUT, "unknown key '%.60s'", entry->key);
        error_suggest(reading->error, entry->key, keys);
        return locate_key(reading, entry->key);
    }
    return true;
}

/* The items between commas, ending with NULL; none if the key is not given. */
static const char **list_of(const struct reading *reading, const char *key)
{
    char *rest = value_of(reading, key, "");
    const char **items = pool_allocate(reading->pool, strlen(rest) + 2, sizeof(char *));
    for (int count = 0; rest && *rest;)
        items[count++] = text_unquote(strsep(&rest, ","));
    return items;
}

static bool read_type(const struct reading *reading, enum field_type *type,
                      const char *const **categories)
{
    const char *const *names = WORDS("real", "integer", "switch", "category");
    const char **listed = list_of(reading, "categories");
    const char *written = value_of(reading, "type", *listed ? "category" : "real");
    int found = words_find(names, written);
    *type = (enum field_type)found;
    *categories = *listed ? listed : NULL;
    if (found < 0)
        return blame(reading, "type", "type = %.60s: write real, integer or switch", written);
    return (found == FIELD_CATEGORY) == (*listed != NULL) ||
           blame(reading, "type",
                 "a category needs `categories = a, b`, which no other type takes");
}

static bool read_bound(const char *text, double *bound)
{
    if (text_same(text + (*text == '-'), "inf"))
        return true;
    const char *rest = text_number(text, bound);
    return rest && !*rest;
}

static bool read_parameter(const struct reading *reading, struct parameter *field)
{
    *field = (struct parameter){
        reading->name, reading->model->study.parameter_count * sizeof(double),
        .unit = value_of(reading, "unit", NULL), value_of(reading, "default", NULL),
        .help = value_of(reading, "help", reading->name)};
    if (!check_keys(reading, WORDS("default", "unit", "help", "type", "categories", "range")) ||
        !read_type(reading, &field->type, &field->categories))
        return false;
    if (!field->initial || !*field->initial)
        return blame(reading, "default", "the parameter needs `default = ...`");
    field->high = field->type == FIELD_INTEGER ? 2e9 : INFINITY;
    field->low = -field->high;
    const char **range = list_of(reading, "range");
    return !*range ||
           (words_count(range) == 2 && read_bound(range[0], &field->low) &&
            read_bound(range[1], &field->high)) ||
           blame(reading, "range",
                 "write range = LOW, HIGH in the parameter's unit, with inf for no bound");
}

static bool read_output(const struct reading *reading, struct output *field)
{
    struct model *model = reading->model;
    *field = (struct output){reading->name, .unit = value_of(reading, "unit", NULL),
                             value_of(reading, "help", reading->name),
                             .headline = model->study.output_count == 0};
    if (!check_keys(reading, WORDS("unit", "help", "type", "categories", "length", "dimension",
                                   "pattern")) ||
        !read_type(reading, &field->type, &field->categories))
        return false;
    const char *written = value_of(reading, "length", NULL);
    uint64_t length = 0;
    if (written &&
        !(text_whole_number(written, &length) && length > 0 && length <= ROW_VALUE_LIMIT))
        return blame(reading, "length", "write a length from 1 to %g", ROW_VALUE_LIMIT);
    field->length = (int)length;
    field->dimension = value_of(
        reading, "dimension", written ? pool_print(reading->pool, "%s_index", field->name) : NULL);
    const char *pattern = value_of(reading, "pattern", NULL);
    return !pattern ||
           printout_compile(pattern, reading->pool, &model->patterns[model->study.output_count],
                            reading->error) ||
           locate_key(reading, "pattern");
}

static bool read_program(const struct reading *reading)
{
    struct model *model = reading->model;
    struct program program = {value_of(reading, "command", NULL), list_of(reading, "template"),
                              list_of(reading, "files")};
    const char *serve = value_of(reading, "serve", NULL);
    char *results = value_of(reading, "results", NULL);
    if (!program.command == !serve)
        return blame(reading, "serve", "[model] needs either `command = ...` or `serve = ...`");
    bool has_patterns = false;
    for (int i = 0; i < model->study.output_count; i++)
        has_patterns |= model->patterns[i] != NULL;
    if (serve && (*program.templates || results || has_patterns))
        return blame(reading, "serve",
                     "under serve all values travel as JSON; `template`, `results` "
                     "and `pattern` are for a command");
    model->kind = serve ? MODEL_SERVE : MODEL_COMMAND;
    model->results = results ? text_unquote(results) : NULL;
    program.command = serve ? serve : program.command;
    return program_prepare(model, &program, reading->path, reading->pool, reading->error) ||
           locate_key(reading, serve ? "serve" : "command");
}

static bool read_model(const struct reading *reading)
{
    struct study *study = &reading->model->study;
    bool is_python = reading->model->kind == MODEL_PYTHON;
    study->name = value_of(reading, "name", NULL);
    study->help = value_of(reading, "help", study->name);
    study->noisy = value_of(reading, "noisy", NULL);
    study->one_by_one = !value_of(reading, "vectorised", NULL);
    study->parameters_size = (study->parameter_count + 1) * sizeof(double);
    return check_keys(reading, is_python ? WORDS("name", "help", "noisy", "vectorised")
                                         : WORDS("name", "help", "command", "serve", "template",
                                                 "files", "results")) &&
           (study->name || blame(reading, "name", "[model] needs `name = ...`")) &&
           (is_python || read_program(reading));
}

/* Which kind of section this is, or -1. */
static int open_section(struct reading *reading)
{
    char *header = pool_print(reading->pool, "%s", reading->entries.case_names[reading->section]);
    const char *kind = strsep(&header, " \t");
    reading->name = header ? text_trim(header) : "";
    int found = words_find(WORDS("model", "parameter", "output", "signal"), kind);
    bool suits = found != OF_SIGNAL || reading->model->kind == MODEL_PYTHON;
    return suits && (found == OF_MODEL) == !*reading->name ? found : -1;
}

bool model_read(struct model *model, const char *path, const char *text, struct pool *pool,
                struct error *error)
{
    struct reading reading = {model, path, .pool = pool, error};
    if (!entries_read_model(path, text, pool, &reading.entries, error))
        return false;
    int count = reading.entries.case_count;
    struct parameter *parameters = pool_allocate(pool, count, sizeof *parameters);
    struct output *outputs = pool_allocate(pool, count, sizeof *outputs);
    struct signal *signals = pool_allocate(pool, count, sizeof *signals);
    struct study *study = &model->study;
    *study = (struct study){.version = 1,
                            .isolated = true,
                            .parameters = parameters,
                            .outputs = outputs,
                            .signals = signals};
    model->patterns = pool_allocate(pool, count, sizeof(regex_t *));
    model->advice = "";

    int own = -1;
    for (; reading.section < count; reading.section++) {
        int kind = open_section(&reading);
        if (kind < 0 || (kind == OF_MODEL && own >= 0))
            return blame(&reading, "",
                         "[%.60s]: a model file has one [model], and sections [parameter "
                         "NAME] and [output NAME]",
                         reading.entries.case_names[reading.section]);
        if ((kind == OF_PARAMETER &&
             !read_parameter(&reading, &parameters[study->parameter_count])) ||
            (kind == OF_OUTPUT && !read_output(&reading, &outputs[study->output_count])))
            return false;
        if (kind == OF_SIGNAL)
            signals[study->signal_count++] =
                (struct signal){reading.name, value_of(&reading, "unit", NULL),
                                value_of(&reading, "help", reading.name)};
        study->parameter_count += kind == OF_PARAMETER;
        study->output_count += kind == OF_OUTPUT;
        own = kind == OF_MODEL ? reading.section : own;
    }
    reading.section = own;
    return own >= 0 ? read_model(&reading)
                    : refuse(error, "%s: a model file needs a [model] section", path);
}
