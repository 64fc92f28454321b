/* Fuzzes experiment files: decoding, INI, values, units, overrides and the studies' checks. */
#include "src/experiment/decode.h"
#include "src/experiment/override.h"
#include "src/methods/methods.h"
#include "src/plan/identity.h"
#include "src/registry/registry.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const char *bytes, size_t size)
{
    struct buffer text = {0};
    struct error error = {0};
    struct plan plan = {.input.path = "fuzz.ini"}; /* not on disk, so it opens no file */
    bool read = decode_text(plan.input.path, bytes, size, &text, &error);
    plan.input.text = text.data;
    read = read &&
           (size % 2 ||
            input_override(&plan.input, registry_studies(), "runs=3", "--runs 3", &error)) &&
           plan_create(&plan, registry_studies(), UNSHARDED, &error) &&
           (plan.point_count > 100 || plan_validate(&plan, &error));
    if (read)
        assert(strstr(identity_of(&plan, UNSHARDED, &plan.pool), plan.study->name));
    else
        assert(error.status == EXIT_BAD_INPUT && *error.message);
    plan_free(&plan);
    buffer_free(&text);
    return 0;
}
