/* Two-sided, non-blocking MPI. One-sided windows stall while their target computes. */
#include "src/mpi/cluster.h"

#include <limits.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Bounds rank 0's memory however many ranks report at once. */
enum { RECEIVE_LIMIT = 16 };

struct transfer {
    MPI_Request request;
    struct message message;
    bool incoming;
};

static struct {
    bool launched;
    int rank, size;
    struct buffer transfers;
    int receiving;
} job = {.size = 1};

void cluster_start(void)
{
    job.launched = getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
    if (!job.launched)
        return;
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(MPI_COMM_WORLD, &job.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &job.size);
    if (provided < MPI_THREAD_FUNNELED) {
        notice("this MPI was built without support for threads (MPI_THREAD_FUNNELED)");
        cluster_abort(EXIT_FAILED);
    }
}

static size_t transfer_count(void)
{
    return job.transfers.size / sizeof(struct transfer);
}

/* A launcher can hang, or give a status of its own, so a job script may ask for it in a file. */
static void leave_status(enum exit_status status)
{
    const char *path = getenv("SHOAL_STATUS_FILE");
    FILE *file = path && *path ? fopen(path, "w") : NULL;
    if (file) {
        fprintf(file, "%d\n", status);
        fclose(file);
    }
}

void cluster_finish(enum exit_status status)
{
    if (job.rank == 0)
        leave_status(status);
    for (size_t i = 0; i < transfer_count(); i++) {
        struct transfer *transfer = (struct transfer *)job.transfers.data + i;
        MPI_Wait(&transfer->request, MPI_STATUS_IGNORE);
        buffer_free(&transfer->message.bytes);
    }
    buffer_free(&job.transfers);
    if (job.launched)
        MPI_Finalize();
}

void cluster_abort(enum exit_status status)
{
    leave_status(status);
    if (job.launched)
        MPI_Abort(MPI_COMM_WORLD, (int)status);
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

bool cluster_agree(bool ok, struct error *error)
{
    if (job.size == 1)
        return ok;
    int first = ok ? job.size : job.rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == job.size)
        return true;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
    if (job.rank != 0)
        *error->message = 0;
    return job.rank == 0 && first != 0 && locate(error, "rank %d: ", first);
}

void cluster_broadcast(struct buffer *bytes)
{
    if (job.size == 1)
        return;
    uint64_t size = bytes->size;
    MPI_Bcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    if (job.rank != 0)
        buffer_extend(bytes, size);
    for (uint64_t done = 0; done < size; done += INT_MAX) /* MPI counts are ints */
        MPI_Bcast(bytes->data + done, size - done < INT_MAX ? (int)(size - done) : INT_MAX,
                  MPI_BYTE, 0, MPI_COMM_WORLD);
}

static void *gather(const void *own, size_t size, int count, MPI_Comm ranks)
{
    void *all = memcpy(allocate(count, size), own, size);
    if (count > 1)
        MPI_Allgather(own, (int)size, MPI_BYTE, all, (int)size, MPI_BYTE, ranks);
    return all;
}

void *cluster_gather(const void *own, size_t size)
{
    return gather(own, size, job.size, MPI_COMM_WORLD);
}

void *cluster_gather_node(const void *own, size_t size, int *count, int *place)
{
    *count = 1;
    *place = 0;
    if (job.size == 1)
        return cluster_gather(own, size);
    MPI_Comm node;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, job.rank, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, count);
    MPI_Comm_rank(node, place);
    void *all = gather(own, size, *count, node);
    MPI_Comm_free(&node);
    return all;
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
        notice("a block's results pass MPI's limit of 2 GB a message");
        cluster_abort(EXIT_FAILED);
    }
    MPI_Isend(message.bytes.data, (int)message.bytes.size, MPI_BYTE, message.rank, message.tag,
              MPI_COMM_WORLD, &add_transfer(message, false)->request);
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
    start_receiving();

    /* Oldest first, so that no rank's result is left lying. */
    struct transfer *transfers = (struct transfer *)job.transfers.data;
    size_t kept = 0;
    bool received = false;
    for (size_t i = 0; i < transfer_count(); i++) {
        int complete = 0;
        if (!received)
            MPI_Test(&transfers[i].request, &complete, MPI_STATUS_IGNORE);
        if (!complete) {
            transfers[kept++] = transfers[i];
        } else if (transfers[i].incoming) {
            *message = transfers[i].message;
            job.receiving--;
            received = true;
        } else {
            buffer_free(&transfers[i].message.bytes);
        }
    }
    buffer_truncate(&job.transfers, kept * sizeof *transfers);
    return received;
}

bool cluster_is_busy(void)
{
    return transfer_count() > 0;
}
