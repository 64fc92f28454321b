/* From records back to rows and tallies. */
#include "src/journal/cursor.h"

#include <math.h>

struct cursor cursor_create(const struct journal *journal)
{
    return (struct cursor){journal, rows_create(journal->plan)};
}

void cursor_free(struct cursor *cursor)
{
    rows_free(&cursor->rows);
    buffer_free(&cursor->entries);
    buffer_free(&cursor->payload);
}

void cursor_start(struct cursor *cursor, uint64_t point)
{
    cursor->entry_count = journal_entries(cursor->journal, point, &cursor->entries);
    cursor->next_entry = 0;
    cursor->loaded = false;
    cursor->end = UINT64_MAX;
}

static const struct journal_entry *entry_at(const struct cursor *cursor, size_t index)
{
    return (const struct journal_entry *)cursor->entries.data + index;
}

static void fill_absent(const struct cursor *cursor, size_t row, size_t count,
                        enum run_status absent)
{
    memset(cursor->rows.status + row, (int)absent, count);
    for (int column = 0; column < cursor->journal->plan->column_count; column++)
        for (size_t i = row; i < row + count; i++)
            rows_column(&cursor->rows, column)[i] = NAN;
}

static void copy_loaded(const struct cursor *cursor, size_t row, size_t skipped, size_t count)
{
    size_t stored = entry_at(cursor, cursor->next_entry - 1)->block.count;
    const char *from = cursor->payload.data;
    for (int column = 0; column < cursor->journal->plan->column_count; column++) {
        memcpy(rows_column(&cursor->rows, column) + row, from + skipped * sizeof(double),
               count * sizeof(double));
        from += stored * sizeof(double);
    }
    memcpy(cursor->rows.status + row, from + skipped, count);
}

static void skip_before(struct cursor *cursor, uint64_t first)
{
    for (; cursor->next_entry < cursor->entry_count; cursor->next_entry++) {
        struct block block = entry_at(cursor, cursor->next_entry)->block;
        if (block.first + block.count > first)
            return;
        cursor->loaded = false;
    }
}

bool cursor_read(struct cursor *cursor, uint64_t first, size_t count, enum run_status absent,
                 struct error *error)
{
    uint64_t end = first + count;
    if (end > cursor->end) {
        end = first > cursor->end ? first : cursor->end;
        fill_absent(cursor, end - first, first + count - end, absent);
    }
    skip_before(cursor, first);
    for (uint64_t at = first; at < end;) {
        struct block loaded =
            cursor->loaded ? entry_at(cursor, cursor->next_entry - 1)->block : (struct block){0};
        uint64_t next = cursor->next_entry < cursor->entry_count
                            ? entry_at(cursor, cursor->next_entry)->block.first
                            : end;
        uint64_t until = at;
        if (at < loaded.first + loaded.count) {
            until = loaded.first + loaded.count < end ? loaded.first + loaded.count : end;
            copy_loaded(cursor, at - first, at - loaded.first, until - at);
        } else if (at < next) {
            until = next < end ? next : end;
            fill_absent(cursor, at - first, until - at, absent);
        } else if (journal_read(cursor->journal, entry_at(cursor, cursor->next_entry++),
                                &cursor->payload, error)) {
            cursor->loaded = true;
        } else {
            return false;
        }
        at = until;
    }
    return true;
}

static bool merge_tallies(struct cursor *cursor, uint64_t end, struct tally *tally,
                          struct error *error)
{
    for (size_t i = 0; i < cursor->entry_count && entry_at(cursor, i)->block.first < end; i++) {
        if (!journal_read(cursor->journal, entry_at(cursor, i), &cursor->payload, error))
            return false;
        if (!tally_merge_packed(tally, cursor->payload.data, cursor->payload.size))
            return fail(error, "%s: a block does not fit this experiment; remove it to start over",
                        cursor->journal->path);
    }
    return true;
}

bool cursor_tally(struct cursor *cursor, uint64_t point, uint64_t end, struct tally *tally,
                  struct error *error)
{
    tally_clear(tally);
    tally->point = point;
    cursor_start(cursor, point);
    if (tally->plan->settings->store == STORE_SUMMARY)
        return merge_tallies(cursor, end, tally, error);
    for (uint64_t first = 0; first < end; first += cursor->rows.capacity) {
        size_t count = end - first < cursor->rows.capacity ? end - first : cursor->rows.capacity;
        if (!cursor_read(cursor, first, count, RUN_NOT_RUN, error))
            return false;
        tally_add(tally, first, count, &cursor->rows, NULL);
    }
    return true;
}

bool cursor_outcome(struct cursor *cursor, uint64_t point, double *outcome, struct error *error)
{
    const struct journal *journal = cursor->journal;
    const struct journal_entry *entries = (const struct journal_entry *)journal->outcomes.data;
    size_t size = journal->plan->needs.outcome_values * sizeof(double);
    for (size_t i = 0; i < journal->outcomes.size / sizeof *entries; i++) {
        if (entries[i].block.point != point || entries[i].campaign != journal->campaign ||
            entries[i].size != size)
            continue;
        cursor->loaded = false;
        if (!journal_read(journal, &entries[i], &cursor->payload, error))
            return false;
        memcpy(outcome, cursor->payload.data, size);
        break;
    }
    return true;
}
