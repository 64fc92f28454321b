/* Rank 0's side of the conversation with every rank. */
#include "src/driver/driver.h"

#include "src/base/clock.h"
#include "src/base/stop.h"
#include "src/driver/job.h"
#include "src/driver/messages.h"
#include "src/driver/progress.h"
#include "src/journal/failures.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define BUNDLE_BYTES 2e6
#define BUNDLE_GROWTH 8

/* How long a stop waits for runs that cannot be interrupted, as a plugin's cannot. */
#define STOP_PATIENCE_SECONDS 5.0

#define ROLL_CALL_SECONDS 0.25

/* What rank 0 knows of a rank. */
struct account {
    struct buffer *held; /* copies of the bundles that it has */
    int held_count;
    bool is_silent;
    int void_replies; /* still to come, for bundles that went to others when it fell silent */
};

struct coordinator {
    struct schedule *schedule;
    struct journal *journal;
    struct team *team;
    const struct pace *pace;
    struct account *accounts; /* by rank */
    int all_held;
    bool ran_dry;      /* some rank got less than it could take */
    double size;       /* runs a bundle */
    double stopped_at; /* 0 while going */
    bool journal_broken;
    struct error *error;
};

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

static void hold(struct coordinator *coordinator, int rank, const void *bundle, size_t size)
{
    struct account *account = &coordinator->accounts[rank];
    buffer_append(&account->held[account->held_count++], bundle, size);
    coordinator->all_held++;
}

static void supply(struct coordinator *coordinator, int rank, bool ahead)
{
    struct schedule *schedule = coordinator->schedule;
    int threads = coordinator->pace->threads[rank];
    struct account *account = &coordinator->accounts[rank];
    if (account->is_silent || account->void_replies > 0)
        return;
    while (!coordinator->stopped_at &&
           account->held_count < threads + (ahead ? (threads + 1) / 2 : 0)) {
        /* The last runs go only to threads that are free now. */
        bool is_spare = account->held_count >= threads;
        if (schedule->waiting <=
            (is_spare ? coordinator->pace->all_threads * coordinator->pace->least_batch : 0)) {
            coordinator->ran_dry |= !is_spare;
            return;
        }
        struct buffer bundle = schedule_take(schedule, next_size(coordinator));
        hold(coordinator, rank, bundle.data, bundle.size);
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

/* Strikes off the bundle that a reply is for. False if the rank has no such bundle. */
static bool settle(struct coordinator *coordinator, int rank, struct block first)
{
    struct account *account = &coordinator->accounts[rank];
    for (struct buffer *held = account->held; held < account->held + account->held_count; held++) {
        if (memcmp(held->data, &first, sizeof first) != 0)
            continue;
        buffer_free(held);
        *held = account->held[--account->held_count];
        account->held[account->held_count] = (struct buffer){0};
        coordinator->all_held--;
        return true;
    }
    return false;
}

static void hold_kept(struct coordinator *coordinator, int rank, struct block kept)
{
    size_t size = sizeof kept + coordinator->schedule->plan->needs.stage_values * sizeof(double);
    void *bundle = memcpy(allocate(1, size), &kept, sizeof kept);
    hold(coordinator, rank, bundle, size);
    free(bundle);
}

/* The journal has nothing worth keeping, and would stand in the way of a mended model. */
static void give_up_on_model(struct coordinator *coordinator)
{
    const char *failures = buffer_text(&coordinator->journal->failures);
    int runs = coordinator->schedule->trial_runs;
    fprintf(stderr, "%.*s", (int)failure_length(failures), failures);
    error_set(coordinator->error, EXIT_FAILED,
              "shoal: the first %d run%s failed and none succeeded, so the campaign was given up",
              runs, runs == 1 ? "" : "s");
    journal_remove(coordinator->journal);
    coordinator->schedule->trial_runs = 0;
    stop(coordinator);
}

static void take_reply(struct coordinator *coordinator, int rank, const struct buffer *bytes)
{
    struct schedule *schedule = coordinator->schedule;
    struct reply reply;
    memcpy(&reply, bytes->data, sizeof reply);
    const char *records = bytes->data + sizeof reply;
    if (!settle(coordinator, rank, reply.bundle) ||
        !journal_accepts(coordinator->journal, records, reply.record_bytes)) {
        error_set(coordinator->error, EXIT_FAILED,
                  "%s sent runs that are not this campaign's; the others are kept",
                  cluster_name(rank).text);
        stop(coordinator);
        return;
    }
    if (reply.state == REPLY_INTERIM)
        hold_kept(coordinator, rank, reply.kept);

    struct reader reports = {records + reply.record_bytes, reply.report_bytes};
    const char *undone = reports.data + reports.left;
    if (undone < bytes->data + bytes->size) {
        take_back(coordinator, undone, bytes->data + bytes->size - undone);
    } else {
        double fitting = (double)reply.runs * BUNDLE_SECONDS / fmax(reply.seconds, 1e-9);
        coordinator->size =
            fmin(fitting, fmax(coordinator->size, BUNDLE_GROWTH * (double)reply.runs));
    }
    if (!coordinator->journal_broken)
        coordinator->journal_broken =
            !failures_keep(coordinator->journal, reports, coordinator->error) ||
            !schedule_keep(schedule, coordinator->journal, records, reply.record_bytes,
                           coordinator->error);
    if (reply.state == REPLY_FAILED)
        error_set(coordinator->error, EXIT_FAILED, "%s %s. The finished runs are kept",
                  cluster_name(rank).text,
                  schedule->plan->study->isolated
                      ? "cannot run the model"
                      : "ran out of memory; use fewer threads or ranks on a node");
    if (reply.state == REPLY_FAILED || reply.state == REPLY_STOPPED || coordinator->journal_broken)
        stop(coordinator);
    else if (schedule_fails_trial(schedule, reply.has_success))
        give_up_on_model(coordinator);
}

/* A rank that was left out at the start may still send what it was asked for then. */
static void take_message(struct coordinator *coordinator, struct message *message)
{
    struct account *account = &coordinator->accounts[message->rank];
    if (message->tag == TAG_REPLY && account->void_replies > 0)
        account->void_replies -= ((struct reply *)message->bytes.data)->state != REPLY_INTERIM;
    else if (message->tag == TAG_REPLY)
        take_reply(coordinator, message->rank, &message->bytes);
    buffer_free(&message->bytes);

    if (coordinator->ran_dry && coordinator->schedule->waiting > 0)
        supply_all(coordinator);
    supply(coordinator, message->rank, true);
}

/* Gives the work of a rank that has fallen silent to the others, and work to one that is back. */
static void call_the_roll(struct coordinator *coordinator)
{
    for (int rank = 1; rank < cluster_size(); rank++) {
        struct account *account = &coordinator->accounts[rank];
        if (coordinator->pace->threads[rank] == 0 || account->is_silent == cluster_is_silent(rank))
            continue;
        account->is_silent = !account->is_silent;
        if (account->is_silent)
            job_tell_of_silence(rank);
        else
            notice("%s is back", cluster_name(rank).text);
        for (; account->held_count > 0; account->void_replies++) {
            schedule_return_bundle(coordinator->schedule, account->held);
            settle(coordinator, rank, *(struct block *)account->held->data);
        }
        supply_all(coordinator);
    }
}

void driver_describe_stop(const struct schedule *schedule, struct error *error)
{
    error_set(error, EXIT_STOPPED,
              "shoal: stopped with %" PRIu64 " of %" PRIu64 " runs in the journal; "
              "to resume, run the same command again",
              schedule->done, schedule->total + schedule->foreseen);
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
    struct pool pool = {0};
    struct coordinator coordinator = {schedule,
                                      journal,
                                      team,
                                      pace,
                                      pool_allocate(&pool, cluster_size(), sizeof(struct account)),
                                      .size = (double)pace->least_batch,
                                      .error = error};
    for (int rank = 0; rank < cluster_size(); rank++)
        coordinator.accounts[rank].held =
            pool_allocate(&pool, 2 * pace->threads[rank], sizeof(struct buffer));
    error_set(error, EXIT_STOPPED, "stopped");
    struct progress progress =
        progress_start(schedule->done, schedule->plan->needs.stops_early, pace->quiet);

    supply_all(&coordinator);
    for (double nap = 0, called_at = 0; coordinator.all_held > 0;) {
        struct message own = {0, TAG_REPLY};
        struct message other;
        bool from_own = team_take(team, nap, &own.bytes);
        if (from_own)
            take_message(&coordinator, &own);
        bool from_other = cluster_receive(&other);
        if (from_other)
            take_message(&coordinator, &other);
        nap = from_own || from_other ? 0 : messages_nap(nap);

        double now = clock_seconds();
        if (now - called_at > ROLL_CALL_SECONDS) {
            call_the_roll(&coordinator);
            called_at = now;
        }
        coordinator.journal_broken =
            coordinator.journal_broken || !journal_sync_if_due(journal, error);
        if (stop_requested() || now > pace->deadline || coordinator.journal_broken)
            stop(&coordinator);
        if (coordinator.stopped_at && now - coordinator.stopped_at > STOP_PATIENCE_SECONDS &&
            nap > 0)
            give_up_waiting(&coordinator);
        progress_update(&progress, schedule->done, schedule->total + schedule->foreseen);
    }
    progress_end(&progress);
    pool_free(&pool);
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
