/* The folder is locked for as long as Shoal or its keeper lives. One that is not locked was left by
 * a kill of both, and the next start removes it. */
#include "src/model/keeper.h"

#include "src/base/files.h"
#include "src/base/text.h"
#include "src/base/tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <unistd.h>

#define PREFIX "shoal-runs-"
#define UNIQUE "XXXXXX"

static bool is_on_node(const char *folder)
{
    /* statfs's numbers for NFS, Lustre, GPFS, BeeGFS, Ceph, PanFS, AFS, CIFS and SMB2. */
    static const uint32_t shared[] = {0x6969,     0x0bd00bd0, 0x47504653, 0x19830326, 0x00c36400,
                                      0xaad7aaea, 0x5346414f, 0xff534d42, 0xfe534d42};
    struct statfs facts;
    if (*folder != '/' || access(folder, W_OK | X_OK) != 0 || statfs(folder, &facts) != 0)
        return false;
    for (size_t i = 0; i < sizeof shared / sizeof *shared; i++)
        if ((uint32_t)facts.f_type == shared[i])
            return false;
    return true;
}

/* A descriptor that holds the lock of a folder of this user's, or -1. */
static int lock_folder(const char *path)
{
    struct stat facts;
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0 || (flock(folder, LOCK_EX | LOCK_NB) == 0 && fstat(folder, &facts) == 0 &&
                       facts.st_uid == geteuid() && access(path, F_OK) == 0))
        return folder;
    close(folder);
    return -1;
}

static void remove_abandoned(const char *parent, struct pool *pool)
{
    DIR *listing = opendir(parent);
    for (struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strncmp(entry->d_name, PREFIX, strlen(PREFIX)) != 0 ||
            strlen(entry->d_name) != strlen(PREFIX UNIQUE))
            continue;
        const char *path = pool_print(pool, "%s/%s", parent, entry->d_name);
        int lock = lock_folder(path);
        if (lock >= 0) {
            tree_remove(path);
            close(lock);
        }
    }
    if (listing)
        closedir(listing);
}

/* These have left their process group, or were being started just as Shoal ended. */
static int end_marked(const char *mark)
{
    int count = 0;
    DIR *processes = opendir("/proc");
    for (struct dirent *entry; processes && (entry = readdir(processes));) {
        struct buffer variables = {0};
        uint64_t pid;
        if (text_whole_number(entry->d_name, &pid) &&
            file_read_of_process((long)pid, "environ", &variables) &&
            memmem(variables.data, variables.size, mark, strlen(mark) + 1))
            count += kill((pid_t)pid, SIGKILL) == 0;
        buffer_free(&variables);
    }
    if (processes)
        closedir(processes);
    return count;
}

static void keep_watch(const struct keeper *keeper, int lifeline, int lock)
{
    setsid(); /* out of reach of what ends Shoal's group, or all that is named shoal */
    prctl(PR_SET_NAME, "model-keeper");
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    for (int descriptor = 0; descriptor < 1 << 10; descriptor++)
        if (descriptor != lifeline && descriptor != lock)
            close(descriptor);
    (void)!read(lifeline, &(char){0}, 1);

    for (int slot = 0; slot < KEEPER_SLOTS; slot++)
        if (keeper->groups[slot] > 0)
            kill(-keeper->groups[slot], SIGKILL);
    for (int pass = 0; (end_marked(keeper->mark) > 0 || pass == 0) && pass < 100; pass++)
        usleep(2000);
    tree_remove(keeper->folder);
    _exit(0);
}

bool keeper_start(struct keeper *keeper, struct pool *pool, struct error *error)
{
    const char *slurm = getenv("SLURM_TMPDIR");
    const char *own = getenv("TMPDIR");
    const char *parent = slurm && is_on_node(slurm) ? slurm : own && is_on_node(own) ? own : "/tmp";
    remove_abandoned(parent, pool);
    int lock = -1;
    for (int attempt = 0; lock < 0 && attempt < 20; attempt++) { /* another start may remove it */
        keeper->folder = mkdtemp(pool_print(pool, "%s/" PREFIX UNIQUE, parent));
        lock = keeper->folder ? lock_folder(keeper->folder) : -1;
    }
    if (lock < 0)
        return fail(error, "%s: cannot make a folder there for the model's runs: %s; set TMPDIR",
                    parent, strerror(errno));
    keeper->mark = pool_print(pool, "SHOAL_CHILD_%s=1", strrchr(keeper->folder, '-') + 1);
    keeper->groups = mmap(NULL, KEEPER_SLOTS * sizeof(pid_t), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, children would leave no exit status */
    int ends[2];
    if (keeper->groups == MAP_FAILED || pipe2(ends, O_CLOEXEC) != 0 || (keeper->pid = fork()) < 0)
        return fail(error, "cannot start a process: %s", strerror(errno));
    if (keeper->pid == 0) {
        close(ends[1]);
        keep_watch(keeper, ends[0], lock);
    }
    close(ends[0]);
    keeper->lifeline = ends[1];
    return true;
}

void keeper_finish(struct keeper *keeper)
{
    if (keeper->pid <= 0)
        return;
    close(keeper->lifeline);
    waitpid(keeper->pid, NULL, 0);
    keeper->pid = 0;
}
