/* Both sides of the conversation between rank 0 and the others. */
#include "src/driver/driver.h"

#include "src/base/clock.h"
#include "src/base/stop.h"
#include "src/driver/messages.h"
#include "src/driver/progress.h"
#include "src/mpi/cluster.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define BUNDLE_BYTES 2e6
#define BUNDLE_GROWTH 8

/* How long a stop waits for runs that cannot be interrupted, as a plugin's cannot. */
#define STOP_PATIENCE_SECONDS 5.0

struct coordinator {
    struct schedule *schedule;
    struct journal *journal;
    struct team *team;
    const struct pace *pace;
    int *held; /* bundles, by rank */
    int all_held;
    bool ran_dry;      /* some rank got less than it could take */
    double size;       /* runs a bundle */
    double stopped_at; /* 0 while going */
    bool journal_broken;
    struct error *error;
};

/* MPI can only be polled, and a core that polls does not compute. So the main thread sleeps, for
 * longer each time that nothing has happened. */
static double next_nap(double nap)
{
    if (cluster_size() == 1)
        return 0.02;
    return fmin(2 * nap + 2e-5, cluster_is_busy() ? 5e-4 : 5e-3);
}

/* Bundles shrink towards the end, so that all threads finish together. */
static uint64_t next_size(const struct coordinator *coordinator)
{
    const struct pace *pace = coordinator->pace;
    const struct plan *plan = coordinator->schedule->plan;
    double size = fmin(coordinator->size, (double)coordinator->schedule->waiting /
                                              (2.0 * coordinator->pace->all_threads));
    size = pace->fixed_size ? (double)pace->fixed_size
                            : ceil(size / (double)pace->least_batch) * (double)pace->least_batch;
    if (plan->settings->store == STORE_RUNS)
        size = fmin(size, 8 * ceil(BUNDLE_BYTES / 8 / (double)record_row_size(plan)));
    return (uint64_t)fmax(size, 1);
}

static void supply(struct coordinator *coordinator, int rank, bool ahead)
{
    struct schedule *schedule = coordinator->schedule;
    int threads = coordinator->pace->threads[rank];
    while (!coordinator->stopped_at &&
           coordinator->held[rank] < threads + (ahead ? (threads + 1) / 2 : 0)) {
        /* The last runs go only to threads that are free now. */
        bool is_spare = coordinator->held[rank] >= threads;
        if (schedule->waiting <=
            (is_spare ? coordinator->pace->all_threads * coordinator->pace->least_batch : 0)) {
            coordinator->ran_dry |= !is_spare;
            return;
        }
        struct buffer bundle = schedule_take(schedule, next_size(coordinator));
        coordinator->held[rank]++;
        coordinator->all_held++;
        if (rank == 0)
            team_give(coordinator->team, bundle);
        else
            cluster_send((struct message){rank, TAG_BUNDLE, bundle});
    }
}

static void supply_all(struct coordinator *coordinator)
{
    coordinator->ran_dry = false;
    for (int i = 0; i < 2 * cluster_size(); i++)
        supply(coordinator, i % cluster_size(), i >= cluster_size());
}

static void stop(struct coordinator *coordinator)
{
    if (coordinator->stopped_at)
        return;
    coordinator->stopped_at = clock_seconds();
    team_cancel(coordinator->team);
    for (int rank = 1; rank < cluster_size(); rank++)
        cluster_send((struct message){rank, TAG_CANCEL});
}

static void take_back(struct coordinator *coordinator, const char *blocks, size_t size)
{
    uint64_t least_batch = coordinator->pace->least_batch;
    uint64_t runs = 0;
    struct block block;
    for (size_t at = 0; at < size; at += sizeof block) {
        memcpy(&block, blocks + at, sizeof block);
        runs += block.count;
    }
    for (size_t at = size; at > 0; at -= sizeof block) {
        memcpy(&block, blocks + at - sizeof block, sizeof block);
        schedule_return(coordinator->schedule, block, (runs / 32 / least_batch + 1) * least_batch);
    }
    coordinator->size = (double)least_batch;
}

static void take_reply(struct coordinator *coordinator, struct message *message)
{
    struct reply reply;
    memcpy(&reply, message->bytes.data, sizeof reply);
    const char *records = message->bytes.data + sizeof reply;
    size_t undone_bytes = message->bytes.size - sizeof reply - reply.record_bytes;
    coordinator->held[message->rank]--;
    coordinator->all_held--;

    if (undone_bytes > 0) {
        take_back(coordinator, records + reply.record_bytes, undone_bytes);
    } else {
        double fitting = (double)reply.runs * BUNDLE_SECONDS / fmax(reply.seconds, 1e-9);
        coordinator->size =
            fmin(fitting, fmax(coordinator->size, BUNDLE_GROWTH * (double)reply.runs));
    }
    if (!coordinator->journal_broken)
        coordinator->journal_broken =
            !schedule_keep(coordinator->schedule, coordinator->journal, records, reply.record_bytes,
                           coordinator->error);
    if (reply.state == REPLY_OUT_OF_MEMORY)
        error_set(coordinator->error, EXIT_FAILED,
                  "rank %d ran out of memory; use fewer threads or "
                  "ranks on a node. The finished runs are kept",
                  message->rank);
    if (reply.state != REPLY_DONE || coordinator->journal_broken)
        stop(coordinator);
    buffer_free(&message->bytes);

    if (coordinator->ran_dry && coordinator->schedule->waiting > 0)
        supply_all(coordinator);
    supply(coordinator, message->rank, true);
}

void driver_describe_stop(const struct schedule *schedule, struct error *error)
{
    error_set(error, EXIT_STOPPED,
              "shoal: stopped with %" PRIu64 " of %" PRIu64 " runs in the journal; "
              "to resume, run the same command again",
              schedule->done, schedule->total);
}

static void give_up_waiting(struct coordinator *coordinator)
{
    struct error *error = coordinator->error;
    if (journal_sync(coordinator->journal, error) && error->status == EXIT_STOPPED)
        driver_describe_stop(coordinator->schedule, error);
    notice("leaving without waiting for the runs under way");
    fprintf(stderr, "%s\n", error->message);
    cluster_abort(error->status);
}

bool driver_coordinate(struct schedule *schedule, struct journal *journal, struct team *team,
                       const struct pace *pace, struct error *error)
{
    struct coordinator coordinator = {schedule,
                                      journal,
                                      team,
                                      pace,
                                      allocate(cluster_size(), sizeof(int)),
                                      .size = (double)pace->least_batch,
                                      .error = error};
    error_set(error, EXIT_STOPPED, "stopped");
    struct progress progress =
        progress_start(schedule->done, schedule->stager != NULL, pace->quiet);

    supply_all(&coordinator);
    for (double nap = 0; coordinator.all_held > 0;) {
        struct message own = {.rank = 0};
        struct message other;
        bool from_own = team_take(team, nap, &own.bytes);
        if (from_own)
            take_reply(&coordinator, &own);
        bool from_other = cluster_receive(&other);
        if (from_other)
            take_reply(&coordinator, &other);
        nap = from_own || from_other ? 0 : next_nap(nap);

        double now = clock_seconds();
        coordinator.journal_broken =
            coordinator.journal_broken || !journal_sync_if_due(journal, error);
        if (stop_requested() || now > pace->deadline || coordinator.journal_broken)
            stop(&coordinator);
        if (coordinator.stopped_at && now - coordinator.stopped_at > STOP_PATIENCE_SECONDS &&
            nap > 0)
            give_up_waiting(&coordinator);
        progress_update(&progress, schedule->done, schedule->total);
    }
    progress_end(&progress);
    free(coordinator.held);
    if (schedule->done == schedule->total && error->status != EXIT_FAILED)
        return true;
    if (!coordinator.journal_broken)
        journal_sync(journal, error);
    return false;
}

void driver_dismiss(enum exit_status status)
{
    for (int rank = 1; rank < cluster_size(); rank++) {
        struct message message = {rank, TAG_DISMISS};
        buffer_append(&message.bytes, &(char){(char)status}, 1);
        cluster_send(message);
    }
}

enum exit_status driver_serve(struct team *team)
{
    for (double nap = 0;;) {
        struct message message = {0, TAG_REPLY};
        bool replied = team_take(team, nap, &message.bytes);
        if (replied)
            cluster_send(message);
        bool received = cluster_receive(&message);
        nap = replied || received ? 0 : next_nap(nap);
        if (stop_requested() || (received && message.tag == TAG_CANCEL))
            team_cancel(team);
        if (!received)
            continue;
        if (message.tag == TAG_BUNDLE) {
            team_give(team, message.bytes);
            continue;
        }
        enum exit_status status = (enum exit_status)message.bytes.data[0];
        buffer_free(&message.bytes);
        if (message.tag == TAG_DISMISS)
            return status;
    }
}
