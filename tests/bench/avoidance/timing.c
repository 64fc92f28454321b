/* Times the first RUNS of the standard mix one way, and prints figures to compare the ways by.
 *
 *     avoidance WAY RUNS      WAY is literal, plain, paper or model
 *
 * literal and plain are the scalar twin with each integrator; the others are the kernel with each
 * strategy, on the instruction set that SHOAL_ISA names. */
#include "src/base/buffer.h"
#include "src/base/cpu.h"
#include "tests/unit/avoidance/plain.h"
#include "tests/unit/avoidance/snookie.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SEED = 1 };

static double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static void print_figures(const struct avoidance_job *job, double seconds)
{
    double simulated = 0;
    double avoided = 0;
    double clearance = 0;
    for (int run = 0; run < job->count; run++) {
        simulated += job->results[run].duration;
        avoided += job->results[run].outcome == OUTCOME_AVOIDED;
        clearance += job->results[run].min_clearance;
    }
    printf("seconds %.9g\nsimulated %.17g\navoided %.17g\nclearance %.17g\n", seconds, simulated,
           avoided / job->count, clearance / job->count);
}

int main(int argc, char **argv)
{
    enum isa isa;
    struct error error = {.message = "usage: avoidance literal|plain|paper|model RUNS"};
    int count = argc == 3 ? (int)strtol(argv[2], NULL, 10) : 0;
    if (count < 1 || !isa_choose(&isa, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return EXIT_BAD_INPUT;
    }
    bool literal = strcmp(argv[1], "literal") == 0;
    bool scalar = literal || strcmp(argv[1], "plain") == 0;

    struct encounter *encounters = allocate(count, sizeof *encounters);
    struct encounter_result *results = allocate(count, sizeof *results);
    for (int run = 0; run < count; run++) {
        encounters[run] = standard_mix(SEED, run);
        if (literal)
            encounters[run] = literal_scheme(encounters[run]);
        if (strcmp(argv[1], "model") == 0)
            encounters[run].design.strategy = STRATEGY_MODEL;
    }
    struct avoidance_job job = job_of(SEED, encounters, results, count);

    double start = thread_seconds();
    for (int run = 0; scalar && run < count; run++)
        results[run] = plain_run(&encounters[run], &job);
    bool done = scalar || avoidance_run(&job, isa);
    print_figures(&job, thread_seconds() - start);
    free(encounters);
    free(results);
    return done ? EXIT_DONE : EXIT_FAILED;
}
