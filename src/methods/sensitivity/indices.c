/* First-order indices by Saltelli's estimator (2010), centred, and total ones by Jansen's (1999).
 * Intervals come from a jackknife over the replicates, which holds under every sampler. */
#include "src/methods/sensitivity/indices.h"

#include "src/statistics/intervals.h"

#include <math.h>

/* Only runs that have a value in every matrix count. */
void sobol_add_terms(const struct chunk *chunk, const struct rows *rows, int element)
{
    const struct plan *plan = chunk->tally->plan;
    double a[TALLY_CHUNK];
    double b[TALLY_CHUNK];
    for (int i = 0; i < chunk->count; i++) {
        bool whole = true;
        for (int matrix = 0; matrix < plan->simulation_count; matrix++)
            whole &= !isnan(rows_column(rows, plan_column(plan, matrix, element))[i]);
        a[i] = whole ? rows_column(rows, plan_column(plan, MATRIX_A, element))[i] : NAN;
        b[i] = whole ? rows_column(rows, plan_column(plan, MATRIX_B, element))[i] : NAN;
    }
    tally_add_term(chunk, TERM_POOLED, a, true);
    tally_add_term(chunk, TERM_POOLED, b, true);

    for (int k = 0; k < plan->simulation_count - MATRIX_C; k++) {
        const double *c = rows_column(rows, plan_column(plan, MATRIX_C + k, element));
        double steps[TALLY_CHUNK];
        double products[TALLY_CHUNK];
        for (int i = 0; i < chunk->count; i++) {
            steps[i] = c[i] - a[i];
            products[i] = b[i] * steps[i];
        }
        tally_add_term(chunk, TERM_STEP + TERMS_PER_C * k, steps, true);
        tally_add_term(chunk, TERM_PRODUCT + TERMS_PER_C * k, products, false);
    }
}

/* Sums over some replicates, with values measured from the mean of all. */
enum { RUNS, EXCESS, SQUARES, STEPS, STEP_SQUARES, PRODUCTS, SUM_COUNT };

static double variance_of(const double *sums)
{
    double values = 2 * sums[RUNS];
    return (sums[SQUARES] - sums[EXCESS] * sums[EXCESS] / values) / (values - 1);
}

static double first_index(const double *sums)
{
    double mean = sums[EXCESS] / (2 * sums[RUNS]);
    return (sums[PRODUCTS] - mean * sums[STEPS]) / sums[RUNS] / variance_of(sums);
}

static double total_index(const double *sums)
{
    return sums[STEP_SQUARES] / (2 * sums[RUNS]) / variance_of(sums);
}

static struct location jackknife(double sums[REPLICATES][SUM_COUNT],
                                 double (*index)(const double *), double confidence)
{
    double all[SUM_COUNT] = {0};
    for (int i = 0; i < REPLICATES * SUM_COUNT; i++)
        all[i % SUM_COUNT] += sums[i / SUM_COUNT][i % SUM_COUNT];
    if (all[RUNS] < 2 || !(variance_of(all) > 0))
        return (struct location){all[RUNS], NAN, NAN, NAN, NAN};

    double whole = index(all);
    double used = 0;
    double shift = 0;
    double squares = 0;
    for (int left_out = 0; left_out < REPLICATES; left_out++) {
        if (sums[left_out][RUNS] == 0)
            continue;
        double rest[SUM_COUNT];
        for (int i = 0; i < SUM_COUNT; i++)
            rest[i] = all[i] - sums[left_out][i];
        double change = index(rest) - whole;
        used++;
        shift += change;
        squares += change * change;
    }
    double error = sqrt(fabs(squares - shift * shift / used) * (used - 1) / used);
    double width = student_reach(confidence, used - 1) * error;
    return (struct location){all[RUNS], whole, error, whole - width, whole + width};
}

static void keep(struct indices *indices, int factor, struct location index)
{
    indices->value[factor] = index.mean;
    indices->low[factor] = index.low;
    indices->high[factor] = index.high;
}

void sobol_estimate(const struct tally *tally, int variate, void *sobol)
{
    struct sobol *estimate = sobol;
    const struct plan *plan = tally->plan;
    const struct moments *pooled = tally_term(tally, variate, TERM_POOLED);
    struct moments all = {0};
    for (int i = 0; i < REPLICATES; i++)
        moments_merge(&all, &pooled[i]);
    double mean = all.count ? moments_mean(&all) : 0;
    estimate->count = (double)all.count / 2;

    double sums[REPLICATES][SUM_COUNT];
    for (int i = 0; i < REPLICATES; i++) {
        double excess = moments_excess(&pooled[i], mean);
        sums[i][RUNS] = (double)pooled[i].count / 2;
        sums[i][EXCESS] = excess;
        sums[i][SQUARES] =
            moments_scatter(&pooled[i]) + excess * excess / fmax((double)pooled[i].count, 1);
    }
    for (int factor = 0; factor < plan->simulation_count - MATRIX_C; factor++) {
        const struct moments *steps = tally_term(tally, variate, TERM_STEP + TERMS_PER_C * factor);
        const struct moments *products =
            tally_term(tally, variate, TERM_PRODUCT + TERMS_PER_C * factor);
        for (int i = 0; i < REPLICATES; i++) {
            sums[i][STEPS] = exact_sum_value(&steps[i].sum);
            sums[i][STEP_SQUARES] = exact_sum_value(&steps[i].squares);
            sums[i][PRODUCTS] = exact_sum_value(&products[i].sum) - mean * sums[i][STEPS];
        }
        struct location total = jackknife(sums, total_index, plan->settings->confidence);
        if (factor == plan->factor_count) {
            estimate->noise = total;
            break;
        }
        keep(&estimate->total, factor, total);
        keep(&estimate->first, factor, jackknife(sums, first_index, plan->settings->confidence));
    }
}
