/* Effective counts of runs. */
#include "src/statistics/worth.h"

#include <math.h>

double worth_at_most(const struct plan *plan, double count)
{
    if (plan->settings->sampler == SAMPLER_RANDOM || plan->draw_count == 0)
        return count;
    return fmax(fmin(count, REPLICATES), count - REPLICATES);
}

bool worth_is_measured(const struct plan *plan)
{
    return plan->settings->sampler == SAMPLER_SOBOL && plan->draw_count > 0;
}

/* Even runs that are all alike within each replicate are worth one for each. */
double worth_by_replicates(const struct plan *plan, double count, double scatter,
                           const double excesses[REPLICATES])
{
    double squares = 0;
    for (int i = 0; i < REPLICATES; i++)
        squares += excesses[i] * excesses[i] * REPLICATES / (REPLICATES - 1);
    double measured = squares > 0 ? floor(count * scatter / squares) : count;
    return fmin(worth_at_most(plan, count), fmax(measured, REPLICATES));
}

double worth_of_variate(const struct tally *tally, int variate)
{
    struct moments all = tally_total(tally, variate, TERM_VALUE);
    if (!worth_is_measured(tally->plan) || all.count == 0)
        return worth_at_most(tally->plan, (double)all.count);
    double excesses[REPLICATES];
    for (int i = 0; i < REPLICATES; i++)
        excesses[i] =
            moments_excess(tally_term(tally, variate, TERM_VALUE) + i, moments_mean(&all));
    return worth_by_replicates(tally->plan, (double)all.count, moments_scatter(&all), excesses);
}
