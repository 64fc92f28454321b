/* Evaluates and tallies runs without a journal. */
#include "tests/unit/engine/trial.h"

#include "src/base/cpu.h"
#include "src/methods/precision.h"

#include <stdio.h>

bool trial_create(struct trial *trial, const char *sampler, const char *text)
{
    struct error error;
    enum isa isa;
    if (!isa_choose(&isa, &error) ||
        !toy_plan(&trial->plan, &error, "sampler = %s\n%s", sampler, text)) {
        puts(error.message);
        return false;
    }
    const struct plan *plan = &trial->plan;
    trial->rows = rows_create(plan);
    trial->baseline = rows_create(plan);
    trial->simulator = simulator_create(plan, isa, trial->rows.capacity);
    trial->tally = tally_create(plan, isa, plan->needs.stops_early || plan->needs.terms > 0);
    return true;
}

void trial_free(struct trial *trial)
{
    tally_free(&trial->tally);
    simulator_free(&trial->simulator);
    rows_free(&trial->rows);
    rows_free(&trial->baseline);
    plan_free(&trial->plan);
}

static void add_to_sample(struct trial *trial, struct block block, const struct formula *formula,
                          struct sample *sample)
{
    double *values = allocate(block.count, sizeof(double));
    rows_evaluate(&trial->plan, block.point, &trial->rows, block.count, trial->simulator.isa,
                  formula, values);
    sample_add(sample, values, block.first, block.count);
    free(values);
}

void trial_run(struct trial *trial, uint64_t seed, const struct formula *formula,
               struct sample *sample)
{
    const struct plan *plan = &trial->plan;
    const struct active_method *stops = methods_stager(plan);
    bool paired = plan->settings->baseline >= 0;
    trial->simulator.noise.seed = trial->plan.experiment.settings.seed = seed;
    tally_clear(&trial->tally);
    for (uint64_t done = 0; done < plan->settings->runs;) {
        uint64_t limit = stops ? precision_checkpoint(plan, done + 1) : plan->settings->runs;
        struct block block = {plan->point_count - 1, done,
                              (uint64_t)fmin((double)(limit - done), (double)trial->rows.capacity)};
        methods_evaluate(&trial->simulator, &(struct assignment){&block, NULL, 1}, &trial->rows);
        if (paired)
            simulator_sample(&trial->simulator, &(struct block){0, done, block.count}, 1,
                             &trial->baseline);
        methods_tally(&trial->tally, done, block.count, &trial->rows,
                      paired ? &trial->baseline : NULL);
        if (sample)
            add_to_sample(trial, block, formula, sample);
        done += block.count;
        if (stops && done == limit && precision_reached(stops->options, &trial->tally))
            break;
    }
}
