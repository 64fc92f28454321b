/* Checked allocation, buffers, pools and readers. */
#include "src/base/buffer.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *required(void *memory, double bytes)
{
    if (!memory) {
        notice("out of memory: could not get %.0f MB more", bytes / 1e6);
        _Exit(EXIT_FAILED);
    }
    return memory;
}

/* Replies and HDF5's scratch buffers come and go by the megabyte. Left alone, glibc hands each back
 * to the kernel, and the page faults of the next are a third of a short campaign's time. */
void allocator_tune(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
}

void *allocate(size_t count, size_t size)
{
    return required(calloc(count ? count : 1, size ? size : 1), (double)count * (double)size);
}

void *buffer_extend(struct buffer *buffer, size_t size)
{
    size_t start = buffer->size;
    if (!buffer->data || start + size >= buffer->capacity) {
        buffer->capacity = start + start / 2 + size + 64;
        buffer->data = required(realloc(buffer->data, buffer->capacity), (double)buffer->capacity);
    }
    buffer->size += size;
    buffer->data[buffer->size] = 0;
    return buffer->data + start;
}

void buffer_append(struct buffer *buffer, const void *data, size_t size)
{
    void *end = buffer_extend(buffer, size);
    if (size > 0)
        memcpy(end, data, size);
}

static void print_arguments(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    vsnprintf(buffer_extend(buffer, length), length + 1, format, arguments);
}

void buffer_print(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_arguments(buffer, format, arguments);
    va_end(arguments);
}

void buffer_truncate(struct buffer *buffer, size_t size)
{
    buffer->size = size;
    if (buffer->data)
        buffer->data[size] = 0;
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}

void buffer_put_number(struct buffer *buffer, uint64_t number)
{
    unsigned char bytes[10];
    size_t count = 0;
    for (; number >= 0x80; number >>= 7)
        bytes[count++] = (unsigned char)(number | 0x80);
    bytes[count++] = (unsigned char)number;
    buffer_append(buffer, bytes, count);
}

void buffer_put_bytes(struct buffer *buffer, const void *data, size_t size)
{
    buffer_put_number(buffer, size);
    buffer_append(buffer, data, size);
}

static void *pool_adopt(struct pool *pool, void *memory)
{
    *(void **)buffer_extend(&pool->pointers, sizeof memory) = memory;
    return memory;
}

void *pool_allocate(struct pool *pool, size_t count, size_t size)
{
    return pool_adopt(pool, allocate(count, size));
}

void *pool_copy(struct pool *pool, const void *data, size_t size)
{
    void *copy = pool_allocate(pool, size + 1, 1);
    return size > 0 ? memcpy(copy, data, size) : copy;
}

void *pool_take(struct pool *pool, struct buffer *buffer)
{
    buffer_extend(buffer, 0); /* so that an empty buffer gives "" */
    void *bytes = pool_adopt(pool, buffer->data);
    *buffer = (struct buffer){0};
    return bytes;
}

char *pool_print(struct pool *pool, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    print_arguments(&text, format, arguments);
    va_end(arguments);
    return pool_adopt(pool, text.data);
}

void pool_free(struct pool *pool)
{
    void **pointers = (void **)pool->pointers.data;
    for (size_t i = 0; i < pool->pointers.size / sizeof(void *); i++)
        free(pointers[i]);
    buffer_free(&pool->pointers);
}

void reader_take(struct reader *reader, void *data, size_t size)
{
    reader->broken |= size > reader->left;
    if (reader->broken || size == 0) {
        memset(data, 0, size);
        return;
    }
    memcpy(data, reader->data, size);
    reader->data += size;
    reader->left -= size;
}

uint64_t reader_number(struct reader *reader)
{
    uint64_t number = 0;
    for (int shift = 0; shift < 64; shift += 7) {
        unsigned char byte;
        reader_take(reader, &byte, 1);
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    reader->broken = true;
    return 0;
}

void *reader_bytes(struct reader *reader, struct pool *pool, size_t *size)
{
    uint64_t count = reader_number(reader);
    reader->broken |= count > reader->left;
    if (reader->broken)
        count = 0;
    void *bytes = pool_allocate(pool, count + 1, 1);
    reader_take(reader, bytes, count);
    if (size)
        *size = count;
    return bytes;
}
