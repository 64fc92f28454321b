/* Starts and ends this process's part in a job. */
#include "src/driver/job.h"

#include "src/base/stop.h"
#include "src/mpi/cluster.h"

bool job_join(bool ready, struct error *error)
{
    stop_on_signals();
    cluster_start();
    return cluster_agree(ready, error);
}

void job_leave(enum exit_status status)
{
    cluster_finish(status);
}
