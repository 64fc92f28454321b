/* Reads records from a file that may be damaged, and tells damage from a read that failed. */
#pragma once

#include "src/journal/record.h"

struct record_file {
    int descriptor;
    uint64_t size;
    int fault; /* the errno of the first read that failed; no answer counts after it */
};

/* False unless a whole, sound record lies at the offset. */
bool record_file_read(struct record_file *file, uint64_t offset, struct record *record,
                      struct buffer *payload);

/* Where the next record could start, from this offset on; or the file's size. */
uint64_t record_file_search(struct record_file *file, uint64_t offset);

/* Whether it starts with something that no record, even a torn one, would. */
bool record_file_is_foreign(struct record_file *file);
