/* Knows Open MPI's launcher, of PMI (Hydra, and Slurm's pmi2), of PMIx and of
 * srun. */
#include "src/mpi/launcher.h"

#include "src/base/files.h"
#include "src/base/text.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TASK_LIMIT = 1 << 24 };

static int number_in(const char *name)
{
    const char *text = name ? getenv(name) : NULL;
    uint64_t number;
    return text && text_whole_number(text, &number) && number < TASK_LIMIT ? (int)number : 0;
}

/* A launcher passes on the variables of the one that it runs under, so the innermost come first. */
struct launcher launcher_of_process(void)
{
    const char *space = getenv("PMIX_NAMESPACE");
    bool is_slurms = !space || strncmp(space, "slurm", 5) == 0;
    const struct {
        const char *task, *tasks;
    } kinds[] = {
        {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
        {"PMI_RANK", "PMI_SIZE"},
        {getenv("PMI_PORT") ? "PMI_ID" : NULL, NULL},
        {"PMIX_RANK", is_slurms ? "SLURM_STEP_NUM_TASKS" : NULL},
    };
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (kinds[i].task && getenv(kinds[i].task))
            return (struct launcher){number_in(kinds[i].task), number_in(kinds[i].tasks), true};
    int tasks = number_in("SLURM_STEP_NUM_TASKS");
    return (struct launcher){number_in("SLURM_PROCID"), tasks ? tasks : 1, false};
}

/* The nearest ancestor that is an mpirun, or 0. A line of /proc is "PID (NAME) STATE PARENT ...".
 */
static pid_t find_mpirun(void)
{
    struct pool pool = {0};
    pid_t pid = getppid();
    while (pid > 1) {
        struct buffer bytes = {0};
        file_read_of_process(pid, "stat", &bytes);
        const char *line = pool_take(&pool, &bytes);
        const char *name_end = strrchr(line, ')');
        if (strstr(line, " (mpirun") || strstr(line, " (mpiexec") || strstr(line, " (orterun") ||
            strstr(line, " (prterun"))
            break;
        pid = name_end && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
    }
    pool_free(&pool);
    return pid > 1 ? pid : 0;
}

void launcher_end_within(int seconds)
{
    pid_t mpirun = find_mpirun();
    struct pool pool = {0};
    /* This handle dies with the process, so its number is never taken for another's. */
    int handle = mpirun ? open(pool_print(&pool, "/proc/%d", (int)mpirun), O_PATH | O_CLOEXEC) : -1;
    pool_free(&pool);
    if (handle < 0 || fork() != 0)
        return;
    setsid(); /* out of the process group that mpirun kills */
    for (int descriptor = 0; descriptor < 1 << 12; descriptor++)
        if (descriptor != handle)
            close(descriptor);
    /* Open MPI gives up waiting at the second SIGTERM. */
    for (int second = 0; second <= seconds + 3 && faccessat(handle, "stat", F_OK, 0) == 0;
         second++) {
        if (second >= seconds)
            kill(mpirun, second < seconds + 3 ? SIGTERM : SIGKILL);
        sleep(1);
    }
    _exit(0);
}
