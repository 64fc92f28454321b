/* The launcher that started this process. */
#pragma once

#include <stdbool.h>

enum { TASKS_UNKNOWN = 0 };

struct launcher {
    int task, tasks; /* this one's number, and how many were started: 1 without a launcher */
    bool speaks_mpi; /* whether it offers MPI a way to join them */
};

struct launcher launcher_of_process(void);

/* mpirun waits a quarter of an hour for a host that is cut off, even after an abort. If an mpirun
 * on this host started this process, this leaves a watcher to end it should it outlast these
 * seconds. */
void launcher_end_within(int seconds);
