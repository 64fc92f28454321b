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

bool errno_is_fault(int number)
{
    return number == EIO || number == ESTALE || number == ETIMEDOUT || number == ENOTCONN ||
           number == EREMOTEIO || number == ESHUTDOWN || number == EUCLEAN || errno_is_full(number);
}

bool errno_is_full(int number)
{
    return number == ENOSPC || number == EDQUOT || number == EFBIG;
}

bool file_fail(const char *path, const char *doing, int number, struct error *error)
{
    error_set(error, errno_is_fault(number) ? EXIT_FAILED : EXIT_BAD_INPUT, "%s: cannot %s it: %s",
              path, doing, strerror(number));
    return false;
}

bool file_exists(const char *path)
{
    int answer = access(path, F_OK);
    if (answer != 0 && errno_is_fault(errno))
        answer = access(path, F_OK);
    return answer == 0 || errno_is_fault(errno);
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
    FILE *file = fopen(path, "rbe");
    if (!file)
        return file_fail(path, "read", errno, error);
    char piece[1 << 16];
    size_t count;
    do {
        count = fread(piece, 1, sizeof piece, file);
        buffer_append(bytes, piece, count);
    } while (count == sizeof piece && bytes->size <= byte_limit);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return file_fail(path, "read", cause, error);
    if (bytes->size > byte_limit)
        return refuse(error, "%s: larger than the limit of %zu MB for this kind of file", path,
                      byte_limit >> 20);
    return true;
}

bool file_read_of_process(long pid, const char *name, struct buffer *bytes)
{
    char path[64];
    struct error ignored;
    snprintf(path, sizeof path, "/proc/%ld/%s", pid, name);
    return file_read(path, 1 << 22, bytes, &ignored);
}

bool file_create(const char *path, const char *bytes, size_t size, unsigned mode)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    ssize_t count = file;
    for (size_t done = 0; count >= 0 && done < size; done += count)
        count = write(file, bytes + done, size - done);
    return file >= 0 && close(file) == 0 && count >= 0;
}

char *file_folder(struct pool *pool, const char *path)
{
    const char *slash = strrchr(path, '/');
    return pool_copy(pool, path, slash ? slash + 1 - path : 0);
}

double file_free_space(const char *path)
{
    struct pool pool = {0};
    struct statvfs facts;
    bool known = statvfs(pool_print(&pool, "%s.", file_folder(&pool, path)), &facts) == 0 &&
                 facts.f_blocks > 0;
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
