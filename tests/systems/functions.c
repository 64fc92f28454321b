/* A plugin whose outputs are the libm functions that docs/plugins.md promises to round alike. */
#include <math.h>
#include <shoal.h>

static double (*const unary[])(double) = {exp,   exp2,  expm1, log,  log2, log10,  log1p, sin,
                                          cos,   tan,   asin,  acos, atan, sinh,   cosh,  tanh,
                                          asinh, acosh, atanh, erf,  erfc, tgamma, lgamma};
static double (*const binary[])(double, double) = {pow, atan2, hypot};
enum { UNARY_COUNT = SHOAL_COUNT(unary), BINARY_COUNT = SHOAL_COUNT(binary) };

static const struct shoal_parameter parameters[] = {
    {"x", "1", "normal(0, 3)", -100, 100, "the first argument"},
    {"y", "1", "normal(0, 3)", -100, 100, "the second"},
};

static const struct shoal_output outputs[] = {
    {"value", "1", "of each function", SHOAL_REAL, 0, "function", UNARY_COUNT + BINARY_COUNT},
};

static int simulate(struct shoal_run *run)
{
    for (int i = 0; i < UNARY_COUNT; i++)
        run->outputs[i] = unary[i](run->parameters[0]);
    for (int i = 0; i < BINARY_COUNT; i++)
        run->outputs[UNARY_COUNT + i] = binary[i](run->parameters[0], run->parameters[1]);
    return 0;
}

const struct shoal_study shoal_study = {
    .plugin_version = SHOAL_PLUGIN_VERSION,
    .name = "functions",
    .help = "libm's functions",
    .model_version = 1,
    .parameters = parameters,
    .parameter_count = SHOAL_COUNT(parameters),
    .outputs = outputs,
    .output_count = SHOAL_COUNT(outputs),
    .simulate = simulate,
};
