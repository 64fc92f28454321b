/* Locks, scans and appends to the journal. */
#include "src/journal/journal.h"

#include "src/base/clock.h"
#include "src/base/files.h"
#include "src/base/replace.h"
#include "src/journal/record_file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define SYNC_SECONDS 2.0

static struct journal_entry entry_of(const struct record *record, uint64_t offset)
{
    return (struct journal_entry){
        {record->point, record->first, record->count}, offset, record->size, record->campaign};
}

static struct journal_entry *add_entry(struct journal *journal, const struct record *record,
                                       uint64_t offset)
{
    struct journal_entry *entry = buffer_extend(&journal->entries, sizeof *entry);
    *entry = entry_of(record, offset);
    return entry;
}

static int by_offset(const void *offset, const void *entry)
{
    uint64_t other = ((const struct journal_entry *)entry)->offset;
    return (*(const uint64_t *)offset > other) - (*(const uint64_t *)offset < other);
}

/* Takes note of a record that holds no runs, and is false for any other. */
static bool take_remark(struct journal *journal, const struct record *record, uint64_t start,
                        const char *payload)
{
    uint64_t offset;
    if (record->kind == RECORD_OUTCOME)
        *(struct journal_entry *)buffer_extend(&journal->outcomes, sizeof(struct journal_entry)) =
            entry_of(record, start);
    if (record->kind == RECORD_FAILURE)
        buffer_append(&journal->failures, payload, record->size);
    journal->was_retried |= record->kind == RECORD_RETRY;
    if (record->kind == RECORD_RETRY && record->size == sizeof offset && journal->entries.data) {
        memcpy(&offset, payload, sizeof offset);
        struct journal_entry *entry =
            bsearch(&offset, journal->entries.data, journal->entries.size / sizeof *entry,
                    sizeof *entry, by_offset);
        if (entry)
            entry->is_retracted = true;
        journal->has_retractions = true;
        buffer_truncate(&journal->failures, 0);
    }
    return record->kind == RECORD_FAILURE || record->kind == RECORD_RETRY ||
           record->kind == RECORD_OUTCOME;
}

static bool scan(struct journal *journal, struct error *error)
{
    struct stat facts;
    if (fstat(journal->descriptor, &facts) != 0)
        return file_fail(journal->path, "read", errno, error);
    if (!S_ISREG(facts.st_mode))
        return refuse(error, "%s: not an ordinary file", journal->path);
    struct record_file file = {journal->descriptor, facts.st_size};
    struct buffer payload = {0};
    struct record record;
    int format = JOURNAL_FORMAT;
    for (uint64_t offset = 0; offset < file.size && !file.fault && format <= JOURNAL_FORMAT;) {
        if (!record_file_read(&file, offset, &record, &payload)) {
            offset = record_file_search(&file, offset + 1);
            continue;
        }
        format = record.format;
        if (record.kind == RECORD_OPENING) {
            buffer_truncate(&journal->opening, 0);
            buffer_append(&journal->opening, payload.data, payload.size);
        } else if (!take_remark(journal, &record, offset, payload.data)) {
            add_entry(journal, &record, offset);
        }
        journal->damaged_places += offset != journal->end;
        journal->end = offset += sizeof record + record.size;
    }
    buffer_free(&payload);
    journal->torn_bytes = file.size - journal->end;
    journal->foreign = journal->end == 0 && record_file_is_foreign(&file);
    if (file.fault)
        return fail(error,
                    "%s: cannot read it: %s; it is left as it is, so run the same command again",
                    journal->path, strerror(file.fault));
    return format <= JOURNAL_FORMAT ||
           refuse(error, "%s: journal format %d is newer than this Shoal's, %d; use a newer Shoal",
                  journal->path, format, JOURNAL_FORMAT);
}

/* The kernel lets go of the lock when its holder dies. A holder that finished has removed the file,
 * so the lock only counts if the path still leads to it. */
static bool lock(struct journal *journal, struct error *error)
{
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    bool taken = fcntl(journal->descriptor, F_OFD_SETLK, &whole) == 0;
    if (!taken && errno_is_fault(errno))
        return file_fail(journal->path, "lock", errno, error);
    if (!taken && errno != EAGAIN && errno != EACCES) {
        notice("%s: this file system has no locks; start only one job on this output",
               journal->path);
        return true;
    }
    struct stat held;
    struct stat named;
    bool is_named =
        taken && fstat(journal->descriptor, &held) == 0 && stat(journal->path, &named) == 0;
    if (taken && !is_named && errno_is_fault(errno))
        return file_fail(journal->path, "lock", errno, error);
    return (is_named && held.st_ino == named.st_ino) ||
           refuse(error,
                  "%s: another shoal is already running on this output; wait for it or choose "
                  "another with -o",
                  journal->path);
}

bool journal_peek(const char *path, struct pool *pool, const char **identity, struct error *error)
{
    struct stat facts;
    struct record_file file = {open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    if (file.descriptor < 0 || fstat(file.descriptor, &facts) != 0)
        file.fault = errno_is_fault(errno) ? errno : 0;
    else if (S_ISREG(facts.st_mode))
        file.size = facts.st_size;
    struct record record;
    struct buffer payload = {0};
    bool found = record_file_read(&file, 0, &record, &payload) && record.kind == RECORD_OPENING;
    *identity =
        found ? reader_bytes(&(struct reader){payload.data, payload.size}, pool, NULL) : NULL;
    buffer_free(&payload);
    if (file.descriptor >= 0)
        close(file.descriptor);
    return !file.fault || file_fail(path, "read", file.fault, error);
}

bool journal_open(struct journal *journal, const char *path, bool to_write, struct error *error)
{
    *journal = (struct journal){.path = path, .synced_at = clock_seconds()};
    journal->descriptor =
        open(path, (to_write ? O_RDWR | O_CREAT : O_RDONLY | O_NONBLOCK) | O_CLOEXEC, 0666);
    if (journal->descriptor < 0)
        return file_fail(path, to_write ? "write" : "read", errno, error);
    if ((!to_write || lock(journal, error)) && scan(journal, error))
        return true;
    journal_close(journal);
    return false;
}

void journal_close(struct journal *journal)
{
    if (journal->descriptor >= 0)
        close(journal->descriptor);
    buffer_free(&journal->entries);
    buffer_free(&journal->outcomes);
    buffer_free(&journal->opening);
    buffer_free(&journal->failures);
    free(journal->latest);
    *journal = (struct journal){.descriptor = -1};
}

static bool is_ours(const struct journal *journal, const struct journal_entry *entry)
{
    const struct plan *plan = journal->plan;
    struct block block = entry->block;
    return entry->campaign == journal->campaign && block.point < plan->point_count &&
           block.count > 0 && !(block.first >> 48) && !(block.count >> 40) &&
           (!plan_keeps_rows(plan, block) || entry->size == block.count * record_row_size(plan));
}

static bool index_entry(struct journal *journal, struct journal_entry *entry)
{
    struct block block = entry->block;
    if (!is_ours(journal, entry))
        return false;
    entry->next = journal->latest[block.point];
    journal->latest[block.point] =
        (uint32_t)(entry - (struct journal_entry *)journal->entries.data) + 1;
    if (!block_is_preliminary(block) && block.first + block.count > journal->run_end)
        journal->run_end = block.first + block.count;
    return true;
}

size_t journal_attach(struct journal *journal, const struct plan *plan, const char *identity)
{
    journal->plan = plan;
    journal->campaign = record_checksum(identity, strlen(identity));
    journal->latest = allocate(plan->point_count, sizeof(uint32_t));
    size_t others = 0;
    for (size_t i = 0; i < journal->entries.size / sizeof(struct journal_entry); i++)
        others += !index_entry(journal, (struct journal_entry *)journal->entries.data + i);
    return others;
}

static bool fail_to_write(const struct journal *journal, struct error *error)
{
    bool is_full = errno_is_full(errno);
    return fail(
        error,
        "%s: cannot write it: %s; the finished runs are kept, so %srun the same command again",
        journal->path, strerror(errno), is_full ? "make room and " : "");
}

static bool write_at_end(struct journal *journal, const char *bytes, size_t size,
                         struct error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count =
            pwrite(journal->descriptor, bytes + done, size - done, (off_t)(journal->end + done));
        if (count < 0 && errno != EINTR)
            return fail_to_write(journal, error);
        done += count > 0 ? count : 0;
    }
    journal->end += size;
    return true;
}

bool journal_begin(struct journal *journal, const char *identity, bool afresh, struct error *error)
{
    if (afresh) {
        journal->end = journal->run_end = 0;
        buffer_truncate(&journal->entries, 0);
        buffer_truncate(&journal->outcomes, 0);
        buffer_truncate(&journal->opening, 0);
        buffer_truncate(&journal->failures, 0);
        journal->was_retried = journal->has_retractions = false;
        memset(journal->latest, 0, journal->plan->point_count * sizeof(uint32_t));
    }
    if (ftruncate(journal->descriptor, (off_t)journal->end) != 0)
        return fail_to_write(journal, error);

    struct buffer record = {0};
    record_opening(&record, journal->campaign, identity, journal->plan);
    bool is_known = journal->opening.size == record.size - sizeof(struct record) &&
                    memcmp(journal->opening.data, record.data + sizeof(struct record),
                           journal->opening.size) == 0;
    bool written = is_known || write_at_end(journal, record.data, record.size, error);
    buffer_free(&record);
    return written;
}

bool journal_accepts(const struct journal *journal, const char *records, size_t size)
{
    struct record record;
    for (size_t at = 0; at < size; at += sizeof record + record.size) {
        if (size - at < sizeof record)
            return false;
        memcpy(&record, records + at, sizeof record);
        struct journal_entry entry = entry_of(&record, 0);
        if (!record_is_sound(&record) || record.size > size - at - sizeof record ||
            !is_ours(journal, &entry))
            return false;
    }
    return true;
}

bool journal_append(struct journal *journal, const char *records, size_t size, struct error *error)
{
    uint64_t start = journal->end;
    if (!write_at_end(journal, records, size, error))
        return false;
    for (size_t at = 0; at < size;) {
        struct record record;
        memcpy(&record, records + at, sizeof record);
        if (!take_remark(journal, &record, start + at, records + at + sizeof record))
            index_entry(journal, add_entry(journal, &record, start + at));
        at += sizeof record + record.size;
    }
    return journal_sync_if_due(journal, error);
}

bool journal_sync_if_due(struct journal *journal, struct error *error)
{
    return journal->synced_end == journal->end ||
           clock_seconds() - journal->synced_at < SYNC_SECONDS || journal_sync(journal, error);
}

bool journal_sync(struct journal *journal, struct error *error)
{
    if ((fdatasync(journal->descriptor) != 0 && errno != EINVAL) ||
        (journal->synced_end == 0 && !replace_sync_name(journal->path)))
        return fail_to_write(journal, error);
    journal->synced_at = clock_seconds();
    journal->synced_end = journal->end;
    return true;
}

/* Once only: the name is then free for another process to take. */
void journal_remove(struct journal *journal)
{
    if (!journal->removed)
        unlink(journal->path);
    journal->removed = true;
}

static int by_first_run(const void *a, const void *b)
{
    const struct journal_entry *one = a;
    const struct journal_entry *other = b;
    if (one->block.first != other->block.first)
        return one->block.first < other->block.first ? -1 : 1;
    return (one->offset > other->offset) - (one->offset < other->offset);
}

size_t journal_entries(const struct journal *journal, uint64_t point, struct buffer *entries)
{
    const struct journal_entry *all = (const struct journal_entry *)journal->entries.data;
    buffer_truncate(entries, 0);
    for (uint32_t link = journal->latest[point]; link; link = all[link - 1].next)
        if (!all[link - 1].is_retracted)
            buffer_append(entries, &all[link - 1], sizeof *all);
    struct journal_entry *own = (struct journal_entry *)entries->data;
    size_t count = entries->size / sizeof *own;
    if (count < 2)
        return count;

    /* A block that was unreadable once, and so done again, must not count twice. */
    qsort(own, count, sizeof *own, by_first_run);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (own[i].block.first >= own[kept - 1].block.first + own[kept - 1].block.count)
            own[kept++] = own[i];
    buffer_truncate(entries, kept * sizeof *own);
    return kept;
}

uint64_t journal_point_end(const struct journal *journal, uint64_t point)
{
    struct buffer entries = {0};
    size_t count = journal_entries(journal, point, &entries);
    struct block last =
        count ? ((struct journal_entry *)entries.data)[count - 1].block : (struct block){0};
    buffer_free(&entries);
    return last.first + last.count;
}

void journal_gaps(const struct journal *journal, struct block wanted, struct buffer *gaps)
{
    struct buffer entries = {0};
    size_t count = journal_entries(journal, wanted.point, &entries);
    uint64_t at = wanted.first;
    uint64_t end = wanted.first + wanted.count;
    for (size_t i = 0; i <= count && at < end; i++) {
        struct block have =
            i < count ? ((struct journal_entry *)entries.data)[i].block : (struct block){0, end, 0};
        if (have.first > at) {
            struct block gap = {wanted.point, at, (have.first < end ? have.first : end) - at};
            buffer_append(gaps, &gap, sizeof gap);
        }
        at = have.first + have.count > at ? have.first + have.count : at;
    }
    buffer_free(&entries);
}

bool journal_read(const struct journal *journal, const struct journal_entry *entry,
                  struct buffer *payload, struct error *error)
{
    struct record record;
    struct record_file file = {journal->descriptor, journal->end};
    if (record_file_read(&file, entry->offset, &record, payload) && record.size == entry->size)
        return true;
    if (file.fault)
        return fail(error, "%s: cannot read it: %s", journal->path, strerror(file.fault));
    return fail(
        error,
        "%s: a block was damaged while the campaign ran; run the same command again to redo it",
        journal->path);
}
