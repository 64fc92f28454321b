/* Intervals from GSL's distribution functions. */
#include "src/statistics/intervals.h"

#include "kernels/random/stream.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

double normal_reach(double confidence)
{
    return gsl_cdf_ugaussian_Qinv((1 - confidence) / 2);
}

/* Points mostly repeat their neighbours' counts, so the slow answers are kept. */
enum { MEMO_COUNT = 1024 };
struct memo {
    double a, b, confidence, answer;
};

static struct memo *memo_for(struct memo *memos, double a, double b)
{
    return &memos[hash_mix(lane_to_bits(a + 37.5 * b)) % MEMO_COUNT];
}

double student_reach(double confidence, double degrees_of_freedom)
{
    static _Thread_local struct memo memos[MEMO_COUNT];
    if (degrees_of_freedom < 1)
        return NAN;
    struct memo *memo = memo_for(memos, degrees_of_freedom, 0);
    if (memo->a != degrees_of_freedom || memo->confidence != confidence)
        *memo = (struct memo){degrees_of_freedom, 0, confidence,
                              gsl_cdf_tdist_Qinv((1 - confidence) / 2, degrees_of_freedom)};
    return memo->answer;
}

/* The edge between a rejected value and an accepted one, to the last bit. */
static double bisect(double rejected, double accepted, bool (*rejects)(double, const double *),
                     const double *data)
{
    for (;;) {
        double middle = rejected + (accepted - rejected) / 2;
        if (!(middle > rejected && middle < accepted))
            return accepted;
        *(rejects(middle, data) ? &rejected : &accepted) = middle;
    }
}

/* GSL's own inverse fails for large counts. So does its CDF close to the median, with a NaN that
 * rightly rejects nothing. */
static bool too_low_a_proportion(double proportion, const double *data)
{
    return gsl_cdf_beta_P(proportion, data[0], data[1] - data[0] + 1) < data[2];
}

static double lowest_proportion(double successes, double trials, double confidence)
{
    static _Thread_local struct memo memos[MEMO_COUNT];
    if (successes <= 0)
        return 0;
    struct memo *memo = memo_for(memos, successes, trials);
    if (memo->a != successes || memo->b != trials || memo->confidence != confidence) {
        gsl_set_error_handler_off();
        double data[] = {successes, trials, (1 - confidence) / 2};
        *memo = (struct memo){successes, trials, confidence,
                              bisect(0, successes / trials, too_low_a_proportion, data)};
    }
    return memo->answer;
}

struct interval clopper_pearson(double successes, double trials, double confidence)
{
    return (struct interval){lowest_proportion(successes, trials, confidence),
                             1 - lowest_proportion(trials - successes, trials, confidence)};
}

/* Tango, "Equivalence test and confidence interval for the difference in proportions for the
 * paired-sample design", 1998: the score test, with the likeliest share of losses under it. */
static bool too_low_a_difference(double difference, const double *data)
{
    double gains = data[0];
    double losses = data[1];
    double pairs = data[2];
    double linear = -gains - losses + (2 * pairs - gains + losses) * difference;
    double constant = -losses * difference * (1 - difference);
    double loss_share =
        (sqrt(fmax(linear * linear - 8 * pairs * constant, 0)) - linear) / (4 * pairs);
    double variance = pairs * (2 * loss_share + difference * (1 - difference));
    return gains - losses - pairs * difference - data[4] > data[3] * sqrt(fmax(variance, 0));
}

/* With a handful of changed pairs the plain test covers as little as 84% at a nominal 95%. There it
 * gets Yates's continuity correction of half a pair. */
struct interval tango(double gains, double losses, double pairs, double confidence)
{
    enum { FEW_CHANGES = 10 };
    double reach = normal_reach(confidence);
    double correction = gains + losses > 0 && gains + losses < FEW_CHANGES ? 0.5 : 0;
    double difference = (gains - losses) / pairs;
    const double upwards[] = {gains, losses, pairs, reach, correction};
    const double downwards[] = {losses, gains, pairs, reach, correction};
    return (struct interval){bisect(-1, difference, too_low_a_difference, upwards),
                             -bisect(-1, -difference, too_low_a_difference, downwards)};
}
