/* From the journal to a result file. */
#pragma once

#include "src/methods/method.h"
#include "src/result/provenance.h"

struct result_source {
    const struct journal *journal;
    enum isa isa;
    const struct provenance *provenance;
    const struct stage *stages; /* each point's last, or NULL if runs did not come in stages */
    bool statistics_only;
    bool *has_warnings; /* set if the result has any; may be NULL */
};

/* The file appears whole or not at all. A stop signal abandons it, with EXIT_STOPPED. */
bool result_write(const char *path, const struct result_source *source, struct error *error);

/* Roughly the bytes that the file takes, and the journal beside it, if every run is needed. */
double result_size(const struct plan *plan);
double journal_size(const struct plan *plan);
