/* The one place where the engine knows studies by name. */
#include "src/registry/registry.h"

#define STUDY(name) extern const struct study name##_study;
#include "src/studies/list.h"
#undef STUDY

enum { ADDED_LIMIT = 64 };

/* A plugin's studies come first. They then hide built-in ones of their names, so that no study
 * added in a later release can break them. */
static const struct study *studies[] = {
    [ADDED_LIMIT - 1] = NULL,
#define STUDY(name) &name##_study,
#include "src/studies/list.h"
#undef STUDY
    NULL,
};
static int added;

const struct study *const *registry_studies(void)
{
    return studies + ADDED_LIMIT - added;
}

bool registry_add(const struct study *study, struct error *error)
{
    if (!registry_check(study, error))
        return false;
    if (added == ADDED_LIMIT)
        return refuse(error, "more than %d models in one file", ADDED_LIMIT);
    studies[ADDED_LIMIT - ++added] = study;
    return true;
}
