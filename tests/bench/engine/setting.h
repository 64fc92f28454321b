/* A campaign opened as `shoal run` opens it, for the benchmarks that time its parts. */
#pragma once

#include "src/base/cpu.h"
#include "src/campaign/campaign.h"
#include "src/driver/worker.h"
#include "src/registry/registry.h"

static struct error error;

static inline void require(bool ok)
{
    if (ok)
        return;
    notice("%s", error.message);
    exit(EXIT_FAILED);
}

static inline enum isa read_plan(const char *path, struct plan *plan)
{
    enum isa isa;
    require(isa_choose(&isa, &error) && input_read(&plan->input, path, &error) &&
            plan_create(plan, registry_studies(), UNSHARDED, &error));
    return isa;
}
