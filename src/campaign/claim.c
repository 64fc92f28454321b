/* The tasks meet in a file beside the output, where each sets the byte of its own number. That
 * needs no lock, which the file system may lack. */
#include "src/campaign/claim.h"

#include "src/base/files.h"
#include "src/mpi/cluster.h"
#include "src/mpi/launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { MEETING_SECONDS = 2 };

static bool set_mark(const char *path, int task)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    bool written = descriptor >= 0 && pwrite(descriptor, "x", 1, task) == 1;
    return (descriptor < 0 || close(descriptor) == 0) && written;
}

/* A task that has met another removes the file, so its absence tells as much. */
static bool is_alone(const char *path)
{
    struct buffer marks = {0};
    struct error ignored;
    int count = 0;
    file_read(path, 1 << 25, &marks, &ignored);
    for (size_t i = 0; i < marks.size; i++)
        count += marks.data[i] != 0;
    buffer_free(&marks);
    return count == 1;
}

bool claim_output(const char *output, struct pool *pool, const char **mark, struct error *error)
{
    struct launcher launcher = launcher_of_process();
    if (cluster_size() > 1 || launcher.tasks == 1)
        return true;
    *mark = pool_print(pool, "%s.tasks", output);
    if (!set_mark(*mark, launcher.task))
        return file_fail(output, "write", errno, error);
    sleep(MEETING_SECONDS);
    return is_alone(*mark) ||
           refuse(error,
                  "task %d: several tasks were started on %s, but they did not form one MPI job. "
                  "This shoal was built with %s: start it with that MPI's own mpirun%s, or give "
                  "each task its own output",
                  launcher.task, output, cluster_library(),
                  getenv("SLURM_STEP_ID") ? " or with a type that suits it, such as srun --mpi=pmix"
                                          : "");
}
