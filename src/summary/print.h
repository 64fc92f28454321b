/* A result's statistics on standard output, and its warnings on standard error. */
#pragma once

#include "src/result/summary.h"

enum summary_style { SUMMARY_HEADLINES, SUMMARY_TEXT, SUMMARY_CSV, SUMMARY_JSON };

bool summary_print(const char *path, enum summary_style style, struct error *error);

/* The warnings alone. */
bool summary_warn(const char *path, struct error *error);

bool summary_text(const struct summary *summary, bool headlines_only, struct error *error);
