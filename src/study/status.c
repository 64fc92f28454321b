/* The statuses' names, as results store them. */
#include "src/study/status.h"

const char *const status_names[RUN_STATUS_COUNT + 1] = {
    "ok", "non_finite", "invalid_draw", "not_run", "not_needed", "model_error", NULL};
