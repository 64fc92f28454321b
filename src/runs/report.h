/* What is kept of a run that failed in a user's own simulator, on its way to rank 0. */
#pragma once

#include "src/plan/plan.h"

enum { REPORTS_PER_STATUS = 3 };

struct report {
    enum run_status status;
    const char *text;        /* a line that starts with the status's name, then indented lines */
    const char *folder_name; /* for a copy of its folder */
    struct reader folder;    /* see tree_pack; empty for none */
};

/* `folder` may be NULL. An extra simulation is one that a method adds to a run. */
struct failed_run {
    uint64_t point, run;
    bool is_extra;
    enum run_status status;
    const char *why, *folder;
};

void report_pack(const struct plan *plan, const struct failed_run *failed, struct buffer *bytes);

/* The next report in the bytes, or false. */
bool report_unpack(struct reader *reader, struct pool *pool, struct report *report);
