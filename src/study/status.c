/* The statuses' names, as results store them. */
#include "src/study/status.h"

#define COMMON_NAMES "ok", "non_finite", "invalid_draw", "not_run", "not_needed", "model_error"

const char *const status_names[RUN_STATUS_COUNT + 1] = {COMMON_NAMES, "timed_out", NULL};

const char *const *status_names_of(const struct study *study)
{
    static const char *const common[] = {COMMON_NAMES, NULL};
    return study->isolated ? status_names : common;
}
