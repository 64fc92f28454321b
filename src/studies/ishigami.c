/* Study `ishigami`: the engine's own check. */
#include "kernels/ishigami/ishigami.h"
#include "src/study/study.h"

#define OWN(member) PARAMETER(struct ishigami, member)
#define WHOLE_TURN "uniform(-3.141592653589793, 3.141592653589793)"

static const struct parameter parameters[] = {
    {OWN(x1), FIELD_REAL, "1", WHOLE_TURN, -1e15, 1e15, "first input", .label = "x1"},
    {OWN(x2), FIELD_REAL, "1", WHOLE_TURN, -1e15, 1e15, "second input", .label = "x2"},
    {OWN(x3), FIELD_REAL, "1", WHOLE_TURN, -1e15, 1e15, "third input", .label = "x3"},
    {OWN(a), FIELD_REAL, "1", "7", -1e15, 1e15, "weight of the x2 term", .label = "a"},
    {OWN(b), FIELD_REAL, "1", "0.1", -1e15, 1e15, "weight of the x1 and x3 interaction",
     .label = "b"},
};

static const struct output outputs[] = {
    {"y", FIELD_REAL, "1", "sin x1 + a sin^2 x2 + b x3^4 sin x1", .headline = true, .label = "y"},
};

static bool simulate(const struct batch *batch)
{
    double *y = batch_output(batch, 0, 0, 0);
    LANE_VARIANT(ishigami_evaluate, batch->isa)(batch->parameters, batch->count, y);
    return true;
}

const struct study ishigami_study = {
    .name = "ishigami",
    .help = "a test function with exact moments and Sobol indices",
    .version = 1,
    .parameters_size = sizeof(struct ishigami),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .outputs = outputs,
    .output_count = COUNT_OF(outputs),
    .simulate = simulate,
};
