/* The sum of the squares of many draws of noise, whose tail is known exactly. */
#include "shoal.h"

static const struct shoal_parameter parameters[] = {
    {"count", "1", "40", 1, 1e7, "draws", SHOAL_INTEGER},
};

static const struct shoal_output outputs[] = {
    {"squares", "1", "the sum of their squares"},
    {"chance", "1", "a uniform draw from another source"},
};

static int simulate(struct shoal_run *run)
{
    run->outputs[0] = 0;
    for (int i = 0; i < (int)run->parameters[0]; i++) {
        double draw = run->normal(run, "draws");
        run->outputs[0] += draw * draw;
    }
    run->outputs[1] = run->uniform(run, "chance");
    return 0;
}

const struct shoal_study shoal_study = {
    SHOAL_PLUGIN_VERSION,    "squares", "a chi-square variable", 1,       parameters,
    SHOAL_COUNT(parameters), outputs,   SHOAL_COUNT(outputs),    simulate};
