/* Memory: checked allocation, growing byte buffers, pools freed at once, and a bounded reader. */
#pragma once

#include "src/base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Zeroed memory. Without any left the program ends with a message; the journal keeps its work. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));

/* Call at start-up. Keeps freed memory for reuse. */
void allocator_tune(void);

/* Starts as {0}. Once anything was appended, a zero byte follows the data, so text is a string. */
struct buffer {
    char *data;
    size_t size, capacity;
};

/* Adds `size` bytes, not yet set, and returns them. */
void *buffer_extend(struct buffer *buffer, size_t size) __attribute__((returns_nonnull));
void buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_print(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
void buffer_truncate(struct buffer *buffer, size_t size);
const char *buffer_text(const struct buffer *buffer);
void buffer_free(struct buffer *buffer);

/* A whole number in as few bytes as it needs (LEB128), and bytes with their count in front. */
void buffer_put_number(struct buffer *buffer, uint64_t number);
void buffer_put_bytes(struct buffer *buffer, const void *data, size_t size);

/* Allocations that live and die together. Starts as {0}. */
struct pool {
    struct buffer pointers;
};

void *pool_allocate(struct pool *pool, size_t count, size_t size) __attribute__((returns_nonnull));
void *pool_copy(struct pool *pool, const void *data, size_t size); /* and a zero byte after it */
char *pool_print(struct pool *pool, const char *format, ...) PRINTF_LIKE(2);
void *pool_take(struct pool *pool, struct buffer *buffer); /* its bytes, leaving it empty */
void pool_free(struct pool *pool);

/* Reads what the buffer_put functions wrote. Past the end it yields zeros and sets `broken`. */
struct reader {
    const char *data;
    size_t left;
    bool broken;
};

void reader_take(struct reader *reader, void *data, size_t size);
uint64_t reader_number(struct reader *reader);
void *reader_bytes(struct reader *reader, struct pool *pool, size_t *size);
