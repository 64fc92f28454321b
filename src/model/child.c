/* Starts children with posix_spawn, which is safe beside MPI and threads, and polls their pipes. */
#include "src/model/child.h"

#include "src/base/clock.h"
#include "src/base/files.h"
#include "src/base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOG_BYTES = 1 << 12, PIECE_BYTES = 1 << 16, LARGEST_PIPE_BYTES = 1 << 20 };

static bool starts_with_any(const char *text, const char *const *starts)
{
    while (*starts && strncmp(text, *starts, strlen(*starts)) != 0)
        starts++;
    return *starts;
}

char *const *child_environment(const char *mark, bool keeps_omp_threads, struct pool *pool)
{
    /* With these, a child that links MPI would take itself for a rank of Shoal's job. */
    const char *const launchers[] = {"OMPI_",
                                     "PMIX_",
                                     "PMI_",
                                     "ORTE_",
                                     "PRTE_",
                                     "HYDI_",
                                     "MPIR_CVAR_CH3_INTERFACE",
                                     "SLURM_STEP",
                                     keeps_omp_threads ? NULL : "OMP_NUM_THREADS=",
                                     NULL};
    static const char *const pools[] = {"OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA", NULL};
    struct buffer list = {0};
    for (char **each = environ; *each; each++)
        if (!starts_with_any(*each, launchers))
            buffer_append(&list, &(char *){pool_print(pool, "%s", *each)}, sizeof(char *));
    for (const char *const *each = pools; *each; each++)
        if (!getenv(pool_print(pool, "%s_NUM_THREADS", *each)) ||
            (each == pools && !keeps_omp_threads))
            buffer_append(&list, &(char *){pool_print(pool, "%s_NUM_THREADS=1", *each)},
                          sizeof(char *));
    if (!getenv("PYTHONHASHSEED")) /* or a set's order would differ from child to child */
        buffer_append(&list, &(const char *){"PYTHONHASHSEED=0"}, sizeof(char *));
    buffer_append(&list, (const char *[]){mark, NULL}, 2 * sizeof(char *));
    return pool_take(pool, &list);
}

static void close_descriptor(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

/* The child's end comes to lie above the numbers that it is to be moved to. */
static bool open_pipe(int *ours, int *theirs, bool to_child)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    *ours = ends[to_child];
    *theirs = ends[!to_child];
    if (*theirs <= 4) {
        *theirs = fcntl(ends[!to_child], F_DUPFD_CLOEXEC, 5);
        close(ends[!to_child]);
    }
    return *theirs >= 0 && fcntl(*ours, F_SETFL, O_NONBLOCK) == 0;
}

static int spawn(pid_t *pid, const char *const *words, char *const *environment, const char *folder,
                 enum wiring wiring, const int *theirs)
{
    bool is_apart = wiring == WIRED_TO_3_AND_4;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (wiring != WIRED_TO_OUTPUT)
        posix_spawn_file_actions_adddup2(&actions, theirs[TO_CHILD], is_apart ? 3 : STDIN_FILENO);
    if (wiring != WIRED_TO_INPUT_AND_OUTPUT)
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, theirs[ANSWERS], is_apart ? 4 : STDOUT_FILENO);
    for (int stream = is_apart ? STDOUT_FILENO : STDERR_FILENO; stream <= STDERR_FILENO; stream++)
        posix_spawn_file_actions_adddup2(&actions, theirs[LOG], stream);
#if __GLIBC_PREREQ(2, 34)
    posix_spawn_file_actions_addclosefrom_np(&actions, is_apart ? 5 : 3);
#endif
    if (folder)
        posix_spawn_file_actions_addchdir_np(&actions, folder);

    posix_spawnattr_t manner;
    sigset_t signals;
    posix_spawnattr_init(&manner);
    posix_spawnattr_setflags(&manner,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&manner, &signals);
    sigaddset(&signals, SIGXFSZ);
    sigaddset(&signals, SIGPIPE);
    posix_spawnattr_setsigdefault(&manner, &signals);
    int fault = posix_spawnp(pid, words[0], &actions, &manner, (char *const *)words, environment);
    posix_spawnattr_destroy(&manner);
    posix_spawn_file_actions_destroy(&actions);
    return fault;
}

bool child_start(struct child *child, const char *const *words, char *const *environment,
                 const char *folder, enum wiring wiring)
{
    struct buffer *buffers[] = {&child->request, &child->answers, &child->log};
    int *ours = child->descriptors;
    int theirs[ENDING];
    int fault = 0;
    for (int i = 0; i < ENDING; i++) {
        buffer_truncate(buffers[i], 0);
        ours[i] = theirs[i] = -1;
        if ((i != TO_CHILD || wiring != WIRED_TO_OUTPUT) &&
            !open_pipe(&ours[i], &theirs[i], i == TO_CHILD))
            fault = errno;
    }
    child->sent = child->printed = 0;
    child->has_ended = false;
    fault = fault ? fault : spawn(child->pid, words, environment, folder, wiring, theirs);
    for (int i = 0; i < ENDING; i++) {
        close_descriptor(&theirs[i]);
        if (fault)
            close_descriptor(&ours[i]);
    }
    ours[ENDING] = fault ? -1 : (int)syscall(SYS_pidfd_open, *child->pid, 0);
    errno = fault;
    return fault == 0;
}

void child_add_to_log(struct child *child, const char *bytes, size_t size)
{
    struct buffer *log = &child->log;
    buffer_append(log, bytes, size);
    if (log->size > 4 * LOG_BYTES) {
        memmove(log->data, log->data + log->size - LOG_BYTES, LOG_BYTES);
        buffer_truncate(log, LOG_BYTES);
    }
}

static bool receive(struct child *child, int from)
{
    char piece[PIECE_BYTES];
    ssize_t count =
        child->descriptors[from] < 0 ? 0 : read(child->descriptors[from], piece, sizeof piece);
    if (count == 0)
        close_descriptor(&child->descriptors[from]);
    if (count <= 0)
        return false;
    if (from == LOG)
        child_add_to_log(child, piece, count);
    else
        buffer_append(&child->answers, piece, count);
    child->printed += count;
    return true;
}

/* It is not reaped yet, so that its number stays its own until its group has been ended. */
static void look_for_end(struct child *child)
{
    siginfo_t facts = {0};
    if (waitid(P_PID, *child->pid, &facts, WEXITED | WNOHANG | WNOWAIT) != 0 || facts.si_pid == 0)
        return;
    child->has_ended = true;
    child->exit_status = facts.si_code == CLD_EXITED ? facts.si_status : 0;
    child->signal = facts.si_code == CLD_EXITED ? 0 : facts.si_status;
    for (int from = ANSWERS; from <= LOG; from++)
        for (int size = 0; size <= LARGEST_PIPE_BYTES && receive(child, from);)
            size += PIECE_BYTES;
}

bool child_wait(struct child *child, double seconds)
{
    const int *ours = child->descriptors;
    size_t before = child->answers.size;
    if (child->sent < child->request.size && ours[TO_CHILD] >= 0) {
        ssize_t count = write(ours[TO_CHILD], child->request.data + child->sent,
                              child->request.size - child->sent);
        child->sent += count > 0 ? count : 0;
        if (count < 0 && errno == EPIPE)
            child_close_input(child);
    }
    struct pollfd watched[] = {{child->sent < child->request.size ? ours[TO_CHILD] : -1, POLLOUT},
                               {ours[ANSWERS], POLLIN},
                               {ours[LOG], POLLIN},
                               {ours[ENDING], POLLIN}};
    /* Before Linux 5.3 nothing tells of its end but its pipes' closing, a moment sooner. */
    bool is_blind = ours[ENDING] < 0;
    seconds = is_blind && ours[ANSWERS] < 0 ? fmin(seconds, 1e-3) : seconds;
    poll(watched, CHILD_DESCRIPTORS, (int)ceil(1e3 * fmax(seconds, 0)));
    for (int from = ANSWERS; from <= LOG; from++)
        if (watched[from].revents)
            receive(child, from);
    if (watched[ENDING].revents || is_blind)
        look_for_end(child);
    return child->answers.size > before;
}

bool child_has_read(const struct child *child)
{
    int unread = 0;
    ioctl(child->descriptors[TO_CHILD], FIONREAD, &unread);
    return child->sent == child->request.size && unread == 0;
}

bool child_awaits_input(const struct child *child)
{
    struct pool pool = {0};
    struct buffer text = {0};
    const char *reading = pool_print(&pool, "%d 0x0 ", SYS_read);
    bool awaits = child_has_read(child) && file_read_of_process(*child->pid, "syscall", &text) &&
                  strncmp(text.data, reading, strlen(reading)) == 0 &&
                  file_read_of_process(*child->pid, "status", &text) &&
                  strstr(text.data, "\nThreads:\t1\n");
    buffer_free(&text);
    pool_free(&pool);
    return awaits;
}

void child_close_input(struct child *child)
{
    close_descriptor(&child->descriptors[TO_CHILD]);
}

/* `timeout` and `mpirun` put what they start in other groups, but leave it in the session. */
static void end_session(pid_t leader)
{
    DIR *processes = opendir("/proc");
    for (struct dirent *entry; processes && (entry = readdir(processes));) {
        uint64_t pid;
        if (text_whole_number(entry->d_name, &pid) && getsid((pid_t)pid) == leader)
            kill((pid_t)pid, SIGKILL);
    }
    if (processes)
        closedir(processes);
}

void child_end(struct child *child, double seconds)
{
    pid_t pid = *child->pid;
    if (pid == 0)
        return;
    for (double end = clock_seconds() + seconds; !child->has_ended && clock_seconds() < end;) {
        buffer_truncate(&child->answers, 0);
        child_wait(child, end - clock_seconds());
    }
    kill(-pid, SIGKILL);
    if (!child->has_ended || child->signal)
        end_session(pid);
    *child->pid = 0;
    waitpid(pid, NULL, 0);
    for (int i = 0; i < CHILD_DESCRIPTORS; i++)
        close_descriptor(&child->descriptors[i]);
}
