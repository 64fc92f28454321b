/* Times the streamer on the instruction set that SHOAL_ISA picks.
 *
 *     streamer runs COUNT JACOBIAN_FREQUENCY | truth LINKS | parts */
#include "kernels/streamer/survey.h"
#include "src/base/cpu.h"
#include "tests/bench/streamer/parts.h"
#include "tests/unit/streamer/folaga.h"

#include <stdio.h>

enum { RUN_LIMIT = 256, COMPARED_RUNS = 8 };

static bool time_runs(enum isa isa, int count, double jacobian_frequency)
{
    static struct survey_run runs[RUN_LIMIT];
    static struct survey_result results[RUN_LIMIT];
    static struct scenario scenario;
    scenario = folaga_scenario();
    scenario.jacobian_frequency = jacobian_frequency;
    for (int i = 0; i < count; i++)
        runs[i] = (struct survey_run){&scenario, i, &results[i]};
    double start = thread_seconds();
    if (!survey_simulate(isa, runs, count, (struct noise){1}, &(struct survey_watcher){0}))
        return false;
    printf("seconds %g\n", (thread_seconds() - start) / count);

    double sum = 0;
    for (int i = 0; i < COMPARED_RUNS; i++)
        sum += results[i].hydrophone_rmse[scenario.tow.links - 1];
    printf("tail_rmse %.17g\n", sum / COMPARED_RUNS);
    return true;
}

int main(int argc, char **argv)
{
    enum isa isa;
    struct error error;
    if (!isa_choose(&isa, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    int number = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;
    if (argc == 4 && strcmp(argv[1], "runs") == 0 && number >= COMPARED_RUNS && number <= RUN_LIMIT)
        return time_runs(isa, number, strtod(argv[3], NULL)) ? 0 : 1;
    if (argc == 3 && strcmp(argv[1], "truth") == 0 && number >= 1 && number <= LINK_LIMIT) {
        LANE_VARIANT(time_truth, isa)(number);
        return 0;
    }
    if (argc == 2 && strcmp(argv[1], "parts") == 0) {
        LANE_VARIANT(time_parts, isa)();
        return 0;
    }
    fprintf(stderr, "usage: streamer runs COUNT JACOBIAN_FREQUENCY | truth LINKS | parts\n");
    return 2;
}
