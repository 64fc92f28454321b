/* The journal's records, which also carry results from workers. See docs/formats.md. */
#pragma once

#include "src/statistics/tally.h"

#define JOURNAL_FORMAT 1
#define RECORD_MAGIC "SHOL"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records are little-endian");

enum record_kind {
    RECORD_OPENING = 1,
    RECORD_ROWS,
    RECORD_TALLY,
    RECORD_FAILURE,
    RECORD_RETRY,
    RECORD_OUTCOME
};

struct record {
    char magic[4];
    uint16_t format;
    uint16_t kind;
    uint32_t campaign; /* CRC-32 of its identity */
    uint32_t point;
    uint64_t first, count;
    uint64_t size; /* of the payload that follows */
    uint32_t payload_checksum;
    uint32_t checksum; /* of the fields above */
};

uint32_t record_checksum(const void *bytes, size_t size);
bool record_is_sound(const struct record *record);

/* Each appends a whole record. */
void record_opening(struct buffer *bytes, uint32_t campaign, const char *identity,
                    const struct plan *plan);
void record_rows(struct buffer *bytes, uint32_t campaign, const struct plan *plan,
                 struct block block, const struct rows *rows);
void record_tally(struct buffer *bytes, uint32_t campaign, struct block block,
                  const struct tally *tally);

void record_outcome(struct buffer *bytes, uint32_t campaign, const struct plan *plan,
                    uint64_t point, const double *outcome);

void record_remark(struct buffer *bytes, uint32_t campaign, enum record_kind kind,
                   const void *payload, size_t size);

/* Reads an opening's payload. The identity lives in the input's pool. */
bool record_read_opening(const struct buffer *payload, const char **identity, struct shard *shard,
                         struct input *input);

/* The payload that one run takes in a record of rows. */
static inline size_t record_row_size(const struct plan *plan)
{
    return plan->column_count * sizeof(double) + 1;
}
