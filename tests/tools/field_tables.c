/* usage: field-tables FOLDER
 * Rewrites the tables between the two marks in each study's page there, from its field tables. */
#include "src/base/files.h"
#include "src/registry/field_text.h"
#include "src/registry/registry.h"

#include <stdio.h>

#define START "<!-- fields -->\n"
#define END "<!-- end fields -->"

static void print_tables(FILE *page, const struct study *study, struct pool *pool)
{
    fputs("| parameter | default | takes | meaning |\n|---|---|---|---|\n", page);
    for (int i = 0; i < study->parameter_count; i++) {
        const struct parameter *field = &study->parameters[i];
        fprintf(page, "| `%s` | %s | %s | %s |\n", field->name, parameter_default(field, pool),
                parameter_choices(field, pool), field->help);
    }
    fputs("\n| output | form | meaning |\n|---|---|---|\n", page);
    for (int i = 0; i < study->output_count; i++) {
        const struct output *field = &study->outputs[i];
        fprintf(page, "| `%s` | %s | %s |\n", field->name, output_form(field, pool), field->help);
    }
}

static bool renew(const char *path, const struct study *study, struct pool *pool,
                  struct error *error)
{
    struct buffer old = {0};
    bool read = file_read(path, 1 << 20, &old, error);
    const char *text = pool_take(pool, &old);
    const char *start = strstr(text, START);
    const char *end = start ? strstr(start, END) : NULL;
    FILE *page = end ? fopen(path, "w") : NULL;
    if (!page)
        return read && fail(error, "%s: lacks the marks, or cannot be written", path);
    fprintf(page, "%.*s" START, (int)(start - text), text);
    print_tables(page, study, pool);
    fputs(end, page);
    return fclose(page) == 0 || fail(error, "%s: cannot write it", path);
}

int main(int argc, char **argv)
{
    struct pool pool = {0};
    struct error error;
    int status = argc == 2 ? EXIT_DONE : EXIT_BAD_INPUT;
    for (const struct study *const *study = registry_studies(); *study && argc == 2; study++) {
        if (!renew(pool_print(&pool, "%s/%s.md", argv[1], (*study)->name), *study, &pool, &error)) {
            notice("%s", error.message);
            status = EXIT_FAILED;
        }
    }
    pool_free(&pool);
    return status;
}
