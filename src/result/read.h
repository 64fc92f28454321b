/* Result files, read back for their experiment and their runs. */
#pragma once

#include "src/journal/journal.h"

struct result;

/* What every result says about itself, whether or not its study is at hand. */
struct result_facts {
    const char *path;
    const char *identity;
    uint64_t runs;
    struct shard shard;
    const char **warnings; /* ends with NULL */
    const char *failures;  /* see src/journal/failures.h; "" for none */
    bool was_retried;
    const char **requirements, **requirement_texts; /* their names end with NULL */
};

/* Refuses all but a whole result in a format that this release reads. NULL on failure. */
struct result *result_open(const char *path, struct error *error);
void result_close(struct result *result);
const struct result_facts *result_facts(const struct result *result);

/* The plan of the stored experiment, which the result owns. Its study must be among `studies`: a
 * plugin is never loaded on a file's word. NULL on failure. */
const struct plan *result_plan(struct result *result, const struct study *const *studies,
                               struct error *error);

/* Reads stored runs into rows, by that plan. */
bool result_read_rows(struct result *result, struct block block, const struct rows *rows,
                      struct error *error);

/* What a point's preliminary runs found; NULL, which is no fault, if the plan has none. */
bool result_read_outcome(struct result *result, uint64_t point, const double **outcome,
                         struct error *error);

/* Appends the result's runs to a journal of the same campaign, but for those that it has. */
bool result_import(struct result *result, struct journal *journal, enum isa isa,
                   struct error *error);
