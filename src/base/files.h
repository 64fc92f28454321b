/* Asking about files, and reading whole ones. */
#pragma once

#include "src/base/buffer.h"

/* Whether an errno tells of trouble in the file system, and so nothing about the file or its path.
 */
bool errno_is_fault(int number);
bool errno_is_full(int number);

/* Says "PATH: cannot DOING it: ...", as a failure for a fault and else as bad input, and is false.
 */
bool file_fail(const char *path, const char *doing, int number, struct error *error);

/* True also where a lasting fault hides the answer, so that opening it will tell. */
bool file_exists(const char *path);
bool file_same(const char *a, const char *b);
bool file_read(const char *path, size_t byte_limit, struct buffer *bytes, struct error *error);

/* Appends one of a process's files under /proc. False if it is gone, or not ours to read. */
bool file_read_of_process(long pid, const char *name, struct buffer *bytes);

/* Writes a file that was not there. False, with errno, if it cannot. */
bool file_create(const char *path, const char *bytes, size_t size, unsigned mode);

/* The folder of a path, ending in a slash, or "" for a bare name. */
char *file_folder(struct pool *pool, const char *path);

/* Free bytes beside a path; infinite if the file system does not say. */
double file_free_space(const char *path);

/* As in "1.5 GB". */
char *file_size_text(struct pool *pool, double bytes);
