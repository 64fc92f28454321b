/* The one place where the engine knows studies by name. */
#include "src/registry/registry.h"

#include "src/base/text.h"

#define STUDY(name) extern const struct study name##_study;
#include "src/studies/list.h"
#undef STUDY

/* A plugin's study comes first. It then hides a built-in one of its name, so that no study added in
 * a later release can break it. */
static const struct study *studies[] = {
    NULL,
#define STUDY(name) &name##_study,
#include "src/studies/list.h"
#undef STUDY
    NULL,
};

const struct study *const *registry_studies(void)
{
    return studies[0] ? studies : studies + 1;
}

bool registry_find(const char *name, const struct study **study, struct error *error)
{
    const char *names[COUNT_OF(studies)] = {0};
    const struct study *const *known = registry_studies();
    for (int i = 0; known[i]; i++)
        names[i] = known[i]->name;
    int found = words_find(names, name);
    if (found >= 0) {
        *study = known[found];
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
    studies[0] = study;
    return true;
}
