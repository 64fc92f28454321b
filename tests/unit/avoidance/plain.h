/* The paper's strategy before a wall, in plain scalar C over libm: the lane kernel's twin in tests,
 * and its yardstick in benchmarks. */
#pragma once

#include "kernels/avoidance/avoidance.h"

/* It draws the kernel's noise, so results agree run by run. Sensors have no faults but noise. */
struct encounter_result plain_run(const struct encounter *encounter,
                                  const struct avoidance_job *keys);
