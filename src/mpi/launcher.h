/* What the environment says of the launcher that started this process. */
#pragma once

#include <stdbool.h>

enum { TASKS_UNKNOWN = 0 };

struct launcher {
    int task, tasks; /* this one's number, and how many were started: 1 without a launcher */
    bool speaks_mpi; /* whether it offers MPI a way to join them */
};

struct launcher launcher_of_process(void);
