/* Picks a study by its name. */
#pragma once

#include "src/study/study.h"

/* `studies` ends with NULL. Of two with one name, the first counts. */
bool study_find(const struct study *const *studies, const char *name, const struct study **study,
                struct error *error);
