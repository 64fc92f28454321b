/* The files that `shoal replay` and `shoal locate` write. */
#pragma once

#include "src/result/provenance.h"
#include "src/runs/rows.h"
#include "src/study/trace.h"

struct replay {
    const struct plan *plan;
    uint64_t point, run;
    const double *outcome; /* of the point, or NULL */
    const struct rows *row;
    const struct trace *trace;
    const char *reproduced; /* "yes", "no" or "unchecked" */
};

bool replay_write(const char *path, const struct replay *replay,
                  const struct provenance *provenance, struct error *error);

bool survey_write(const char *path, const struct plan *plan, const struct located_survey *survey,
                  const struct provenance *provenance, struct error *error);
