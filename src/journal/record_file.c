/* Every read of a journal. */
#include "src/journal/record_file.h"

#include <errno.h>
#include <unistd.h>

/* A file that ends before the size it gave has failed too. */
static bool read_at(struct record_file *file, uint64_t offset, void *bytes, size_t size)
{
    for (size_t done = 0; done < size && !file->fault;) {
        ssize_t count =
            pread(file->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (count > 0)
            done += count;
        else if (count == 0 || errno != EINTR)
            file->fault = count == 0 ? EIO : errno;
    }
    return !file->fault;
}

bool record_file_read(struct record_file *file, uint64_t offset, struct record *record,
                      struct buffer *payload)
{
    uint64_t left = file->size - offset;
    if (left < sizeof *record || !read_at(file, offset, record, sizeof *record) ||
        !record_is_sound(record) || record->size > left - sizeof *record)
        return false;
    buffer_truncate(payload, 0);
    return read_at(file, offset + sizeof *record, buffer_extend(payload, record->size),
                   record->size) &&
           record_checksum(payload->data, payload->size) == record->payload_checksum;
}

uint64_t record_file_search(struct record_file *file, uint64_t offset)
{
    char window[1 << 12];
    size_t magic_size = strlen(RECORD_MAGIC);
    while (file->size - offset >= sizeof(struct record)) {
        size_t size = file->size - offset < sizeof window ? file->size - offset : sizeof window;
        if (!read_at(file, offset, window, size))
            break;
        const char *found = memmem(window, size, RECORD_MAGIC, magic_size);
        if (found)
            return offset + (found - window);
        offset += size - magic_size + 1;
    }
    return file->size;
}

/* A first record that was cut short still starts like one, or after a crash with zeros. */
bool record_file_is_foreign(struct record_file *file)
{
    char start[sizeof RECORD_MAGIC] = "";
    return read_at(file, 0, start, file->size < 4 ? file->size : 4) &&
           strncmp(start, RECORD_MAGIC, strlen(start)) != 0;
}
