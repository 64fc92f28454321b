/* A Gaussian copula: normal scores, mixed by the Cholesky factor of their correlations. */
#include "src/plan/factors.h"

#include "kernels/random/normal.h"
#include "src/base/cholesky.h"
#include "src/base/limits.h"

#include <stdlib.h>

/* Each input starts as a group of its own, and a correlation joins two groups. */
static int *find_groups(struct plan *plan)
{
    const struct experiment *experiment = &plan->experiment;
    int count = plan->study->parameter_count;
    int *groups = pool_allocate(&plan->pool, count, sizeof(int));
    for (int input = 0; input < count; input++)
        groups[input] = input;
    for (int i = 0; i < experiment->correlation_count; i++) {
        int kept = groups[experiment->correlations[i].inputs[0]];
        int joined = groups[experiment->correlations[i].inputs[1]];
        for (int input = 0; input < count; input++)
            groups[input] = groups[input] == joined ? kept : groups[input];
    }
    return groups;
}

/* In the order of their names, so that the order of the lines changes no draw. */
static void add_member(const struct plan *plan, struct factor *factor, int input)
{
    const struct parameter *fields = plan->study->parameters;
    int place = factor->count++;
    for (; place > 0 && strcasecmp(fields[factor->inputs[place - 1]].name, fields[input].name) > 0;
         place--)
        factor->inputs[place] = factor->inputs[place - 1];
    factor->inputs[place] = input;
}

static int place_in(const struct factor *factor, int input)
{
    for (int i = 0; i < factor->count; i++)
        if (factor->inputs[i] == input)
            return i;
    return -1;
}

/* Normal scores with the correlation 2 sin(pi r / 6) have the rank correlation r (Pearson, 1907).
 */
static bool factorise(const struct plan *plan, struct factor *factor, bool as_scores,
                      int *last_line)
{
    const struct experiment *experiment = &plan->experiment;
    int size = factor->count;
    for (int i = 0; i < size * size; i++)
        factor->mixing[i] = i / size == i % size;
    for (int i = 0; i < experiment->correlation_count; i++) {
        const struct correlation *pair = &experiment->correlations[i];
        int a = place_in(factor, pair->inputs[0]);
        int b = place_in(factor, pair->inputs[1]);
        if (a < 0)
            continue;
        factor->mixing[a * size + b] = factor->mixing[b * size + a] =
            as_scores && fabs(pair->rank) < 1 ? 2 * sin(M_PI * pair->rank / 6) : pair->rank;
        *last_line = pair->line;
    }
    return cholesky(factor->mixing, size);
}

static bool complete(struct plan *plan, struct factor *factor, struct error *error)
{
    struct buffer name = {0};
    for (int i = 0; i < factor->count; i++)
        buffer_print(&name, "%s%s", i ? "+" : "", plan->study->parameters[factor->inputs[i]].name);
    factor->name = pool_take(&plan->pool, &name);
    factor->mixing = pool_allocate(&plan->pool, factor->count * factor->count, sizeof(double));
    int line = 0;
    bool could_exist = factorise(plan, factor, false, &line);
    if (could_exist && factorise(plan, factor, true, &line))
        return true;
    error_set(error, EXIT_BAD_INPUT,
              "%s has these correlations of %.600s; weaken one, or give the pairs that are left "
              "out, which count as 0",
              could_exist ? "no Gaussian copula" : "no joint distribution", factor->name);
    return input_locate(&plan->input, line, error);
}

bool factors_find(struct plan *plan, struct error *error)
{
    int count = plan->study->parameter_count;
    const int *groups = find_groups(plan);
    plan->draws = pool_allocate(&plan->pool, count, sizeof *plan->draws);
    plan->factors = pool_allocate(&plan->pool, count, sizeof *plan->factors);
    for (int input = 0; input < count; input++) {
        bool is_drawn = false;
        for (int of_case = 0; of_case < plan->experiment.case_count; of_case++)
            is_drawn |= experiment_value(&plan->experiment, of_case, input)->kind == VALUE_DRAWN;
        if (!is_drawn)
            continue;
        int factor = 0;
        while (factor < plan->factor_count &&
               groups[*plan->factors[factor].inputs] != groups[input])
            factor++;
        if (factor == plan->factor_count)
            plan->factors[plan->factor_count++].inputs =
                pool_allocate(&plan->pool, count, sizeof(int));
        add_member(plan, &plan->factors[factor], input);
        plan->draws[plan->draw_count++] = (struct draw){input, factor};
    }
    for (int factor = 0; factor < plan->factor_count; factor++)
        if (!complete(plan, &plan->factors[factor], error))
            return false;
    return true;
}

/* The first of a group keeps its own probability, and so its place in a hypercube or sequence. */
void factors_correlate(const struct run_columns *runs)
{
    const struct plan *plan = runs->plan;
    for (const struct factor *factor = plan->factors; factor < plan->factors + plan->factor_count;
         factor++) {
        for (size_t run = 0; factor->count > 1 && run < runs->count; run++) {
            double scores[2 * FIELD_LIMIT];
            for (int i = 0; i < factor->count; i++) {
                double *probability =
                    runs->inputs + plan->inputs[factor->inputs[i]].column * runs->stride + run;
                double mixed = 0;
                scores[i] = runs->are_scores ? *probability : normal_quantile(*probability);
                for (int k = 0; k <= i; k++)
                    mixed += factor->mixing[i * factor->count + k] * scores[k];
                if (i > 0)
                    *probability = runs->are_scores
                                       ? mixed
                                       : fmin(fmax(normal_cdf(mixed), 0x1p-53), 1 - 0x1p-53);
            }
        }
    }
}
