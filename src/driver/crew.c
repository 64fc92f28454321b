/* The queues between a rank's main thread and its workers. */
#include "src/driver/crew.h"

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

struct crew {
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

static void work(struct crew *crew, struct worker *worker)
{
    pthread_mutex_lock(&crew->lock);
    while (!crew->finished) {
        struct buffer bundle;
        if (!pop(&crew->bundles, &bundle)) {
            pthread_cond_wait(&crew->bundles.filled, &crew->lock);
            continue;
        }
        worker->cancelled = crew->cancelled;
        pthread_mutex_unlock(&crew->lock);
        struct buffer reply = worker_do(worker, &bundle);
        buffer_free(&bundle);
        pthread_mutex_lock(&crew->lock);
        struct reply *header = (struct reply *)reply.data;
        if (crew->cancelled && header->state == REPLY_DONE)
            header->state = REPLY_STOPPED;
        push(&crew->replies, reply);
    }
    pthread_mutex_unlock(&crew->lock);
}

static void *lead(void *context)
{
    struct crew *crew = context;
    omp_set_dynamic(0);
#pragma omp parallel num_threads(crew->threads)
    work(crew, &crew->workers[omp_get_thread_num()]);
    return NULL;
}

struct crew *crew_start(const struct plan *plan, enum isa isa, uint32_t campaign, int threads)
{
    struct crew *crew = allocate(1, sizeof *crew);
    crew->threads = threads;
    crew->workers = allocate(threads, sizeof(struct worker));
    for (int i = 0; i < threads; i++)
        worker_create(&crew->workers[i], plan, isa, campaign);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->bundles.filled, NULL);
    pthread_cond_init(&crew->replies.filled, NULL);
    if (pthread_create(&crew->leader, NULL, lead, crew) != 0) {
        notice("cannot start a thread; is there a limit on processes or memory?");
        _Exit(EXIT_FAILED);
    }
    return crew;
}

void crew_give(struct crew *crew, struct buffer bundle)
{
    pthread_mutex_lock(&crew->lock);
    push(&crew->bundles, bundle);
    pthread_mutex_unlock(&crew->lock);
}

bool crew_take(struct crew *crew, double seconds, struct buffer *reply)
{
    double now = clock_seconds();
    pthread_mutex_lock(&crew->lock);
    for (int i = 0; i < crew->threads; i++)
        if (now - crew->workers[i].divisible_since > OVERDUE_SECONDS)
            crew->workers[i].cancelled = true;
    if (crew->replies.items.size == 0 && seconds > 0) {
        double end = now + seconds;
        struct timespec deadline = {(time_t)end, (long)(1e9 * (end - floor(end)))};
        pthread_cond_clockwait(&crew->replies.filled, &crew->lock, CLOCK_MONOTONIC, &deadline);
    }
    bool taken = pop(&crew->replies, reply);
    pthread_mutex_unlock(&crew->lock);
    return taken;
}

void crew_cancel(struct crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->cancelled = true;
    for (int i = 0; i < crew->threads; i++)
        crew->workers[i].cancelled = true;
    pthread_mutex_unlock(&crew->lock);
}

void crew_finish(struct crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->finished = true;
    pthread_cond_broadcast(&crew->bundles.filled);
    pthread_mutex_unlock(&crew->lock);
    pthread_join(crew->leader, NULL);
    for (int i = 0; i < crew->threads; i++)
        worker_free(&crew->workers[i]);
    buffer_free(&crew->bundles.items);
    buffer_free(&crew->replies.items);
    free(crew->workers);
    free(crew);
}
