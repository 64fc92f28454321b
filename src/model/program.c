/* Splits the command, finds the program and the files, and lays out a run's folder. */
#include "src/model/program.h"

#include "src/base/files.h"
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/base/tree.h"
#include "src/model/placeholders.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Words are separated by blanks, outside single or double quotes. */
static bool split_command(const char *command, struct pool *pool, const char ***words,
                          struct error *error)
{
    *words = pool_allocate(pool, strlen(command) + 1, sizeof(char *));
    char *to = pool_allocate(pool, strlen(command) + 1, 1);
    int count = 0;
    for (const char *at = command; *(at += strspn(at, " \t")); to++) {
        if (strchr("|<>&", *at) || strncmp(at, "2>", 2) == 0)
            return refuse(error,
                          "no shell reads the command, so '%.20s' would be an argument; put "
                          "the pipe or redirection in a script, and name that",
                          at);
        (*words)[count++] = to;
        char quote = 0;
        for (; *at && (quote || !strchr(" \t", *at)); at++) {
            const char *end = strncmp(at, "{{", 2) == 0 ? strstr(at, "}}") : NULL;
            while (end && at < end)
                *to++ = *at++;
            if (quote ? *at == quote : *at == '"' || *at == '\'')
                quote = (char)(quote ? 0 : *at);
            else
                *to++ = *at;
        }
        if (quote)
            return refuse(error, "the closing %c is missing", quote);
    }
    return count > 0 || refuse(error, "the command is empty");
}

/* Links are left as they are: a virtual environment's python is one. */
static char *absolute(const char *folder, const char *path, struct pool *pool)
{
    char *here = getcwd(NULL, 0);
    char *whole = *path == '/'     ? pool_print(pool, "%s", path)
                  : *folder == '/' ? pool_print(pool, "%s%s", folder, path)
                                   : pool_print(pool, "%s/%s%s", here ? here : ".", folder, path);
    free(here);
    return whole;
}

static bool is_program(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && access(path, X_OK) == 0;
}

static bool find_program(const char **program, const char *folder, struct pool *pool,
                         struct error *error)
{
    const char *name = *program;
    const char *beside = *program = absolute(folder, name, pool);
    const char *listed = getenv("PATH");
    char *rest =
        strchr(name, '/') ? NULL : pool_print(pool, "%s", listed ? listed : "/usr/bin:/bin");
    while (!is_program(*program) && rest) {
        const char *place = strsep(&rest, ":");
        *program = absolute(pool_print(pool, "%s/", *place ? place : "."), name, pool);
    }
    if (is_program(*program))
        return true;
    if (file_exists(beside))
        return refuse(error,
                      "%s is not executable; use chmod +x, or put its interpreter first and "
                      "list it under `files`",
                      name);
    return refuse(error, "there is no program %.200s in the model file's folder%s", name,
                  strchr(name, '/') ? "" : ", nor on PATH");
}

static bool is_supplied(const struct model *model, const char *name)
{
    for (int i = 0; i < model->supply_count; i++)
        if (strcmp(model->supplies[i].name, name) == 0)
            return true;
    return false;
}

static bool add_supply(struct model *model, char *path, bool is_template, struct pool *pool,
                       struct error *error)
{
    for (size_t end = strlen(path); end > 1 && path[end - 1] == '/';)
        path[--end] = 0;
    char *name = pool_print(pool, "%s", strrchr(path, '/') + 1);
    char *ending = strrchr(name, '.');
    if (is_template && ending && ending > name && strcmp(ending, ".in") == 0)
        *ending = 0;
    if (strspn(name, ".") == strlen(name))
        return refuse(error, "%s: name a file or a folder by its own name", path);
    if (is_supplied(model, name))
        return refuse(error, "two files would be %s in a run's folder; rename one", name);
    struct buffer bytes = {0};
    bool is_read = sources_add(model->sources, path, pool, error) &&
                   (!is_template || file_read(path, TABLE_BYTE_LIMIT, &bytes, error));
    size_t size = bytes.size;
    const char *text = is_template && is_read ? pool_take(pool, &bytes) : NULL;
    buffer_free(&bytes);
    model->supplies[model->supply_count++] = (struct supply){name, path, text};
    return is_read && (!text || strlen(text) == size ||
                       refuse(error, "%s: a template must be plain text", path));
}

/* Runs share what lies outside their folders, so one could read what another wrote there. */
static bool check_results(const struct model *model, struct pool *pool, struct error *error)
{
    char *rest = model->results ? pool_print(pool, "%s", model->results) : NULL;
    bool is_own = !rest || *rest != '/';
    for (const char *part; is_own && (part = strsep(&rest, "/"));)
        is_own = strcmp(part, "..") != 0 && !is_supplied(model, part);
    return is_own || refuse(error,
                            "results = %.200s could be left from another run; name a new file in "
                            "the run's own folder, and not one among `files` or `template`",
                            model->results);
}

/* A script that an interpreter is given by its full path is part of the model. */
static bool add_script(struct model *model, struct pool *pool, struct error *error)
{
    const char **word = model->words + 1;
    while (*word && **word == '-')
        word++;
    struct stat facts;
    return !*word || **word != '/' || stat(*word, &facts) != 0 || !S_ISREG(facts.st_mode) ||
           sources_add(model->sources, *word, pool, error);
}

/* A parameter that reaches the program nowhere would be swept or drawn to no effect. */
static bool check_placeholders(struct model *model, struct pool *pool, struct error *error)
{
    struct study *study = &model->study;
    bool *is_used = pool_allocate(pool, study->parameter_count + 1, sizeof(bool));
    for (const char **word = model->words + 1; *word; word++) {
        if (model->kind == MODEL_SERVE && strstr(*word, "{{"))
            return refuse(error,
                          "under serve the parameters and the seed come as JSON, not as {{NAME}}");
        if (!placeholders_find(study, *word, is_used, error))
            return false;
    }
    for (const struct supply *each = model->supplies; each < model->supplies + model->supply_count;
         each++)
        if (each->text && !placeholders_find(study, each->text, is_used, error))
            return locate(error, "%s: ", each->path);
    study->noisy = model->kind == MODEL_SERVE || is_used[study->parameter_count];
    for (int i = 0; model->kind == MODEL_COMMAND && i < study->parameter_count; i++)
        if (!is_used[i])
            return refuse(error,
                          "{{%s}} stands neither in the command nor in a template, so the "
                          "program would never see it",
                          study->parameters[i].name);
    return true;
}

bool program_prepare(struct model *model, const struct program *program, const char *model_path,
                     struct pool *pool, struct error *error)
{
    const char *folder = file_folder(pool, model_path);
    if (!split_command(program->command, pool, &model->words, error) ||
        !find_program(&model->words[0], folder, pool, error) ||
        !sources_add(model->sources, model->words[0], pool, error) ||
        !add_script(model, pool, error))
        return false;
    int templates = words_count(program->templates);
    int count = templates + words_count(program->files);
    model->supplies = pool_allocate(pool, count, sizeof(struct supply));
    for (int i = 0; i < count; i++) {
        const char *path = i < templates ? program->templates[i] : program->files[i - templates];
        if (!add_supply(model, absolute(folder, path, pool), i < templates, pool, error))
            return false;
    }
    for (const char **word = model->words + 1; *word; word++) {
        const char *name = *word + (strncmp(*word, "./", 2) == 0 ? 2 : 0);
        if (*name && !strchr(name, '/') && !is_supplied(model, name) &&
            file_exists(absolute(folder, name, pool)))
            model->advice = pool_print(pool,
                                       "It runs in a folder of its own; if it reads %s, list that "
                                       "under `files`.\n",
                                       name);
    }
    return check_results(model, pool, error) && check_placeholders(model, pool, error);
}

bool program_furnish(const struct batch *batch, int run, const char *folder)
{
    const struct model *model = (const struct model *)batch->study;
    struct pool pool = {0};
    bool made = tree_clear(folder);
    for (const struct supply *each = model->supplies;
         made && each < model->supplies + model->supply_count; each++) {
        const char *path = pool_print(&pool, "%s/%s", folder, each->name);
        const char *text = each->text ? placeholders_fill(batch, run, each->text, &pool) : NULL;
        made = text ? file_create(path, text, strlen(text), 0666) : symlink(each->path, path) == 0;
    }
    pool_free(&pool);
    return made;
}
