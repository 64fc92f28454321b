/* Reads a point's runs back from the journal, in order, whatever blocks they came in. */
#pragma once

#include "src/journal/journal.h"

struct cursor {
    const struct journal *journal;
    struct rows rows; /* the last that were read */
    struct buffer entries;
    size_t entry_count, next_entry;
    struct buffer payload; /* of the entry before next_entry, if `loaded` */
    bool loaded;
    uint64_t end; /* runs from here on count as absent; cursor_start sets no limit */
};

struct cursor cursor_create(const struct journal *journal);
void cursor_free(struct cursor *cursor);
void cursor_start(struct cursor *cursor, uint64_t point);

/* Reads up to rows.capacity runs, later than those before. Runs that the journal lacks get the
 * status `absent` and missing values. */
bool cursor_read(struct cursor *cursor, uint64_t first, size_t count, enum run_status absent,
                 struct error *error);

/* Clears the tally and fills it with the point's runs below `end`, without their baseline unless
 * the journal holds tallies. */
bool cursor_tally(struct cursor *cursor, uint64_t point, uint64_t end, struct tally *tally,
                  struct error *error);

/* Copies a point's outcome, if the journal has one. */
bool cursor_outcome(struct cursor *cursor, uint64_t point, double *outcome, struct error *error);
