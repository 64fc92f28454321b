/* How a run ended. */
#pragma once

#include "src/study/study.h"

extern const char *const status_names[RUN_STATUS_COUNT + 1];

static inline bool status_was_run(enum run_status status)
{
    return status != RUN_NOT_RUN && status != RUN_NOT_NEEDED;
}

static inline bool status_is_failure(enum run_status status)
{
    return status != RUN_OK && status_was_run(status);
}
