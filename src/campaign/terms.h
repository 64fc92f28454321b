/* All that the ranks of a job must have in common, as `key = value` lines like an identity's. */
#pragma once

#include "src/campaign/request.h"

/* `plan` is NULL for a rank that could not make one. */
char *terms_of(const struct request *request, const struct plan *plan, struct pool *pool);
