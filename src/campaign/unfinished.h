/* An unfinished campaign, as the commands that only read meet it: by its journal. */
#pragma once

#include "src/campaign/request.h"
#include "src/journal/journal.h"

/* The journal that a path names, or that stands in for a result not yet written; or NULL. */
const char *unfinished_journal(const char *path, struct pool *pool);

/* Makes the plan of an open journal's experiment, and attaches the journal to it. */
bool unfinished_plan(const struct request *request, struct journal *journal, struct plan *plan,
                     struct error *error);
