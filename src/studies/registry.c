/* The one place where the engine knows studies by name. */
#include "src/studies/registry.h"

#include "src/base/text.h"

#define STUDY(name) extern const struct study name##_study;
#include "src/studies/list.h"
#undef STUDY

static const struct study *studies[] = {
#define STUDY(name) &name##_study,
#include "src/studies/list.h"
#undef STUDY
    NULL, /* a plugin's place */
    NULL,
};

const struct study *const *registry_studies(void)
{
    return studies;
}

bool registry_find(const char *name, const struct study **study, struct error *error)
{
    const char *names[COUNT_OF(studies)] = {0};
    for (int i = 0; studies[i]; i++)
        names[i] = studies[i]->name;
    int found = words_find(names, name);
    if (found >= 0) {
        *study = studies[found];
        return true;
    }
    error_set(error, EXIT_BAD_INPUT, "unknown study '%.60s'", name);
    error_suggest(error, name, names);
    error_append(error, " (a plugin's study needs --plugin LIB.so)");
    return false;
}

bool registry_add(const struct study *study, struct error *error)
{
    if (!registry_check(study, error))
        return false;
    /* Listed first, it hides a built-in study of its name, so that no later release can break it.
     */
    for (int i = COUNT_OF(studies) - 2; i > 0; i--)
        studies[i] = studies[i - 1];
    studies[0] = study;
    return true;
}
