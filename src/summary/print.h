/* A result's statistics on standard output. */
#pragma once

#include "src/result/summary.h"

enum summary_style { SUMMARY_HEADLINES, SUMMARY_TEXT, SUMMARY_CSV, SUMMARY_JSON };

bool summary_print(const char *path, enum summary_style style, struct error *error);

bool summary_text(const struct summary *summary, bool headlines_only, struct error *error);
