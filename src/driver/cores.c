/* Shares a node's cores among its ranks, from their affinity masks and their limits. */
#include "src/driver/cores.h"

#include "src/base/limits.h"
#include "src/base/quota.h"
#include "src/driver/job.h"
#include "src/mpi/cluster.h"

#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* What one rank has to compute with. A limit of 0 is none. */
struct offer {
    cpu_set_t cores;
    int node_limit, task_limit; /* cores */
    int wanted, most_threads;
};

static int within(int count, int limit)
{
    return limit > 0 && (limit < count || count == 0) ? limit : count;
}

static int number_from_environment(const char *name)
{
    const char *text = getenv(name);
    long number = text ? strtol(text, NULL, 10) : 0;
    return number < 1 ? 0 : number > THREAD_LIMIT ? THREAD_LIMIT : (int)number;
}

/* Where OpenMP binds threads it has already narrowed the main thread's mask, but knows the rest. */
static cpu_set_t own_cores(void)
{
    cpu_set_t cores;
    CPU_ZERO(&cores);
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        for (int core = 0; core < omp_get_num_procs() && core < CPU_SETSIZE; core++)
            CPU_SET(core, &cores);
    for (int place = 0; place < omp_get_num_places(); place++) {
        int *ids = allocate(omp_get_place_num_procs(place), sizeof(int));
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < omp_get_place_num_procs(place); i++)
            CPU_SET(ids[i], &cores);
        free(ids);
    }
    return cores;
}

/* Slurm does not always bind a job or a task to the cores that it was given. */
static struct offer own_offer(int wanted)
{
    return (struct offer){
        own_cores(), within(quota_cores(), number_from_environment("SLURM_CPUS_ON_NODE")),
        getenv("SLURM_STEP_ID") ? number_from_environment("SLURM_CPUS_PER_TASK") : 0,
        wanted ? wanted : number_from_environment("OMP_NUM_THREADS"), omp_get_thread_limit()};
}

int cores_usable(void)
{
    struct offer offer = own_offer(0);
    return within(within(CPU_COUNT(&offer.cores), offer.node_limit), offer.task_limit);
}

/* Deals each core to whichever of a node's ranks that may use it has the fewest so far, and returns
 * how many they can use together. */
static int deal_cores(const struct offer *offers, const int *ranks, int count, int *threads)
{
    int usable = 0;
    for (int core = 0; core < CPU_SETSIZE; core++) {
        int neediest = -1;
        for (const int *rank = ranks; rank < ranks + count; rank++)
            if (CPU_ISSET(core, &offers[*rank].cores) &&
                (neediest < 0 || threads[*rank] < threads[neediest]))
                neediest = *rank;
        if (neediest >= 0) {
            threads[neediest]++;
            usable++;
        }
    }
    for (int place = 0; place < count; place++) {
        const struct offer *offer = &offers[ranks[place]];
        int share = within(threads[ranks[place]], offer->task_limit);
        if (offer->node_limit && share > (offer->node_limit + count - 1 - place) / count)
            share = (offer->node_limit + count - 1 - place) / count;
        threads[ranks[place]] = within(offer->wanted ? offer->wanted
                                       : share       ? share
                                                     : 1,
                                       offer->most_threads);
    }
    return within(within(usable, offers[*ranks].node_limit), offers[*ranks].task_limit * count);
}

static void give_advice(const struct offer *own, int own_threads, int threads, int usable)
{
    long online = within((int)sysconf(_SC_NPROCESSORS_ONLN), own->node_limit);
    bool bound_by_mpirun = getenv("OMPI_COMM_WORLD_SIZE") && !getenv("SLURM_JOB_ID");
    if (threads > own_threads && own_threads < CPU_COUNT(&own->cores) &&
        omp_get_proc_bind() != omp_proc_bind_false)
        notice(
            "OpenMP binds the threads of several ranks to the same cores; bind the ranks apart, or "
            "unset OMP_PROC_BIND and OMP_PLACES");
    if (threads > usable)
        notice("%d threads share %d usable core%s on this node; use fewer ranks or threads%s",
               threads, usable, usable == 1 ? "" : "s",
               bound_by_mpirun && usable < online ? ", or pass mpirun --bind-to none" : "");
    else if (threads < usable)
        notice("%d of this node's %d usable cores lie idle; leave out --threads and "
               "OMP_NUM_THREADS to use them",
               usable - threads, usable);
    else if (bound_by_mpirun && usable < online)
        notice("the ranks are bound to %d of this node's %ld cores; pass mpirun --bind-to none to "
               "use all",
               usable, online);
}

/* Ranks of one host name share a node. */
static void share_nodes(const struct offer *offers, bool advise, int *threads)
{
    struct rank_name *names = allocate(cluster_size(), sizeof *names);
    int *ranks = allocate(cluster_size(), sizeof(int));
    for (int rank = 0; rank < cluster_size(); rank++)
        names[rank] = cluster_name(rank);
    for (int first = 0; first < cluster_size(); first++) {
        int count = 0;
        for (int rank = first; threads[first] == 0 && rank < cluster_size(); rank++)
            if (offers[rank].most_threads > 0 && strcmp(names[rank].host, names[first].host) == 0)
                ranks[count++] = rank;
        if (count == 0 || *ranks != first)
            continue;
        int usable = deal_cores(offers, ranks, count, threads);
        int total = 0;
        for (int i = 0; i < count; i++)
            total += threads[ranks[i]];
        if (advise && first == 0)
            give_advice(offers, threads[0], total, usable);
    }
    free(names);
    free(ranks);
}

int *cores_choose_threads(int wanted, bool advise)
{
    struct offer own = own_offer(wanted);
    struct offer *offers = job_gather(&own, sizeof own);
    int *threads = allocate(cluster_size(), sizeof(int));
    struct buffer bytes = {0};
    if (offers) {
        share_nodes(offers, advise, threads);
        buffer_append(&bytes, threads, cluster_size() * sizeof(int));
    }
    free(offers);
    struct reader reader = job_broadcast(bytes);
    reader_take(&reader, threads, cluster_size() * sizeof(int));
    return threads;
}
