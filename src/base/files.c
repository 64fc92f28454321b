/* Files, through POSIX. */
#include "src/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_same(const char *a, const char *b)
{
    struct stat one;
    struct stat other;
    return stat(a, &one) == 0 && stat(b, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

bool file_read(const char *path, size_t byte_limit, struct buffer *bytes, struct error *error)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return refuse(error, "%s: cannot read it: %s", path, strerror(errno));
    char piece[1 << 16];
    size_t count;
    do {
        count = fread(piece, 1, sizeof piece, file);
        buffer_append(bytes, piece, count);
    } while (count == sizeof piece && bytes->size <= byte_limit);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return refuse(error, "%s: cannot read it: %s", path, strerror(cause));
    if (bytes->size > byte_limit)
        return refuse(error, "%s: larger than the limit of %zu MB for this kind of file", path,
                      byte_limit >> 20);
    return true;
}

char *file_folder(struct pool *pool, const char *path)
{
    const char *slash = strrchr(path, '/');
    return pool_copy(pool, path, slash ? slash + 1 - path : 0);
}

char *file_temporary(struct pool *pool, const char *path)
{
    return pool_print(pool, "%s.writing", path);
}

static const char *folder_to_open(struct pool *pool, const char *path)
{
    return pool_print(pool, "%s.", file_folder(pool, path));
}

bool file_check_writable(const char *path, struct error *error)
{
    if (strchr(path, '\\'))
        return refuse(error, "%s: cannot write there: NetCDF takes a backslash for a slash", path);
    struct stat facts;
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode))
        return refuse(error, "%s: cannot write there: it is %s; name a file", path,
                      S_ISDIR(facts.st_mode) ? "a folder" : "not an ordinary file");
    struct pool pool = {0};
    int cause = access(folder_to_open(&pool, path), W_OK | X_OK) == 0 ? 0 : errno;
    pool_free(&pool);
    if (cause)
        return refuse(error, "%s: cannot write there: %s", path,
                      cause == ENOENT ? "the folder does not exist" : strerror(cause));
    return true;
}

static bool sync_path(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    int cause = fsync(descriptor) == 0 ? 0 : errno;
    close(descriptor);
    errno = cause;
    return cause == 0 || cause == EINVAL;
}

bool file_publish(const char *temporary, const char *path, struct error *error)
{
    if (!sync_path(temporary) || rename(temporary, path) != 0)
        return fail(error, "%s: cannot write it: %s", path, strerror(errno));
    struct pool pool = {0};
    sync_path(folder_to_open(&pool, path)); /* not every file system can, and the file is whole */
    pool_free(&pool);
    return true;
}

double file_free_space(const char *path)
{
    struct pool pool = {0};
    struct statvfs facts;
    bool known = statvfs(folder_to_open(&pool, path), &facts) == 0 && facts.f_blocks > 0;
    pool_free(&pool);
    return known ? (double)facts.f_bavail * (double)facts.f_frsize : INFINITY;
}

char *file_size_text(struct pool *pool, double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB"};
    int unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit < 4; unit++)
        bytes /= 1000;
    return pool_print(pool, "%.3g %s", bytes, units[unit]);
}
