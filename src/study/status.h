/* How a run ended. */
#pragma once

#include "src/study/study.h"

extern const char *const status_names[RUN_STATUS_COUNT + 1];

/* Those that a study's files list. */
const char *const *status_names_of(const struct study *study);

static inline int status_count_of(const struct study *study)
{
    return study->isolated ? RUN_STATUS_COUNT : RUN_TIMED_OUT;
}

static inline bool status_was_run(enum run_status status)
{
    return status != RUN_NOT_RUN && status != RUN_NOT_NEEDED;
}

static inline bool status_is_failure(enum run_status status)
{
    return status != RUN_OK && status_was_run(status);
}
