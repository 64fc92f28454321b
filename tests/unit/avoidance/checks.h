/* What the avoidance suites share. */
#pragma once

#include "src/base/cpu.h"
#include "tests/unit/avoidance/snookie.h"
#include "tests/unit/unit.h"

#define ASSERT_LANE_NEAR(actual, expected, tolerance)                                       \
    do {                                                                                    \
        lane checked = (actual);                                                            \
        unit_near(LANE_AT(checked, LANE_WIDTH - 1), expected, tolerance, #actual, __FILE__, \
                  __LINE__);                                                                \
    } while (0)

enum { TEST_SEED = 7 };

static inline enum isa widest_isa(void)
{
    enum isa widest = ISA_GENERIC;
    FOR_EACH_ISA(isa)
        widest = isa;
    return widest;
}

static inline void run_all(const struct encounter *encounters, struct encounter_result *results,
                           int count, enum isa isa)
{
    struct avoidance_job job = job_of(TEST_SEED, encounters, results, count);
    CU_ASSERT(avoidance_run(&job, isa));
}

static inline struct encounter_result run_one(struct encounter encounter)
{
    struct encounter_result result = {0};
    run_all(&encounter, &result, 1, ISA_GENERIC);
    return result;
}
