/* The files that a model is made of. They are part of a campaign's identity. */
#pragma once

#include "src/base/buffer.h"

/* Starts as {0}. */
struct sources {
    uint32_t checksum; /* of their contents, in the order added */
    struct source *first;
};

bool sources_add(struct sources *sources, const char *path, struct pool *pool, struct error *error);

/* The path of one that has been written to or replaced since, or NULL. */
const char *sources_changed(const struct sources *sources);
