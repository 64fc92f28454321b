/* Describes a rank's arguments, study and build. What cannot change a bit is left out: threads, the
 * instruction set, the compiler, a plugin's path and the libraries' versions. */
#include "src/campaign/terms.h"

#include "src/base/build.h"
#include "src/base/text.h"
#include "src/journal/record.h"
#include "src/plan/identity.h"

#include <inttypes.h>
#include <math.h>

static void describe_arguments(const struct request *request, struct buffer *text)
{
    buffer_print(text, "the experiment = %s\nthe output = %s\n--shard = %d/%d\n--force = %s\n",
                 request->paths[0], request->output, request->shard.index, request->shard.count,
                 request->force ? "given" : "not given");
    if (isfinite(request->time_limit))
        buffer_print(text, "--time-limit = %g s\n", request->time_limit);
    for (int i = 0; i < request->assignment_count; i++)
        buffer_print(text, "override %d = %s\n", i + 1, request->assignments[i]);
}

static void describe_study(const struct study *study, struct buffer *text)
{
    for (const struct parameter *field = study->parameters;
         field < study->parameters + study->parameter_count; field++)
        buffer_print(text, "the default of %s = %s\nthe range of %s = %s to %s\n", field->name,
                     field->initial, field->name, NUMBER_TEXT(field->low),
                     QUANTITY_TEXT(field->high, field->unit));
    for (int i = 0; i < study->output_count; i++)
        buffer_print(text, "output %d = %s\n", i + 1, study->outputs[i].name);
}

/* Two builds of a library may round differently, which only its answers show. Releases of SLEEF
 * differ in erf, which only a C plugin calls. */
static uint32_t mathematics_checksum(bool with_erf)
{
    double (*const functions[])(double) = {exp,  expm1, log,  log1p,  log10, sin,
                                           cos,  tan,   asin, acos,   atan,  sinh,
                                           cosh, tanh,  erfc, tgamma, lgamma};
    struct buffer values = {0};
    for (int i = 1; i < 256; i++) {
        double x = i / 257.0;
        for (int k = 0; k < COUNT_OF(functions); k++)
            buffer_append(&values, &(double){functions[k](x)}, sizeof(double));
        buffer_append(&values,
                      (double[]){pow(i, x), atan2(x, 0.3), sin(1e3 * x), with_erf ? erf(x) : 0},
                      4 * sizeof(double));
    }
    uint32_t checksum = record_checksum(values.data, values.size);
    buffer_free(&values);
    return checksum;
}

char *terms_of(const struct request *request, const struct plan *plan, struct pool *pool)
{
    struct buffer text = {0};
    describe_arguments(request, &text);
    if (plan)
        describe_study(plan->study, &text);
    const struct study *first = request->studies[0];
    buffer_print(&text, "the plugin = %s\n",
                 first->plugin ? pool_print(pool, "%s with checksum %08" PRIx32, first->name,
                                            first->plugin_checksum)
                               : "none");
    buffer_print(&text,
                 "Shoal's version = %s\nthe code that it was built from = %s\nthe checksum of its "
                 "elementary functions = %08" PRIx32 "\n",
                 SHOAL_VERSION, build_sources(),
                 mathematics_checksum(first->plugin && !first->isolated));
    if (plan)
        buffer_print(&text, "%s", identity_of(plan, plan->shard, pool));
    return pool_take(pool, &text);
}
