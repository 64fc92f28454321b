/* Shares a node's cores among its ranks, from their affinity masks. */
#include "src/driver/cores.h"

#include "src/base/limits.h"
#include "src/mpi/cluster.h"

#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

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

int cores_usable(void)
{
    cpu_set_t cores = own_cores();
    return CPU_COUNT(&cores);
}

/* Deals each core to whichever of the ranks that may use it has the fewest so far. */
static int deal_cores(const cpu_set_t *masks, int ranks, int place, int *usable)
{
    int *shares = allocate(ranks, sizeof(int));
    *usable = 0;
    for (int core = 0; core < CPU_SETSIZE; core++) {
        int neediest = -1;
        for (int rank = 0; rank < ranks; rank++)
            if (CPU_ISSET(core, &masks[rank]) && (neediest < 0 || shares[rank] < shares[neediest]))
                neediest = rank;
        if (neediest >= 0) {
            shares[neediest]++;
            ++*usable;
        }
    }
    int share = shares[place];
    free(shares);
    return share > 0 ? share : 1;
}

static void give_advice(int threads, int usable)
{
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    bool bound_by_mpirun = getenv("OMPI_COMM_WORLD_SIZE") && !getenv("SLURM_JOB_ID");
    if (threads > usable)
        notice("%d threads share %d usable core%s on this node; use fewer ranks or threads%s",
               threads, usable, usable == 1 ? "" : "s",
               bound_by_mpirun && usable < online ? ", or pass mpirun --bind-to none" : "");
    else if (threads < usable)
        notice("%d of this node's %d usable cores lie idle; leave out --threads and "
               "OMP_NUM_THREADS to "
               "use them",
               usable - threads, usable);
    else if (bound_by_mpirun && usable < online)
        notice("the ranks are bound to %d of this node's %ld cores; pass mpirun --bind-to none to "
               "use all",
               usable, online);
}

int cores_choose_threads(int wanted, bool advise)
{
    int ranks;
    int place;
    int usable;
    cpu_set_t own = own_cores();
    cpu_set_t *masks = cluster_gather_node(&own, sizeof own, &ranks, &place);
    int threads = deal_cores(masks, ranks, place, &usable);
    if (advise && cluster_rank() == 0 && threads < CPU_COUNT(&own) &&
        omp_get_proc_bind() != omp_proc_bind_false)
        notice(
            "OpenMP binds the threads of several ranks to the same cores; bind the ranks apart, or "
            "unset OMP_PROC_BIND and OMP_PLACES");
    free(masks);

    /* Slurm does not always bind a task to the cores that it was given. */
    int allotted = getenv("SLURM_STEP_ID") ? number_from_environment("SLURM_CPUS_PER_TASK") : 0;
    if (allotted && allotted < threads) {
        threads = allotted;
        usable = allotted * ranks;
    }
    if (wanted == 0)
        wanted = number_from_environment("OMP_NUM_THREADS");
    threads = wanted ? wanted : threads;
    threads = threads < omp_get_thread_limit() ? threads : omp_get_thread_limit();

    int *all = cluster_gather_node(&threads, sizeof threads, &ranks, &place);
    int total = 0;
    for (int rank = 0; rank < ranks; rank++)
        total += all[rank];
    free(all);
    if (advise && cluster_rank() == 0)
        give_advice(total, usable);
    return threads;
}
