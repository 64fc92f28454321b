/* Refuses names that would clash in a file, with one another or with what methods derive from them.
 */
#pragma once

#include "src/plan/plan.h"

bool names_check_study(const struct study *study, struct error *error);

/* For the user's variables and derived outputs. They may share a name with a replay's signal. */
bool names_check_plan(const struct plan *plan, struct error *error);
