/* The thread that sends pulses and counts silence.
 *
 * It counts its own ticks and reads no clock, so that time in which this process was suspended,
 * perhaps with the whole job, is nobody's silence. */
#include "src/mpi/pulse.h"

#include "src/base/clock.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define TICK_SECONDS 0.1
#define SILENCE_SECONDS 25.0

/* In units of the limit on silence. A worker's is the longer, so that rank 0 speaks first. */
enum { PULSES_PER_LIMIT = 10, WORKER_LIMITS = 2, START_LIMITS = 12 };

struct pulse {
    int limit; /* in ticks; rank 0's holds for all */
    int is_leaving;
    char host[72];
};

struct peer {
    struct pulse heard, sent;
    MPI_Request request; /* of `sent` */
    atomic_int silence;  /* ticks */
};

enum phase { STARTING, RUNNING, FINALISING };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    _Atomic enum phase phase;
    atomic_int limit;
    int task;
    struct pulse own;
    struct peer *peers; /* by rank; a worker has rank 0 alone */
    int first, end;
    enum exit_status status; /* while finalising */
} state;

void mpi_lock(void)
{
    pthread_mutex_lock(&lock);
}

void mpi_unlock(void)
{
    pthread_mutex_unlock(&lock);
}

void pulse_take(MPI_Message *handle, int rank)
{
    struct peer *peer = &state.peers[rank];
    MPI_Mrecv(&peer->heard, sizeof peer->heard, MPI_BYTE, handle, MPI_STATUS_IGNORE);
    peer->silence = 0;
    if (rank == 0)
        state.limit = peer->heard.limit;
}

static void listen_to_peers(void)
{
    for (int arrived = 1; arrived;) {
        MPI_Message handle;
        MPI_Status status;
        MPI_Improbe(MPI_ANY_SOURCE, TAG_PULSE, MPI_COMM_WORLD, &arrived, &handle, &status);
        if (arrived)
            pulse_take(&handle, status.MPI_SOURCE);
    }
}

/* Pulses do not pile up for a rank that takes none. True if every peer got one. */
static bool send_to_peers(void)
{
    bool all = true;
    for (int rank = state.first; rank < state.end; rank++) {
        struct peer *peer = &state.peers[rank];
        int gone;
        MPI_Test(&peer->request, &gone, MPI_STATUS_IGNORE);
        all &= gone != 0;
        if (!gone)
            continue;
        peer->sent = state.own;
        MPI_Isend(&peer->sent, sizeof peer->sent, MPI_BYTE, rank, TAG_PULSE, MPI_COMM_WORLD,
                  &peer->request);
    }
    return all;
}

static const char *span_of(int ticks, struct time_text *text)
{
    *text = span_text(ticks * TICK_SECONDS);
    return text->text;
}

static void watch_start(int ticks)
{
    struct time_text span;
    if (ticks == state.limit && state.task == 0)
        notice("MPI is still waiting for the launcher's other tasks. If this is the only one that "
               "runs shoal, "
               "as in a shell under `srun --pty`, ask for one task or use mpirun");
    if (ticks < START_LIMITS * state.limit)
        return;
    notice("task %d on %s: MPI has not started in %s; giving up", state.task, state.own.host,
           span_of(ticks, &span));
    _Exit(EXIT_FAILED);
}

static void keep_pulse(int *since_sent)
{
    listen_to_peers();
    if (++*since_sent * PULSES_PER_LIMIT >= state.limit) {
        send_to_peers();
        *since_sent = 0;
    }
    for (int rank = state.first; rank < state.end; rank++)
        state.peers[rank].silence++;
}

static void watch_rank_0(void)
{
    struct time_text span;
    if (cluster_rank() == 0 || state.peers[0].silence <= WORKER_LIMITS * state.limit)
        return;
    notice("%s has heard nothing of %s for %s, and ends; to resume, run the same command again",
           cluster_name(cluster_rank()).text, cluster_name(0).text,
           span_of(WORKER_LIMITS * state.limit, &span));
    cluster_abort(EXIT_STOPPED);
}

static void *tick(void *unused)
{
    int since_sent = 0;
    for (int starting = 0, finalising = 0; finalising <= WORKER_LIMITS * state.limit;) {
        usleep((useconds_t)(1e6 * TICK_SECONDS));
        if (state.phase == STARTING) {
            watch_start(++starting);
        } else if (state.phase == RUNNING) {
            mpi_lock();
            if (state.phase == RUNNING)
                keep_pulse(&since_sent);
            mpi_unlock();
            watch_rank_0();
        } else {
            finalising++;
        }
    }
    _Exit((int)state.status);
    return unused;
}

void pulse_start(int task)
{
    const char *text = getenv("SHOAL_SILENCE_LIMIT");
    double seconds = SILENCE_SECONDS;
    if (text && *text && !span_parse(text, &seconds)) {
        notice("SHOAL_SILENCE_LIMIT=%s is no time, such as 90 or 5min, and is ignored", text);
        seconds = SILENCE_SECONDS;
    }
    state.limit = state.own.limit = (int)ceil(fmin(fmax(seconds, 1), 1e6) / TICK_SECONDS);
    state.task = task;
    gethostname(state.own.host, sizeof state.own.host - 1);
    pthread_t thread;
    if (pthread_create(&thread, NULL, tick, NULL) != 0) {
        notice("cannot start a thread; is there a limit on processes or memory?");
        _Exit(EXIT_FAILED);
    }
    pthread_detach(thread);
}

void pulse_begin(void)
{
    state.first = cluster_rank() == 0;
    state.end = cluster_rank() == 0 ? cluster_size() : 1;
    state.peers = allocate(state.end, sizeof *state.peers);
    for (int rank = 0; rank < state.end; rank++)
        state.peers[rank].request = MPI_REQUEST_NULL;
    send_to_peers();
    state.phase = RUNNING;
}

struct rank_name cluster_name(int rank)
{
    struct rank_name name = {0};
    mpi_lock();
    if (rank == cluster_rank())
        gethostname(name.host, sizeof name.host - 1);
    else
        memcpy(name.host, state.peers[rank].heard.host, sizeof name.host - 1);
    mpi_unlock();
    snprintf(name.text, sizeof name.text, "rank %d%s%s", rank, *name.host ? " on " : "", name.host);
    return name;
}

bool cluster_is_silent(int rank)
{
    return rank != cluster_rank() && state.peers[rank].silence > state.limit;
}

/* The first rank that is not yet leaving, or 0 if all are. */
static int straggler(void)
{
    for (int rank = 1; rank < state.end; rank++)
        if (!state.peers[rank].heard.is_leaving)
            return rank;
    return 0;
}

/* Rank 0 waits for every worker's last pulse, so that none is left out of MPI_Finalize. */
bool pulse_end(enum exit_status status)
{
    state.status = status;
    double waited = 0;
    int rank = 0;
    for (bool done = false; !done; waited += 1e-3) {
        struct message dropped;
        while (cluster_receive(&dropped))
            buffer_free(&dropped.bytes);
        mpi_lock();
        state.own.is_leaving = true;
        rank = straggler();
        done = cluster_rank() == 0 ? rank == 0 : send_to_peers();
        if (done)
            state.phase = FINALISING;
        mpi_unlock();
        if (rank > 0 && (cluster_is_silent(rank) || waited > state.limit * TICK_SECONDS)) {
            notice("ending the job without %s", cluster_name(rank).text);
            return false;
        }
        if (!done)
            usleep(1000);
    }
    return true;
}
