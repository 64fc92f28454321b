/* The one place where users' files become text. */
#pragma once

#include "src/base/buffer.h"

/* Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 with plain spaces, no byte-order mark and
 * a newline after every line. Refuses what is not text, calling it `name`. */
bool decode_text(const char *name, const char *bytes, size_t size, struct buffer *text,
                 struct error *error);

bool decode_file(const char *path, size_t byte_limit, struct buffer *text, struct error *error);
