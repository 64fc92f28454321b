/* Draws the standard mix. */
#include "tests/unit/avoidance/snookie.h"

struct encounter standard_mix(uint64_t seed, uint64_t number)
{
    stream source = stream_open(stream_key(seed, "parameter/", "mix"), number);
    struct encounter encounter = snookie(85 * stream_uniform(&source));
    encounter.design.speed = 0.05 + 0.55 * stream_uniform(&source);
    encounter.faults.noise = 0.02e-3 + 0.18e-3 * stream_uniform(&source);
    encounter.number = number;
    return encounter;
}
