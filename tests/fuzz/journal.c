/* Fuzzes the journal, from its bytes to a point's statistics. */
#include "src/methods/methods.h"
#include "src/registry/registry.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

/* Mends the checksums, which would otherwise keep every mutation out. */
static void reseal(char *bytes, size_t size)
{
    struct record record;
    for (size_t at = 0; size - at >= sizeof record; at += sizeof record + record.size) {
        memcpy(&record, bytes + at, sizeof record);
        if (record.size > size - at - sizeof record)
            return;
        record.payload_checksum = record_checksum(bytes + at + sizeof record, record.size);
        record.checksum = record_checksum(&record, offsetof(struct record, checksum));
        memcpy(bytes + at, &record, sizeof record);
    }
}

static void read_back(const struct journal *journal)
{
    const struct plan *plan = journal->plan;
    struct cursor cursor = cursor_create(journal);
    struct tally tally = tally_create(plan, ISA_GENERIC, true);
    struct buffer gaps = {0};
    void *estimate = allocate(1, methods_estimate_size(plan));
    struct error error;
    journal_gaps(journal, plan_share(plan, 0), &gaps);
    if (cursor_tally(&cursor, 0, 100, &tally, &error))
        for (int i = 0; i < plan->study->output_count; i++)
            methods_estimate(&tally, i, plan->places[i].variate, estimate);
    free(estimate);
    buffer_free(&gaps);
    tally_free(&tally);
    cursor_free(&cursor);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size)
{
    struct plan plan = {0};
    char *copy = pool_copy(&plan.pool, bytes, size);
    reseal(copy, size);
    int file = memfd_create("journal", 0);
    if (write(file, copy, size) != (ssize_t)size)
        abort();

    struct journal journal;
    struct error error;
    struct shard shard;
    const char *identity;
    if (journal_open(&journal, pool_print(&plan.pool, "/proc/self/fd/%d", file), false, &error)) {
        if (record_read_opening(&journal.opening, &identity, &shard, &plan.input) &&
            plan_create(&plan, registry_studies(), shard, &error)) {
            journal_attach(&journal, &plan, identity);
            read_back(&journal);
        }
        journal_close(&journal);
    }
    close(file);
    plan_free(&plan);
    return 0;
}
