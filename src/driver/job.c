/* Collective steps made of plain messages. A worker waits for a broadcast after each gather,
 * so rank 0 never takes one step's message for another's. */
#include "src/driver/job.h"

#include "src/base/stop.h"
#include "src/driver/messages.h"
#include "src/mpi/cluster.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    struct pool pool;  /* what was broadcast, which may still be on its way to a silent rank */
    bool *is_left_out; /* by rank */
} job;

bool job_join(bool ready, struct error *error)
{
    stop_on_signals(STOP_AT_ONCE);
    cluster_start();
    job.is_left_out = pool_allocate(&job.pool, cluster_size(), sizeof(bool));
    return job_agree(ready, error);
}

void job_leave(enum exit_status status)
{
    cluster_finish(status);
    pool_free(&job.pool);
}

void job_tell_of_silence(int rank)
{
    notice("%s has fallen silent; the other ranks take over its work", cluster_name(rank).text);
}

static bool receive(struct message *message, useconds_t *nap)
{
    bool received = cluster_receive(message);
    *nap = received ? 0 : cluster_is_busy() ? 20 : *nap < 2000 ? *nap + 20 : *nap;
    if (!received)
        usleep(*nap);
    return received;
}

void *job_gather(const void *own, size_t size)
{
    if (cluster_rank() != 0) {
        struct message message = {0, TAG_START};
        buffer_append(&message.bytes, own, size);
        cluster_send(message);
        return NULL;
    }
    char *all = memcpy(allocate(cluster_size(), size), own, size);
    bool *has_come = allocate(cluster_size(), sizeof(bool));
    useconds_t nap = 0;
    for (int rank = 1; rank < cluster_size();) {
        struct message message;
        if (has_come[rank] || job.is_left_out[rank]) {
            rank++;
        } else if (receive(&message, &nap)) {
            has_come[message.rank] = !job.is_left_out[message.rank];
            if (has_come[message.rank])
                memcpy(all + message.rank * size, message.bytes.data,
                       message.bytes.size < size ? message.bytes.size : size);
            buffer_free(&message.bytes);
        } else if (cluster_is_silent(rank)) {
            job_tell_of_silence(rank);
            job.is_left_out[rank] = true;
        }
    }
    free(has_come);
    return all;
}

struct reader job_broadcast(struct buffer bytes)
{
    struct message message = {0, TAG_START, bytes, .is_lent = true};
    if (cluster_rank() == 0)
        for (message.rank = 1; message.rank < cluster_size(); message.rank++)
            cluster_send(message);
    for (useconds_t nap = 0; cluster_rank() != 0 && !receive(&message, &nap);)
        continue;
    size_t size = message.bytes.size;
    return (struct reader){message.bytes.data ? pool_take(&job.pool, &message.bytes) : NULL, size};
}

bool job_agree(bool ok, struct error *error)
{
    if (cluster_size() == 1)
        return ok;
    struct vote {
        bool failed;
        struct error error;
    } own = {!ok};
    if (!ok)
        own.error = *error;
    struct vote *votes = job_gather(&own, sizeof own);

    struct buffer verdict = {0};
    for (int rank = 0; votes && rank < cluster_size() && verdict.size == 0; rank++) {
        if (!votes[rank].failed)
            continue;
        *error = votes[rank].error;
        buffer_put_number(&verdict, error->status);
        if (rank > 0)
            error_prefix(error, "%s: ", cluster_name(rank).text);
    }
    free(votes);
    struct reader reader = job_broadcast(verdict);
    if (reader.left == 0)
        return true;
    if (cluster_rank() != 0)
        *error = (struct error){(enum exit_status)reader_number(&reader)};
    return false;
}
