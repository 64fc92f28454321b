/* A campaign's files on rank 0: whether to start, resume, extend or refuse, and how to finish. */
#pragma once

#include "src/base/replace.h"
#include "src/driver/schedule.h"
#include "src/result/provenance.h"

struct campaign {
    const struct plan *plan;
    enum isa isa;
    const char *output;
    bool force, quiet, retry_failed;
    bool from_shards; /* its runs will all be imported, so it never builds on what is there */

    struct pool pool;
    const char *identity;
    struct replacement file;
    bool has_journal;
    struct journal journal;
    bool already_finished;
    bool has_warnings; /* the result that it wrote */
    bool judges_again; /* its result has other requirements */
};

/* The identity of the journal at an output, or else of the result unless that is to be replaced;
 * NULL if there is none to read. It is false only for a fault of the file system. */
bool campaign_stored_identity(const char *output, bool force, struct pool *pool,
                              const char **identity, struct error *error);

/* Takes the lock and leaves the journal holding every run that need not be done again. */
bool campaign_open(struct campaign *campaign, struct error *error);

/* Writes the result from a finished schedule, and removes the journal. */
bool campaign_finish(struct campaign *campaign, const struct schedule *schedule,
                     const struct provenance *provenance, struct error *error);

void campaign_close(struct campaign *campaign);

char *campaign_journal_path(struct pool *pool, const char *output);
