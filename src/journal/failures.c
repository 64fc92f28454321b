/* Appends reports to the journal, and replaces records that hold failed runs by their other runs.
 */
#include "src/journal/failures.h"

#include "src/base/text.h"
#include "src/base/tree.h"
#include "src/study/status.h"

#include <errno.h>
#include <sys/stat.h>

size_t failure_length(const char *failures)
{
    const char *at = failures;
    do {
        at = strchrnul(at, '\n');
        at += *at != 0;
    } while (*at == ' ');
    return at - failures;
}

/* A run that was done again after a kill may have its report already. */
static bool is_wanted(const struct journal *journal, const char *text)
{
    int alike = 0;
    for (const char *at = buffer_text(&journal->failures); *at; at += failure_length(at)) {
        if (strncmp(at, text, strcspn(text, "\n") + 1) == 0)
            return false;
        alike += strncmp(at, text, strcspn(text, " ")) == 0;
    }
    return alike < REPORTS_PER_STATUS;
}

static bool append_remark(struct journal *journal, enum record_kind kind, const char *payload,
                          size_t size, struct error *error)
{
    struct buffer record = {0};
    record_remark(&record, journal->campaign, kind, payload, size);
    bool appended = journal_append(journal, record.data, record.size, error);
    buffer_free(&record);
    return appended;
}

/* Beside OUT.nc.journal stands OUT.nc.failures. */
static const char *keep_folder(const struct journal *journal, const struct report *report,
                               struct pool *pool)
{
    int stem = (int)(strrchr(journal->path, '.') - journal->path);
    const char *parent = pool_print(pool, "%.*s.failures", stem, journal->path);
    const char *folder = pool_print(pool, "%s/%s", parent, report->folder_name);
    bool kept = (mkdir(parent, 0777) == 0 || errno == EEXIST) && tree_remove(folder) &&
                tree_unpack(report->folder, folder);
    return kept ? pool_print(pool, "Its folder is kept as %s", folder)
                : pool_print(pool, "Its folder could not be kept as %s: %s", folder,
                             strerror(errno));
}

bool failures_keep(struct journal *journal, struct reader reports, struct error *error)
{
    struct pool pool = {0};
    bool going = true;
    for (struct report report; going && report_unpack(&reports, &pool, &report);) {
        if (!is_wanted(journal, report.text))
            continue;
        struct buffer text = {0};
        buffer_print(&text, "%s", report.text);
        if (report.folder.left > 0)
            text_indent(&text, keep_folder(journal, &report, &pool));
        going = append_remark(journal, RECORD_FAILURE, text.data, text.size, error);
        buffer_free(&text);
    }
    pool_free(&pool);
    return going;
}

bool failures_import(struct journal *journal, const char *failures, bool was_retried,
                     struct error *error)
{
    bool going = !was_retried || append_remark(journal, RECORD_RETRY, "", 0, error);
    for (const char *at = failures; going && *at && !journal->has_retractions;
         at += failure_length(at))
        going = !is_wanted(journal, at) ||
                append_remark(journal, RECORD_FAILURE, at, failure_length(at), error);
    return going;
}

static bool can_be_mended(uint8_t status)
{
    return status == RUN_MODEL_ERROR || status == RUN_TIMED_OUT;
}

/* Makes records of the other runs in a record of rows, and returns how many it leaves out. */
static uint64_t leave_out_failed(const struct journal *journal, struct block block, char *payload,
                                 struct buffer *records)
{
    size_t values = block.count * journal->plan->column_count;
    struct rows rows = {block.count, (uint8_t *)payload + values * sizeof(double),
                        (double *)payload};
    uint64_t failed = 0;
    for (uint64_t start = 0, end = 0; end <= block.count; end++) {
        if (end < block.count && !can_be_mended(rows.status[end]))
            continue;
        struct rows part = rows_from(&rows, start);
        if (end > start)
            record_rows(records, journal->campaign, journal->plan,
                        (struct block){block.point, block.first + start, end - start}, &part);
        failed += end < block.count;
        start = end + 1;
    }
    return failed;
}

bool failures_retract(struct journal *journal, uint64_t *count, struct error *error)
{
    struct buffer entries = {0};
    struct buffer payload = {0};
    struct buffer records = {0};
    bool going = true;
    *count = 0;
    for (uint64_t point = 0; going && point < journal->plan->point_count; point++) {
        size_t entry_count = journal_entries(journal, point, &entries);
        for (size_t i = 0; going && i < entry_count; i++) {
            const struct journal_entry *entry = (struct journal_entry *)entries.data + i;
            if (block_is_preliminary(entry->block)) /* what came after depends on their failures */
                break;
            buffer_truncate(&records, 0);
            going = journal_read(journal, entry, &payload, error);
            uint64_t failed =
                going ? leave_out_failed(journal, entry->block, payload.data, &records) : 0;
            *count += failed;
            if (failed == 0)
                continue;
            record_remark(&records, journal->campaign, RECORD_RETRY, &entry->offset,
                          sizeof entry->offset);
            going = journal_append(journal, records.data, records.size, error);
        }
    }
    buffer_free(&entries);
    buffer_free(&payload);
    buffer_free(&records);
    return going;
}
