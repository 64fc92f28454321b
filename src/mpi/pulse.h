/* Signs of life between rank 0 and the others. Private to this folder. */
#pragma once

#include "src/mpi/cluster.h"

#include <mpi.h>

enum { TAG_PULSE = 32767 };

/* Two threads call MPI, one at a time. */
void mpi_lock(void);
void mpi_unlock(void);

/* Before MPI_Init: starts the thread, which gives up if MPI never starts. */
void pulse_start(int task);

/* After it: sends the first pulse, which tells the other side this host's name. */
void pulse_begin(void);

/* Under the lock: takes in a pulse that a probe has found. */
void pulse_take(MPI_Message *handle, int rank);

/* Before MPI_Finalize, for which the thread then waits only so long. False on rank 0 if some rank
 * has not come as far. */
bool pulse_end(enum exit_status status);
