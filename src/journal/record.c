/* Encodes records. */
#include "src/journal/record.h"

#include "src/base/limits.h"

#include <zlib.h>

uint32_t record_checksum(const void *bytes, size_t size)
{
    return (uint32_t)crc32_z(0, bytes, size);
}

bool record_is_sound(const struct record *record)
{
    return memcmp(record->magic, RECORD_MAGIC, sizeof record->magic) == 0 &&
           record->checksum == record_checksum(record, offsetof(struct record, checksum));
}

/* Leaves room for the header, which `seal` fills in once the payload is there. */
static size_t begin(struct buffer *bytes)
{
    buffer_extend(bytes, sizeof(struct record));
    return bytes->size;
}

static void seal(struct buffer *bytes, size_t payload, enum record_kind kind, uint32_t campaign,
                 struct block block)
{
    struct record record = {.format = JOURNAL_FORMAT,
                            .kind = kind,
                            .campaign = campaign,
                            .point = (uint32_t)block.point,
                            .first = block.first,
                            .count = block.count,
                            .size = bytes->size - payload};
    memcpy(record.magic, RECORD_MAGIC, sizeof record.magic);
    record.payload_checksum = record_checksum(bytes->data + payload, record.size);
    record.checksum = record_checksum(&record, offsetof(struct record, checksum));
    memcpy(bytes->data + payload - sizeof record, &record, sizeof record);
}

void record_opening(struct buffer *bytes, uint32_t campaign, const char *identity,
                    const struct plan *plan)
{
    size_t payload = begin(bytes);
    buffer_put_bytes(bytes, identity, strlen(identity));
    buffer_put_number(bytes, plan->shard.index);
    buffer_put_number(bytes, plan->shard.count);
    input_pack(&plan->input, bytes);
    seal(bytes, payload, RECORD_OPENING, campaign, (struct block){0});
}

bool record_read_opening(const struct buffer *payload, const char **identity, struct shard *shard,
                         struct input *input)
{
    struct reader reader = {payload->data, payload->size};
    *identity = reader_bytes(&reader, &input->pool, NULL);
    uint64_t index = reader_number(&reader);
    uint64_t count = reader_number(&reader);
    *shard = (struct shard){(int)index, (int)count};
    return index < count && count <= SHARD_LIMIT && input_unpack(input, &reader);
}

void record_rows(struct buffer *bytes, uint32_t campaign, const struct plan *plan,
                 struct block block, const struct rows *rows)
{
    size_t payload = begin(bytes);
    for (int column = 0; column < plan->column_count; column++)
        buffer_append(bytes, rows_column(rows, column), block.count * sizeof(double));
    buffer_append(bytes, rows->status, block.count);
    seal(bytes, payload, RECORD_ROWS, campaign, block);
}

void record_tally(struct buffer *bytes, uint32_t campaign, struct block block,
                  const struct tally *tally)
{
    size_t payload = begin(bytes);
    tally_pack(tally, bytes);
    seal(bytes, payload, RECORD_TALLY, campaign, block);
}

void record_outcome(struct buffer *bytes, uint32_t campaign, const struct plan *plan,
                    uint64_t point, const double *outcome)
{
    size_t payload = begin(bytes);
    buffer_append(bytes, outcome, plan->needs.outcome_values * sizeof(double));
    seal(bytes, payload, RECORD_OUTCOME, campaign, (struct block){point});
}

void record_remark(struct buffer *bytes, uint32_t campaign, enum record_kind kind,
                   const void *payload, size_t size)
{
    size_t start = begin(bytes);
    buffer_append(bytes, payload, size);
    seal(bytes, start, kind, campaign, (struct block){0});
}
