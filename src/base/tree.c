/* Walks folders with fts, which keeps no state outside its handle. */
#include "src/base/tree.h"

#include "src/base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static int by_name(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static FTS *start_walk(const char *path, int manner)
{
    return fts_open((char *[]){(char *)path, NULL}, manner | FTS_NOCHDIR, by_name);
}

bool tree_remove(const char *path)
{
    if (rmdir(path) == 0 || errno == ENOENT)
        return true;
    FTS *walk = start_walk(path, FTS_PHYSICAL | FTS_XDEV);
    bool removed = false;
    for (FTSENT *entry; walk && (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_D)
            chmod(entry->fts_path, S_IRWXU);
        else
            removed = remove(entry->fts_path) == 0; /* the root comes last */
    }
    if (walk)
        fts_close(walk);
    return removed;
}

bool tree_clear(const char *folder)
{
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    bool is_empty = listing;
    for (struct dirent *entry; is_empty && (entry = readdir(listing));)
        is_empty = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 ||
                   unlinkat(descriptor, entry->d_name, 0) == 0;
    if (listing)
        closedir(listing);
    return is_empty || (tree_remove(folder) && mkdir(folder, S_IRWXU) == 0);
}

/* A file's bytes, or a link's target. */
static bool read_content(const FTSENT *entry, struct buffer *content)
{
    struct error ignored;
    char target[PATH_MAX];
    if (entry->fts_info == FTS_F)
        return file_read(entry->fts_path, entry->fts_statp->st_size, content, &ignored);
    ssize_t length = readlink(entry->fts_path, target, sizeof target);
    buffer_append(content, target, length > 0 ? length : 0);
    return length > 0 || entry->fts_info == FTS_D;
}

bool tree_pack(const char *folder, size_t byte_limit, struct buffer *bytes)
{
    FTS *walk = start_walk(folder, FTS_PHYSICAL);
    bool is_whole = walk;
    for (FTSENT *entry; walk && (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_DP)
            continue;
        struct buffer content = {0};
        const char *name = entry->fts_path + strlen(folder);
        bool fits = entry->fts_info != FTS_NS &&
                    bytes->size + entry->fts_statp->st_size <= byte_limit &&
                    read_content(entry, &content);
        if (fits) {
            buffer_put_number(bytes, entry->fts_statp->st_mode);
            buffer_put_bytes(bytes, name, strlen(name));
            buffer_put_bytes(bytes, buffer_text(&content), content.size);
        } else {
            is_whole = false;
            fts_set(walk, entry, FTS_SKIP);
        }
        buffer_free(&content);
    }
    if (walk)
        fts_close(walk);
    return is_whole;
}

bool tree_unpack(struct reader bytes, const char *folder)
{
    struct pool pool = {0};
    bool made = true;
    while (made && bytes.left > 0 && !bytes.broken) {
        mode_t mode = (mode_t)reader_number(&bytes);
        const char *path =
            pool_print(&pool, "%s%s", folder, (char *)reader_bytes(&bytes, &pool, NULL));
        size_t size;
        const char *content = reader_bytes(&bytes, &pool, &size);
        made = S_ISDIR(mode)   ? mkdir(path, 0777) == 0
               : S_ISLNK(mode) ? symlink(content, path) == 0
                               : file_create(path, content, size, mode & 0777);
    }
    pool_free(&pool);
    return made;
}

static bool checksum_file(const char *path, uint32_t *checksum)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    Bytef piece[1 << 16];
    for (size_t count; (count = fread(piece, 1, sizeof piece, file)) > 0;)
        *checksum = crc32_z(*checksum, piece, count);
    bool was_read = !ferror(file);
    fclose(file);
    return was_read;
}

bool tree_checksum(const char *path, uint32_t *checksum, struct error *error)
{
    FTS *walk = start_walk(path, FTS_LOGICAL);
    bool going = walk || file_fail(path, "read", errno, error);
    for (FTSENT *entry; going && (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_D && strcmp(entry->fts_name, "__pycache__") == 0)
            fts_set(walk, entry, FTS_SKIP);
        if (entry->fts_info == FTS_D || entry->fts_info == FTS_DP)
            continue;
        if (entry->fts_level > 0)
            *checksum = crc32_z(*checksum, (Bytef *)entry->fts_name, entry->fts_namelen);
        errno = entry->fts_errno                ? entry->fts_errno
                : entry->fts_info == FTS_SLNONE ? ENOENT
                                                : EINVAL;
        going = (entry->fts_info == FTS_F && checksum_file(entry->fts_path, checksum)) ||
                file_fail(entry->fts_path, "read", errno, error);
    }
    if (walk)
        fts_close(walk);
    return going;
}
