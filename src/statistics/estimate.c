/* Means and paired differences with their intervals. */
#include "src/statistics/estimate.h"

#include "src/statistics/intervals.h"

#include <math.h>

/* With fewer events than this, replicates say too little about their own spread. */
enum { REPLICATE_EVENTS = 2 * REPLICATES };

/* The half-width that the spread between replicates gives. Sums of whole numbers can agree by
 * chance, so their variance is taken to be at least 1/8. */
static double replicate_half_width(const struct moments *replicates, struct location location,
                                   bool whole_numbers, double confidence)
{
    double used = 0;
    double squares = 0;
    for (int i = 0; i < REPLICATES; i++) {
        double excess = moments_excess(&replicates[i], location.mean);
        used += replicates[i].count > 0;
        squares += excess * excess;
    }
    if (isnan(location.std))
        return NAN;
    if (whole_numbers && location.std > 0)
        squares = fmax(squares, used / 8);
    return student_reach(confidence, used - 1) * sqrt(squares * used / (used - 1)) / location.count;
}

/* Exact methods for yes and no. Under replicates they get the number of independent runs that would
 * be as precise (Korn and Graubard, 1998). */
static struct interval proportion_interval(const struct moments *all, int term,
                                           struct location location, double replicate_width,
                                           double confidence)
{
    double count = location.count;
    double changes = exact_sum_value(&all->squares);
    double gains = (changes + exact_sum_value(&all->sum)) / 2;
    double losses = changes - gains;
    double rarer = count - fmax(fmax(gains, losses), count - changes);
    double gain = 1;
    if (replicate_width > 0 && rarer >= REPLICATE_EVENTS) {
        double ratio = normal_reach(confidence) * location.std / sqrt(count) / replicate_width;
        gain = ratio * ratio;
    }
    if (term == TERM_VALUE)
        return clopper_pearson(gains * gain, count * gain, confidence);
    return tango(gains * gain, losses * gain, count * gain, confidence);
}

/* Student's interval for the logarithm of a mean probability, reaching further up where the tail is
 * long. Runs that all gave 0 set no upper limit, and those that all gave 1 no lower. */
static struct interval skewed_interval(struct location location, double skewness, double confidence)
{
    if (location.mean == 0 || location.mean == 1)
        return location.mean == 0 ? (struct interval){0, NAN} : (struct interval){NAN, 1};
    double error = location.std / location.mean / sqrt(location.count);
    double down = student_reach(confidence, location.count - 1);
    double up = skewed_reach(confidence, location.count, skewness);
    return (struct interval){location.mean * exp(-down * error),
                             isnan(up) ? NAN : fmin(location.mean * exp(up * error), 1)};
}

struct location estimate_mean(const struct tally *tally, int output, int variate, enum term term)
{
    const struct settings *settings = tally->plan->settings;
    const struct moments *replicates = tally_term(tally, variate, term);
    struct moments all = tally_total(tally, variate, term);
    struct location location = {(double)all.count, moments_mean(&all), NAN, NAN, NAN};
    if (all.count == 0)
        return location;

    enum field_type type = tally->plan->study->outputs[output].type;
    bool replicated = settings->sampler != SAMPLER_RANDOM;
    double width = NAN;
    if (all.count > 1) {
        location.std = sqrt(moments_scatter(&all) / (location.count - 1));
        width = replicated ? replicate_half_width(replicates, location, type != FIELD_REAL,
                                                  settings->confidence)
                           : student_reach(settings->confidence, location.count - 1) *
                                 location.std / sqrt(location.count);
    }
    struct interval interval = {location.mean - width, location.mean + width};
    if (type == FIELD_SWITCH || type == FIELD_CATEGORY)
        interval =
            proportion_interval(&all, term, location, replicated ? width : 0, settings->confidence);
    if (tally->plan->study->outputs[output].is_skewed && term == TERM_VALUE)
        interval = skewed_interval(location, sketch_shape(&tally->sketches[variate]).skewness,
                                   settings->confidence);
    location.low = interval.low;
    location.high = interval.high;
    return location;
}

void estimate_quantiles(struct sample *sample, struct estimate *estimate)
{
    struct quantile found[QUANTILE_COUNT];
    sample_quantiles(sample, quantile_levels, QUANTILE_COUNT,
                     (1 + sample->plan->settings->confidence) / 2, NAN, found);
    for (int i = 0; i < QUANTILE_COUNT; i++) {
        estimate->quantiles[i] = found[i].value;
        estimate->quantile_errors[i] = found[i].error;
        estimate->quantile_lows[i] = found[i].low;
        estimate->quantile_highs[i] = found[i].high;
    }
}

void estimate_variate(const struct tally *tally, int output, int variate, struct estimate *estimate)
{
    const struct plan *plan = tally->plan;
    estimate->value = estimate_mean(tally, output, variate, TERM_VALUE);
    if (plan->settings->baseline >= 0)
        estimate->difference = estimate_mean(tally, output, variate, TERM_DIFFERENCE);
    if (plan->study->outputs[output].type == FIELD_CATEGORY)
        return;
    if (plan->settings->store == STORE_SUMMARY)
        estimate_quantiles(
            &(struct sample){plan, &tally->sketches[variate], (uint64_t)estimate->value.count},
            estimate);
}

struct quantile estimate_objective(const struct tally *tally, struct sample *stored)
{
    const struct plan *plan = tally->plan;
    const struct objective *objective = plan->experiment.objective;
    int variate = plan->places[objective->output].variate;
    struct location mean = estimate_mean(tally, objective->output, variate, TERM_VALUE);
    struct sample sketched = {plan, &tally->sketches[variate], (uint64_t)mean.count};
    struct quantile found = {mean.mean, 0, mean.low, mean.high};
    if (objective->kind == MEASURE_QUANTILE)
        sample_quantiles(stored ? stored : &sketched, &objective->level, 1,
                         (1 + plan->settings->confidence) / 2, NAN, &found);
    return found;
}
