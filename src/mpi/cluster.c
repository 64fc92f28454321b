/* Two-sided, non-blocking MPI. One-sided windows stall while their target computes, and collective
 * calls wait for ever for a rank that is frozen. */
#include "src/mpi/cluster.h"

#include "src/mpi/launcher.h"
#include "src/mpi/pulse.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Bounds rank 0's memory however many ranks report at once. */
enum { RECEIVE_LIMIT = 16 };

enum { ABORT_SECONDS = 10 };

struct transfer {
    MPI_Request request;
    struct message message;
    bool incoming;
};

static struct {
    bool has_mpi;
    int rank, size;
    struct buffer transfers;
    int receiving; /* from ranks that are not silent */
    volatile sig_atomic_t abort_status;
} job = {.size = 1};

void cluster_start(void)
{
    struct launcher launcher = launcher_of_process();
    job.has_mpi = launcher.speaks_mpi && launcher.tasks != 1;
    if (!job.has_mpi)
        return;
    pulse_start(launcher.task);
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(MPI_COMM_WORLD, &job.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &job.size);
    if (provided < MPI_THREAD_SERIALIZED) {
        notice("this MPI was built without support for threads (MPI_THREAD_SERIALIZED)");
        cluster_abort(EXIT_FAILED);
    }
    pulse_begin();
}

/* A launcher can hang, or give a status of its own, so a job script may ask for it in a file. */
static void leave_status(enum exit_status status)
{
    const char *path = getenv("SHOAL_STATUS_FILE");
    FILE *file = job.rank == 0 && path && *path ? fopen(path, "w") : NULL;
    if (file) {
        fprintf(file, "%d\n", status);
        fclose(file);
    }
}

static size_t transfer_count(void)
{
    return job.transfers.size / sizeof(struct transfer);
}

void cluster_finish(enum exit_status status)
{
    leave_status(status);
    if (!job.has_mpi)
        return;
    if (!pulse_end(status))
        cluster_abort(status);
    MPI_Finalize();
}

static void leave_at_once(int signal_number)
{
    (void)signal_number;
    _Exit(job.abort_status);
}

void cluster_abort(enum exit_status status)
{
    job.abort_status = (int)status;
    signal(SIGALRM, leave_at_once); /* MPI_Abort waits for a launcher that may be out of reach */
    alarm(ABORT_SECONDS);
    leave_status(status);
    if (job.has_mpi) {
        if (job.rank == 0)
            launcher_end_within(ABORT_SECONDS);
        mpi_lock();
        MPI_Abort(MPI_COMM_WORLD, (int)status);
    }
    _Exit((int)status);
}

int cluster_rank(void)
{
    return job.rank;
}

int cluster_size(void)
{
    return job.size;
}

const char *cluster_library(void)
{
    static char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    mpi_lock();
    MPI_Get_library_version(version, &length);
    mpi_unlock();
    version[strcspn(version, ",\n")] = 0;
    return version;
}

static struct transfer *add_transfer(struct message message, bool incoming)
{
    struct transfer *transfer = buffer_extend(&job.transfers, sizeof *transfer);
    *transfer = (struct transfer){MPI_REQUEST_NULL, message, incoming};
    job.receiving += incoming;
    return transfer;
}

void cluster_send(struct message message)
{
    if (message.bytes.size > INT_MAX) {
        notice("the input, or a block's results, pass MPI's limit of 2 GB a message");
        cluster_abort(EXIT_FAILED);
    }
    mpi_lock();
    MPI_Isend(message.bytes.data, (int)message.bytes.size, MPI_BYTE, message.rank, message.tag,
              MPI_COMM_WORLD, &add_transfer(message, false)->request);
    mpi_unlock();
}

static void start_receiving(void)
{
    while (job.receiving < RECEIVE_LIMIT) {
        int arrived;
        int size;
        MPI_Message handle;
        MPI_Status status;
        MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &handle, &status);
        if (!arrived)
            return;
        if (status.MPI_TAG == TAG_PULSE) {
            pulse_take(&handle, status.MPI_SOURCE);
            continue;
        }
        MPI_Get_count(&status, MPI_BYTE, &size);
        struct transfer *transfer =
            add_transfer((struct message){status.MPI_SOURCE, status.MPI_TAG}, true);
        MPI_Imrecv(buffer_extend(&transfer->message.bytes, size), size, MPI_BYTE, &handle,
                   &transfer->request);
    }
}

bool cluster_receive(struct message *message)
{
    if (job.size == 1)
        return false;
    mpi_lock();
    start_receiving();

    /* Oldest first, so that no rank's result is left lying. */
    struct transfer *transfers = (struct transfer *)job.transfers.data;
    size_t kept = 0;
    bool received = false;
    bool is_behind = false; /* an earlier message is still coming in */
    job.receiving = 0;
    for (size_t i = 0; i < transfer_count(); i++) {
        struct transfer *transfer = &transfers[i];
        int complete = 0;
        bool must_wait = transfer->incoming && job.rank != 0 && is_behind;
        if (!received && !must_wait)
            MPI_Test(&transfer->request, &complete, MPI_STATUS_IGNORE);
        if (!complete) {
            is_behind |= transfer->incoming;
            job.receiving += transfer->incoming && !cluster_is_silent(transfer->message.rank);
            transfers[kept++] = *transfer;
        } else if (transfer->incoming) {
            *message = transfer->message;
            received = true;
        } else if (!transfer->message.is_lent) {
            buffer_free(&transfer->message.bytes);
        }
    }
    buffer_truncate(&job.transfers, kept * sizeof *transfers);
    mpi_unlock();
    return received;
}

bool cluster_is_busy(void)
{
    return transfer_count() > 0;
}
