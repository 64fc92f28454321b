/* The queues between a rank's main thread and its workers. */
#include "src/driver/team.h"

#include "src/base/clock.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>

/* A batch that runs this long has met a far slower point than it was sized for. It is given up and
 * handed out again in pieces, so that no thread is left with it while the others wait. */
#define OVERDUE_SECONDS 3.0

struct queue {
    struct buffer items; /* of struct buffer */
    pthread_cond_t filled;
};

struct team {
    int threads;
    struct worker *workers;
    pthread_t leader;
    pthread_mutex_t lock;
    struct queue bundles, replies;
    bool cancelled, finished;
};

static void push(struct queue *queue, struct buffer item)
{
    *(struct buffer *)buffer_extend(&queue->items, sizeof item) = item;
    pthread_cond_signal(&queue->filled);
}

static bool pop(struct queue *queue, struct buffer *item)
{
    if (queue->items.size == 0)
        return false;
    memcpy(item, queue->items.data, sizeof *item);
    memmove(queue->items.data, queue->items.data + sizeof *item, queue->items.size - sizeof *item);
    buffer_truncate(&queue->items, queue->items.size - sizeof *item);
    return true;
}

static void work(struct team *team, struct worker *worker)
{
    pthread_mutex_lock(&team->lock);
    while (!team->finished) {
        struct buffer bundle;
        if (!pop(&team->bundles, &bundle)) {
            pthread_cond_wait(&team->bundles.filled, &team->lock);
            continue;
        }
        worker->cancelled = team->cancelled;
        pthread_mutex_unlock(&team->lock);
        struct buffer reply = worker_do(worker, &bundle);
        buffer_free(&bundle);
        pthread_mutex_lock(&team->lock);
        struct reply *header = (struct reply *)reply.data;
        if (team->cancelled && header->state == REPLY_DONE)
            header->state = REPLY_STOPPED;
        push(&team->replies, reply);
    }
    pthread_mutex_unlock(&team->lock);
}

static void post(void *context, struct buffer reply)
{
    struct team *team = context;
    pthread_mutex_lock(&team->lock);
    push(&team->replies, reply);
    pthread_mutex_unlock(&team->lock);
}

static void *lead(void *context)
{
    struct team *team = context;
    omp_set_dynamic(0);
#pragma omp parallel num_threads(team->threads)
    work(team, &team->workers[omp_get_thread_num()]);
    return NULL;
}

struct team *team_start(const struct plan *plan, enum isa isa, uint32_t campaign, int threads)
{
    struct team *team = allocate(1, sizeof *team);
    team->threads = threads;
    team->workers = allocate(threads, sizeof(struct worker));
    for (int i = 0; i < threads; i++) {
        worker_create(&team->workers[i], plan, isa, campaign);
        team->workers[i].post = post;
        team->workers[i].team = team;
    }
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->bundles.filled, NULL);
    pthread_cond_init(&team->replies.filled, NULL);
    if (pthread_create(&team->leader, NULL, lead, team) != 0) {
        notice("cannot start a thread; is there a limit on processes or memory?");
        _Exit(EXIT_FAILED);
    }
    return team;
}

void team_give(struct team *team, struct buffer bundle)
{
    pthread_mutex_lock(&team->lock);
    push(&team->bundles, bundle);
    pthread_mutex_unlock(&team->lock);
}

bool team_take(struct team *team, double seconds, struct buffer *reply)
{
    double now = clock_seconds();
    pthread_mutex_lock(&team->lock);
    for (int i = 0; i < team->threads; i++)
        if (now - team->workers[i].divisible_since > OVERDUE_SECONDS)
            team->workers[i].cancelled = true;
    if (team->replies.items.size == 0 && seconds > 0) {
        double end = now + seconds;
        struct timespec deadline = {(time_t)end, (long)(1e9 * (end - floor(end)))};
        pthread_cond_clockwait(&team->replies.filled, &team->lock, CLOCK_MONOTONIC, &deadline);
    }
    bool taken = pop(&team->replies, reply);
    pthread_mutex_unlock(&team->lock);
    return taken;
}

void team_cancel(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    team->cancelled = true;
    for (int i = 0; i < team->threads; i++)
        team->workers[i].cancelled = true;
    pthread_mutex_unlock(&team->lock);
}

void team_finish(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    team->finished = true;
    pthread_cond_broadcast(&team->bundles.filled);
    pthread_mutex_unlock(&team->lock);
    pthread_join(team->leader, NULL);
    for (struct buffer left; pop(&team->bundles, &left) || pop(&team->replies, &left);)
        buffer_free(&left);
    for (int i = 0; i < team->threads; i++)
        worker_free(&team->workers[i]);
    buffer_free(&team->bundles.items);
    buffer_free(&team->replies.items);
    free(team->workers);
    free(team);
}
