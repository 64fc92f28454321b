/* Writing a file so that it is whole or absent. A file that is replaced keeps its owner and its
 * permissions, and a symbolic link keeps pointing to it. */
#pragma once

#include "src/base/buffer.h"

struct replacement {
    const char *path;      /* as the user gave it */
    const char *target;    /* where its links lead */
    const char *temporary; /* beside that */
};

/* Finds the names, and whether a file could be made there. It changes nothing. */
bool replace_prepare(const char *path, struct pool *pool, struct replacement *file,
                     struct error *error);

/* Creates the temporary file, empty, and no more open to others than the target. */
bool replace_begin(const struct replacement *file, struct error *error);

/* Syncs the temporary file, renames it and syncs the folder. */
bool replace_finish(const struct replacement *file, struct error *error);

/* Gives an open file that belongs with the target its permissions, and lets its owner write. */
bool replace_share_access(const struct replacement *file, int descriptor);

/* Puts a file's name on disk. These two leave the cause in errno. */
bool replace_sync_name(const char *path);
