/* Sums up each file once, and afterwards looks at its size and time alone. */
#include "src/model/sources.h"

#include "src/base/files.h"
#include "src/base/tree.h"

#include <errno.h>
#include <sys/stat.h>

struct source {
    const char *path;
    struct stat facts;
    struct source *next;
};

bool sources_add(struct sources *sources, const char *path, struct pool *pool, struct error *error)
{
    struct source *source = pool_allocate(pool, 1, sizeof *source);
    *source = (struct source){path, .next = sources->first};
    sources->first = source;
    return (stat(path, &source->facts) == 0 || file_fail(path, "read", errno, error)) &&
           tree_checksum(path, &sources->checksum, error);
}

const char *sources_changed(const struct sources *sources)
{
    for (const struct source *source = sources->first; source; source = source->next) {
        struct stat now;
        const struct stat *then = &source->facts;
        if (!S_ISDIR(then->st_mode) &&
            (stat(source->path, &now) != 0 || now.st_size != then->st_size ||
             now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
             now.st_mtim.tv_nsec != then->st_mtim.tv_nsec))
            return source->path;
    }
    return NULL;
}
