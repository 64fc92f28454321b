/* Follows links, copies permissions, syncs and renames. */
#include "src/base/replace.h"

#include "src/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ACCESS_LIST "system.posix_acl_access"
enum { LINK_LIMIT = 40 };

/* Unlike realpath, it also follows a link to a file that is not there yet. */
static const char *follow_links(const char *path, struct pool *pool)
{
    for (int depth = 0; depth < LINK_LIMIT; depth++) {
        char next[PATH_MAX] = "";
        if (readlink(path, next, sizeof next - 1) < 0)
            return errno_is_fault(errno) ? NULL : path;
        path = pool_print(pool, "%s%s", *next == '/' ? "" : file_folder(pool, path), next);
    }
    errno = ELOOP;
    return NULL;
}

bool replace_prepare(const char *path, struct pool *pool, struct replacement *file,
                     struct error *error)
{
    const char *target = follow_links(path, pool);
    if (!target)
        return file_fail(path, "write", errno, error);
    *file = (struct replacement){path, target, pool_print(pool, "%s.writing", target)};
    if (strchr(target, '\\'))
        return refuse(error, "%s: cannot write there: NetCDF takes a backslash for a slash",
                      target);
    struct stat facts;
    if (stat(target, &facts) == 0 && !S_ISREG(facts.st_mode))
        return refuse(error, "%s: cannot write there: it is %s; name a file", path,
                      S_ISDIR(facts.st_mode) ? "a folder" : "not an ordinary file");
    if (access(pool_print(pool, "%s.", file_folder(pool, target)), W_OK | X_OK) == 0)
        return true;
    if (errno_is_fault(errno))
        return file_fail(path, "write", errno, error);
    return refuse(error, "%s: cannot write there: %s", target,
                  errno == ENOENT ? "the folder does not exist" : strerror(errno));
}

/* Only root may give a file away, and some file systems have no permissions; so only faults count.
 */
static bool copy_access(const char *from, int descriptor, mode_t more)
{
    struct stat facts;
    if (stat(from, &facts) != 0)
        return !errno_is_fault(errno);
    if (fchown(descriptor, facts.st_uid, facts.st_gid) != 0 &&
        fchown(descriptor, -1, facts.st_gid) != 0 && errno_is_fault(errno))
        return false;
    char list[XATTR_SIZE_MAX];
    ssize_t size = getxattr(from, ACCESS_LIST, list, sizeof list);
    if ((size < 0 || fsetxattr(descriptor, ACCESS_LIST, list, size, 0) != 0) &&
        errno_is_fault(errno))
        return false;
    return fchmod(descriptor, (facts.st_mode & ACCESSPERMS) | more) == 0 || !errno_is_fault(errno);
}

bool replace_share_access(const struct replacement *file, int descriptor)
{
    return copy_access(file->target, descriptor, S_IRUSR | S_IWUSR);
}

/* Closes it, and is `ok` with errno as it was. */
static bool close_after(int descriptor, bool ok)
{
    int cause = errno;
    if (descriptor >= 0)
        close(descriptor);
    errno = cause;
    return ok;
}

bool replace_begin(const struct replacement *file, struct error *error)
{
    unlink(file->temporary);
    int descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return close_after(descriptor, descriptor >= 0 && replace_share_access(file, descriptor)) ||
           fail(error, "%s: cannot write it: %s", file->path, strerror(errno));
}

/* Not every file system lets a folder be opened and synced. */
bool replace_sync_name(const char *path)
{
    struct pool pool = {0};
    int descriptor = open(pool_print(&pool, "%s.", file_folder(&pool, path)), O_RDONLY | O_CLOEXEC);
    bool synced = close_after(descriptor, descriptor >= 0 && fsync(descriptor) == 0);
    pool_free(&pool);
    return synced || !errno_is_fault(errno);
}

bool replace_finish(const struct replacement *file, struct error *error)
{
    int descriptor = open(file->temporary, O_RDONLY | O_CLOEXEC);
    bool whole = descriptor >= 0 && copy_access(file->target, descriptor, 0) &&
                 (fsync(descriptor) == 0 || errno == EINVAL);
    return (close_after(descriptor, whole) && rename(file->temporary, file->target) == 0 &&
            replace_sync_name(file->target)) ||
           fail(error, "%s: cannot write it: %s", file->path, strerror(errno));
}
