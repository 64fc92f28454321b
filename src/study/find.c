/* Picks a study by its name, or suggests one. */
#include "src/study/find.h"

#include "src/base/text.h"

bool study_find(const struct study *const *studies, const char *name, const struct study **study,
                struct error *error)
{
    struct buffer list = {0};
    for (const struct study *const *each = studies; *each; each++)
        buffer_append(&list, &(*each)->name, sizeof(char *));
    buffer_append(&list, &(char *){NULL}, sizeof(char *));
    const char *const *names = (const char *const *)list.data;
    int found = words_find(names, name);
    if (found >= 0) {
        *study = studies[found];
    } else {
        error_set(error, EXIT_BAD_INPUT, "unknown study '%.60s'", name);
        error_suggest(error, name, names);
        error_append(error, " (a plugin's study needs --plugin LIB.so)");
    }
    buffer_free(&list);
    return found >= 0;
}
