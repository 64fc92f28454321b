/* OUT.nc.journal: an append-only file of checksummed records, and an index of its blocks. */
#pragma once

#include "src/journal/record.h"

struct journal_entry {
    struct block block;
    uint64_t offset; /* of its record */
    uint64_t size;   /* of its payload */
    uint32_t campaign;
    uint32_t next; /* 1 + the index of the point's entry before it, or 0 */
    bool is_retracted;
};

struct journal {
    const char *path;
    int descriptor;
    bool removed;
    uint64_t end; /* of the last sound record */
    struct buffer entries;
    struct buffer outcomes; /* entries too, of what a result says its preliminary runs found */

    /* See failures.h. */
    struct buffer failures;
    bool was_retried, has_retractions;

    /* What opening it found. */
    struct buffer opening; /* the payload of the last sound opening record, if any */
    uint64_t torn_bytes;   /* after the last sound record */
    int damaged_places;    /* before it */
    bool foreign;          /* it holds something that is no journal */

    /* Once attached. */
    const struct plan *plan;
    uint32_t campaign;
    uint32_t *latest; /* [point] as `next` above */
    uint64_t run_end; /* one past the highest run number in it */
    double synced_at;
    uint64_t synced_end;
};

/* The identity in a journal's first record, or NULL. It is false only if a read fails. */
bool journal_peek(const char *path, struct pool *pool, const char **identity, struct error *error);

/* To write, it creates the file if need be and takes its lock; nothing in it changes yet. */
bool journal_open(struct journal *journal, const char *path, bool to_write, struct error *error);
void journal_close(struct journal *journal);

/* Indexes the blocks that belong to a campaign, and returns how many belong to another. */
size_t journal_attach(struct journal *journal, const struct plan *plan, const char *identity);

/* Drops a torn tail, or with `afresh` everything, and records the experiment. */
bool journal_begin(struct journal *journal, const char *identity, bool afresh, struct error *error);

/* Whether these are whole records of its campaign. */
bool journal_accepts(const struct journal *journal, const char *records, size_t size);

/* Takes such records. They are on disk after journal_sync, which falls due every few seconds. */
bool journal_append(struct journal *journal, const char *records, size_t size, struct error *error);
bool journal_sync(struct journal *journal, struct error *error);
bool journal_sync_if_due(struct journal *journal, struct error *error);
void journal_remove(struct journal *journal);

/* Replaces `entries` by a point's, in the order of their runs and without overlaps. */
size_t journal_entries(const struct journal *journal, uint64_t point, struct buffer *entries);

/* One past the highest run number that it holds of a point. */
uint64_t journal_point_end(const struct journal *journal, uint64_t point);

/* Appends the parts of a block that the journal lacks, as blocks. */
void journal_gaps(const struct journal *journal, struct block wanted, struct buffer *gaps);

bool journal_read(const struct journal *journal, const struct journal_entry *entry,
                  struct buffer *payload, struct error *error);
