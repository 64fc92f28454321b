/* Reads the variables of Open MPI's launcher, of PMI (Hydra, and Slurm's pmi2), of PMIx and of
 * srun. */
#include "src/mpi/launcher.h"

#include "src/base/text.h"

#include <stdlib.h>
#include <string.h>

enum { TASK_LIMIT = 1 << 24 };

static int number_in(const char *name)
{
    const char *text = name ? getenv(name) : NULL;
    uint64_t number;
    return text && text_whole_number(text, &number) && number < TASK_LIMIT ? (int)number : 0;
}

/* A launcher passes on the variables of the one that it runs under, so the innermost come first. */
struct launcher launcher_of_process(void)
{
    const char *space = getenv("PMIX_NAMESPACE");
    bool is_slurms = !space || strncmp(space, "slurm", 5) == 0;
    const struct {
        const char *task, *tasks;
    } kinds[] = {
        {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
        {"PMI_RANK", "PMI_SIZE"},
        {getenv("PMI_PORT") ? "PMI_ID" : NULL, NULL},
        {"PMIX_RANK", is_slurms ? "SLURM_STEP_NUM_TASKS" : NULL},
    };
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (kinds[i].task && getenv(kinds[i].task))
            return (struct launcher){number_in(kinds[i].task), number_in(kinds[i].tasks), true};
    int tasks = number_in("SLURM_STEP_NUM_TASKS");
    return (struct launcher){number_in("SLURM_PROCID"), tasks ? tasks : 1, false};
}
