/* Reading whole files, and replacing them so that they are whole or absent. */
#pragma once

#include "src/base/buffer.h"

bool file_exists(const char *path);
bool file_same(const char *a, const char *b);
bool file_read(const char *path, size_t byte_limit, struct buffer *bytes, struct error *error);

/* The folder of a path, ending in a slash, or "" for a bare name. */
char *file_folder(struct pool *pool, const char *path);

/* Where a file is written before file_publish gives it its name. */
char *file_temporary(struct pool *pool, const char *path);

/* Whether a file could be made at this path, or an existing one replaced. */
bool file_check_writable(const char *path, struct error *error);

/* Syncs the temporary file, renames it and syncs the folder. */
bool file_publish(const char *temporary, const char *path, struct error *error);

/* Free bytes beside a path; infinite if the file system does not say. */
double file_free_space(const char *path);

/* As in "1.5 GB". */
char *file_size_text(struct pool *pool, double bytes);
