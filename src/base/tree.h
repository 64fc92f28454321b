/* A folder with all that is in it. */
#pragma once

#include "src/base/buffer.h"

/* Removes a file, link or folder. It follows no link, and is true if nothing is left. */
bool tree_remove(const char *path);

/* Leaves an empty folder there. Emptying one costs less than making it anew. */
bool tree_clear(const char *folder);

/* Packs a folder's files, links and folders. False if any was left out, as for the limit. */
bool tree_pack(const char *folder, size_t byte_limit, struct buffer *bytes);

/* Makes them again in a new folder. False, with errno, if it cannot. */
bool tree_unpack(struct reader bytes, const char *folder);

/* Adds a file's bytes, or a folder's names and files, to a CRC-32. It follows links. */
bool tree_checksum(const char *path, uint32_t *checksum, struct error *error);
