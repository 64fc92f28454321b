/* A plugin whose runs are as slow, as odd or as fatal as a test wants. */
#include <math.h>
#include <shoal.h>
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

#ifndef PLUGIN_VERSION
#define PLUGIN_VERSION SHOAL_PLUGIN_VERSION
#endif
#ifndef MODEL_VERSION
#define MODEL_VERSION 1
#endif
#ifndef LAST_OUTPUT
#define LAST_OUTPUT "series"
#endif
#ifndef DEFAULT_OFFSET
#define DEFAULT_OFFSET "0"
#endif

enum { X, OFFSET, NOISE, DELAY, TROUBLE, STEPS, MODE };
static const struct shoal_parameter parameters[] = {
    {"x", "1", "uniform(0, 1)", -4, 1e6, "an input"},
    {"offset", "m", DEFAULT_OFFSET, -1e12, 1e12, "added to the value"},
    {"noise", "m", "1", 0, 10, "the value's noise"},
    {"delay", "ms", "0", 0, 1e5, "how long a run sleeps"},
    {"trouble", "1", "0", 0, 1, "share of runs that fail"},
    {"steps", "1", "1", 0, 10, "a whole number", SHOAL_INTEGER},
    {"mode", "1", "plain", 0, 0, "a word", SHOAL_WORD,
     (const char *const[]){"plain", "doubled", NULL}},
};

enum { VALUE, HIT, SIGN, WHOLE, SOMETIMES, SERIES, SERIES_LENGTH = 3 };
static const struct shoal_output outputs[] = {
    {"value", "m", "offset + x + noise"},
    {"hit", "1", "whether x + noise is under 1", SHOAL_SWITCH},
    {"sign", "1", "of x + noise", SHOAL_WORD, (const char *const[]){"negative", "positive", NULL}},
    {"whole", "1", "a whole number", SHOAL_INTEGER},
    {"sometimes", "seconds", "missing where x + noise is negative"},
    {LAST_OUTPUT, "1", "sines", SHOAL_REAL, NULL, "place", SERIES_LENGTH},
};

static int simulate(struct shoal_run *run)
{
    const double *given = run->parameters;
    if (given[DELAY] > 0)
        usleep((useconds_t)(1000 * given[DELAY]));
    const char *rank = getenv("OMPI_COMM_WORLD_RANK");
    const char *doomed = getenv("PROBE_DOOMED_RANK");
    if (rank && doomed && *rank == *doomed)
        raise(SIGKILL);

    double sum = (1 + given[MODE]) * given[X] + given[NOISE] * run->normal(run, "value");
    run->outputs[VALUE] = given[OFFSET] + sum;
    run->outputs[HIT] = sum < 1;
    run->outputs[SIGN] = sum > 0;
    run->outputs[WHOLE] = rint(given[STEPS] * sum);
    run->outputs[SOMETIMES] = sum > 0 ? sum : NAN;
    for (int i = 0; i < SERIES_LENGTH; i++)
        run->outputs[SERIES + i] = sin(100 * (i + 1) * sum) * exp(sum / 1e6);

    double luck = run->uniform(run, "trouble");
    if (luck < given[TROUBLE] / 2)
        run->outputs[SOMETIMES] = INFINITY;
    return luck >= given[TROUBLE] / 2 && luck < given[TROUBLE];
}

const struct shoal_study shoal_study = {
    PLUGIN_VERSION,          "probe", "a study for tests",  MODEL_VERSION, parameters,
    SHOAL_COUNT(parameters), outputs, SHOAL_COUNT(outputs), simulate,
};
