/* The one place where the engine knows studies by name. */
#include "src/registry/registry.h"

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

bool registry_add(const struct study *study, struct error *error)
{
    if (!registry_check(study, error))
        return false;
    studies[0] = study;
    return true;
}
