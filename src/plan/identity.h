/* What makes two campaigns the same: `key = value` lines, the same for any layout of the file.
 *
 * Journals and results store this text, so its spelling is part of their formats. It leaves out
 * what is at its default, so that a parameter added later changes no identity, and `runs` wherever
 * a campaign can be extended. */
#pragma once

#include "src/plan/plan.h"

char *identity_of(const struct plan *plan, struct shard shard, struct pool *pool);

bool identity_is_default(const struct parameter *field, const struct value *value,
                         struct pool *pool);

/* Appends what differs to an error, as in "seed is 2 here and 1 there". */
void identity_explain(const char *here, const char *there, struct error *error);

/* Says so if a plan is release 1's reading of its experiment. */
void identity_tell_of_release(const struct plan *plan, const char *path);

/* Refuses a file whose stored experiment, read by this Shoal, no longer has its stored identity. */
bool identity_check_model(const struct plan *plan, const char *stored, const char *path,
                          struct pool *pool, struct error *error);
