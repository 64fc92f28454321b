/* Random, Latin hypercube and scrambled Sobol samples. The last two place a run's own uniform draw
 * inside the stratum that its replicate gives it. */
#include "src/runs/sampler.h"

#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"

double sampler_inside_stratum(uint64_t stratum, double strata, double uniform)
{
    return lane_clamp(((double)stratum + uniform) / strata, 0x1p-53, 1 - 0x1p-53);
}

void sampler_probabilities(const struct plan *plan, enum isa isa, int draw, const uint64_t *numbers,
                           int count, double *probabilities)
{
    const struct settings *settings = plan->settings;
    const char *name = plan->study->parameters[plan->draws[draw].input].name;
    LANE_VARIANT(first_uniforms, isa)
    (stream_key(settings->seed, "parameter/", name), numbers, count, probabilities);
    if (settings->sampler == SAMPLER_RANDOM)
        return;

    uint64_t redrawn = numbers[0] & RUN_REDRAWN;
    uint64_t keys[REPLICATES];
    uint64_t sampler_key = stream_key(settings->seed, "design/", name);
    for (uint64_t replicate = 0; replicate < REPLICATES; replicate++) {
        stream source = stream_open(sampler_key, replicate | redrawn);
        keys[replicate] = stream_next(&source);
    }
    uint64_t directions[SOBOL_BITS];
    if (settings->sampler == SAMPLER_SOBOL)
        sobol_directions(draw + (redrawn ? plan->draw_count : 0), directions);

    for (int i = 0; i < count; i++) {
        uint64_t replicate = numbers[i] % REPLICATES;
        uint64_t index = (numbers[i] & ~RUN_REDRAWN) / REPLICATES;
        if (settings->sampler == SAMPLER_SOBOL) {
            uint64_t stratum = owen_scramble(sobol_coordinate(directions, index), keys[replicate]);
            probabilities[i] = sampler_inside_stratum(stratum, (double)(UINT64_C(1) << SOBOL_BITS),
                                                      probabilities[i]);
        } else {
            uint64_t strata = (settings->runs - replicate + REPLICATES - 1) / REPLICATES;
            uint64_t stratum = permuted_index(index, strata, keys[replicate]);
            probabilities[i] = sampler_inside_stratum(stratum, (double)strata, probabilities[i]);
        }
    }
}
