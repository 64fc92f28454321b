/* Failed runs of a user's own simulator: the reports of the first few, and trying them again.
 *
 * A journal's and a result's `failures` are the texts of reports, one after the other. */
#pragma once

#include "src/journal/journal.h"
#include "src/runs/report.h"

/* Of the first report in such a text. */
size_t failure_length(const char *failures);

/* Keeps those of these packed reports that are among the first few, each with its folder. */
bool failures_keep(struct journal *journal, struct reader reports, struct error *error);

/* Takes over what a result says of its failures. */
bool failures_import(struct journal *journal, const char *failures, bool was_retried,
                     struct error *error);

/* Drops the runs that ended in a model_error or timed out, and with them the reports. */
bool failures_retract(struct journal *journal, uint64_t *count, struct error *error);
