/* A result's statistics on standard output, and its warnings on standard error. */
#pragma once

#include "src/result/summary.h"

#include <stdio.h>

enum summary_style { SUMMARY_HEADLINES, SUMMARY_TEXT, SUMMARY_CSV, SUMMARY_JSON };

struct summary_request {
    enum summary_style style;
    const char *const *outputs; /* the only ones to print, ending with NULL; or none */
    bool require;               /* to fail with EXIT_NOT_MET unless every requirement is met */
};

bool summary_print(const char *path, struct summary_request request, struct error *error);

/* The warnings alone. */
bool summary_warn(const char *path, struct error *error);

/* Writes a row for each run of a result, as CSV. */
bool summary_export(const char *path, FILE *to, struct error *error);
