/* First-order indices by Saltelli's estimator (2010), centred, and total ones by Jansen's (1999).
 * Intervals come from a jackknife over the replicates, which holds under every sampler, and
 * are widened where they rest on few events. */
#include "src/methods/sensitivity/indices.h"

#include "src/statistics/intervals.h"

#include <math.h>

/* A spread below this share of the mean, some 256 units in the last place, is rounding. */
#define ROUNDING 0x1p-44

/* Counts of events: that an index needs for any interval, that a jackknife's error must amount to,
 * and below which a tail of HEAVY_KURTOSIS has hardly been sampled. */
enum { LEAST_EVENTS = 8, JACKKNIFE_EVENTS = 10, TAIL_EVENTS = 200, HEAVY_KURTOSIS = 20 };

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

static struct location jackknife(double sums[REPLICATES][SUM_COUNT], double mean,
                                 double (*index)(const double *), double confidence)
{
    double all[SUM_COUNT] = {0};
    for (int i = 0; i < REPLICATES * SUM_COUNT; i++)
        all[i % SUM_COUNT] += sums[i / SUM_COUNT][i % SUM_COUNT];
    if (all[RUNS] < 2 || !(sqrt(variance_of(all)) > ROUNDING * fabs(mean)))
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

/* How many events in A and B carry the variance, or infinity for an output that varies smoothly.
 * For two values that is 2 N p (1 - p), as their kurtosis is 1 / p (1 - p) - 3. */
static double count_events(const struct sketch *sketch, double runs)
{
    struct sketch_shape shape = sketch_shape(sketch);
    if (isnan(shape.kurtosis))
        return 0;
    double events = 2 * runs / (shape.kurtosis + 3);
    bool jumps = (shape.crowding >= 0.5 && runs >= REPLICATES) ||
                 (shape.kurtosis > HEAVY_KURTOSIS && events < TAIL_EVENTS) ||
                 (sketch->used == 2 && sketch->greatest - sketch->least == 1);
    return jumps ? events : INFINITY;
}

/* A jackknife knows only the kinds of run that it saw. Where the output jumps, an index hangs on
 * counts of rare kinds, such as an event in both A and C, and a count of none shows no error. Each
 * such run moves the index by up to `weight` / `events`. So, as in Wilson's score interval, the
 * variance at each end includes that of the runs which it would take to get there. */
static struct location allow_for_unseen(struct location index, double weight, double events,
                                        double confidence)
{
    double step = weight / events;
    if (isnan(index.mean) || isinf(events))
        return index;
    if (events >= LEAST_EVENTS && index.std * index.std >= JACKKNIFE_EVENTS * step * step)
        return index;
    double unseen = normal_reach(confidence) * normal_reach(confidence) * step / 2;
    double seen = index.high - index.mean;
    double width = events < LEAST_EVENTS ? INFINITY : unseen + sqrt(unseen * unseen + seen * seen);
    double centre = fmin(fmax(index.mean, 0), 1);
    index.low = fmin(fmax(centre - width, 0), index.mean);
    index.high = fmax(fmin(centre + width, 1), index.mean);
    return index;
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
    double events = count_events(&tally->sketches[variate], estimate->count);
    double confidence = plan->settings->confidence;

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
        struct location total = jackknife(sums, mean, total_index, confidence);
        total = allow_for_unseen(total, fmin(fmax(2 * total.mean, 1), 2), events, confidence);
        if (factor == plan->factor_count) {
            estimate->noise = total;
            break;
        }
        keep(&estimate->total, factor, total);
        struct location first = jackknife(sums, mean, first_index, confidence);
        keep(&estimate->first, factor, allow_for_unseen(first, 2, events, confidence));
    }
}
