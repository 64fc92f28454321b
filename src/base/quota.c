/* Reads the CPU quota of cgroups, version 1 or 2, from a process's own group up to the root. */
#include "src/base/quota.h"

#include "src/base/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static char *text_in(struct pool *pool, const char *folder, const char *name)
{
    struct buffer text = {0};
    struct error ignored;
    file_read(pool_print(pool, "%s/%s", folder, name), 1 << 24, &text, &ignored);
    return pool_take(pool, &text);
}

/* A group without a limit says "max" or -1. */
static double group_quota(struct pool *pool, const char *folder, bool is_unified)
{
    char *rest;
    double quota =
        strtod(text_in(pool, folder, is_unified ? "cpu.max" : "cpu.cfs_quota_us"), &rest);
    double period = strtod(is_unified ? rest : text_in(pool, folder, "cpu.cfs_period_us"), NULL);
    return quota > 0 && period > 0 ? quota / period : INFINITY;
}

static bool lists_cpu(struct pool *pool, const char *list)
{
    return strstr(pool_print(pool, ",%s,", list), ",cpu,");
}

/* From lines of "number:controllers:path", of which the unified one names no controllers. */
static const char *own_group(struct pool *pool, bool is_unified)
{
    char *lines = text_in(pool, "/proc/self", "cgroup");
    for (char *line; (line = strsep(&lines, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (line && (is_unified ? !*controllers : lists_cpu(pool, controllers)))
            return line;
    }
    return "";
}

/* A line of mountinfo: "ID PARENT DEVICE ROOT PLACE ... - TYPE SOURCE OPTIONS". */
static double mount_quota(struct pool *pool, char *line)
{
    const char *type = strstr(line, " - ");
    bool is_unified = type && strncmp(type, " - cgroup2 ", 11) == 0;
    if (!is_unified &&
        !(type && strncmp(type, " - cgroup ", 10) == 0 && lists_cpu(pool, strrchr(line, ' ') + 1)))
        return INFINITY;
    const char *root = "";
    for (int field = 0; field < 4; field++)
        root = strsep(&line, " ");
    const char *place = strsep(&line, " ");
    const char *group = own_group(pool, is_unified);
    if (!place)
        return INFINITY;
    if (root[1] && strncmp(group, root, strlen(root)) == 0)
        group += strlen(root);

    double least = INFINITY;
    char *folder = pool_print(pool, "%s%s/", place, group);
    for (char *slash; (slash = strrchr(folder, '/')) && slash >= folder + strlen(place);) {
        *slash = 0;
        least = fmin(least, group_quota(pool, folder, is_unified));
    }
    return least;
}

int quota_cores(void)
{
    struct pool pool = {0};
    double least = INFINITY;
    char *lines = text_in(&pool, "/proc/self", "mountinfo");
    for (char *line; (line = strsep(&lines, "\n"));)
        least = fmin(least, mount_quota(&pool, line));
    pool_free(&pool);
    return least < 1e6 ? (int)ceil(least) : 0;
}
