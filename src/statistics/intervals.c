/* Confidence limits, as the edges of what a test rejects.
 *
 * Each limit is first found by a plain method, mostly GSL's, whose bits stored results hold. Those
 * methods lose digits at large counts, and differently on each kind of CPU. So a test that keeps
 * its digits has the last word. */
#include "src/statistics/intervals.h"

#include "kernels/random/normal.h"
#include "kernels/random/stream.h"
#include "src/statistics/log_f.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdbool.h>

#define TOLERANCE 1e-9 /* relative */

double normal_reach(double confidence)
{
    return -normal_quantile((1 - confidence) / 2);
}

/* Whether a value lies below the limit that is sought. */
typedef bool below_limit(double value, const void *data);

/* The limit, which lies between `low` and `high`, to the last bit. */
static double bisect(double low, double high, below_limit *is_below, const void *data)
{
    for (;;) {
        double middle = low + (high - low) / 2;
        if (!(middle > low && middle < high))
            return high;
        *(is_below(middle, data) ? &low : &high) = middle;
    }
}

/* The same, but `plain` stands if it is within the tolerance. */
static double confirm(double plain, double low, double high, below_limit *is_below,
                      const void *data)
{
    double under = plain - TOLERANCE * fabs(plain);
    double over = plain + TOLERANCE * fabs(plain);
    bool stands = plain >= low && plain <= high && (under <= low || is_below(under, data)) &&
                  (over >= high || !is_below(over, data));
    return stands ? plain : bisect(low, high, is_below, data);
}

/* A distribution's two parameters, and the chance that a limit leaves beyond it. */
struct tail {
    double a, b, chance;
};

/* Points mostly repeat their neighbours' counts, so the slow answers are kept. */
static double remembered(double (*find)(struct tail), double a, double b, double confidence)
{
    enum { MEMO_COUNT = 4096 };
    static _Thread_local struct memo {
        double (*find)(struct tail);
        double a, b, confidence, answer;
    } memos[MEMO_COUNT];
    uint64_t hash = hash_mix(hash_mix(lane_to_bits(a) + (uintptr_t)find) + lane_to_bits(b));
    struct memo *memo = &memos[hash_mix(hash + lane_to_bits(confidence)) % MEMO_COUNT];
    if (memo->find != find || memo->a != a || memo->b != b || memo->confidence != confidence) {
        gsl_set_error_handler_off();
        double answer = find((struct tail){a, b, (1 - confidence) / 2});
        *memo = (struct memo){find, a, b, confidence, answer};
    }
    return memo->answer;
}

/* The square of Student's t is F, with one degree of freedom against `a`. */
static bool below_student_limit(double t, const void *data)
{
    const struct tail *tail = data;
    return log_f_cdf(-2 * log(t), tail->a / 2, 0.5) > 2 * tail->chance;
}

/* No reach is above that for one degree of freedom, which is below 1 / chance. */
static double student_limit(struct tail tail)
{
    return confirm(gsl_cdf_tdist_Qinv(tail.chance, tail.a), 0, 1 / tail.chance, below_student_limit,
                   &tail);
}

double student_reach(double confidence, double degrees_of_freedom)
{
    return degrees_of_freedom < 1 ? NAN
                                  : remembered(student_limit, degrees_of_freedom, 0, confidence);
}

/* The first term of the Edgeworth expansion of Student's t (Johnson, 1978). */
double skewed_reach(double confidence, double count, double skewness)
{
    double t = student_reach(confidence, count - 1);
    return t + fmax(skewness, 0) * (2 * t * t + 1) / (6 * sqrt(count));
}

/* For proportions, `a` counts the successes and `b` the trials. GSL's own inverse fails for large
 * counts. So does its CDF close to the median, with a NaN that rightly rejects nothing. */
static bool below_plain_proportion(double proportion, const void *data)
{
    const struct tail *tail = data;
    return gsl_cdf_beta_P(proportion, tail->a, tail->b - tail->a + 1) < tail->chance;
}

static double plain_lowest_proportion(struct tail tail)
{
    return bisect(0, tail.a / tail.b, below_plain_proportion, &tail);
}

/* The chance of so many successes or more, at these odds on each. */
static double chance_of_at_least(double successes, double trials, double odds)
{
    double rest = trials - successes + 1;
    return log_f_cdf(log(odds * rest / successes), successes, rest);
}

static bool below_lowest_proportion(double proportion, const void *data)
{
    const struct tail *tail = data;
    return chance_of_at_least(tail->a, tail->b, proportion / (1 - proportion)) < tail->chance;
}

static bool below_highest_proportion(double proportion, const void *data)
{
    const struct tail *tail = data;
    double failures = tail->b - tail->a;
    return chance_of_at_least(failures, tail->b, (1 - proportion) / proportion) > tail->chance;
}

static double lowest_proportion(struct tail tail)
{
    return confirm(plain_lowest_proportion(tail), 0, tail.a / tail.b, below_lowest_proportion,
                   &tail);
}

static double highest_proportion(struct tail tail)
{
    double plain = 1 - plain_lowest_proportion((struct tail){tail.b - tail.a, tail.b, tail.chance});
    return confirm(plain, tail.a / tail.b, 1, below_highest_proportion, &tail);
}

struct interval clopper_pearson(double successes, double trials, double confidence)
{
    return (struct interval){
        successes > 0 ? remembered(lowest_proportion, successes, trials, confidence) : 0,
        successes < trials ? remembered(highest_proportion, successes, trials, confidence) : 1};
}

bool binomial_shows(double successes, double trials, double share, double confidence)
{
    return successes > 0 && share < 1 &&
           (share <= 0 ||
            chance_of_at_least(successes, trials, share / (1 - share)) <= 1 - confidence);
}

/* `a` is the level and `b` the count. The normal approximation is at most a few ranks off. */
static double least_rank(struct tail tail)
{
    double confidence = 1 - tail.chance;
    double guess =
        tail.a * tail.b + normal_quantile(confidence) * sqrt(tail.a * (1 - tail.a) * tail.b);
    double rank = fmin(fmax(ceil(guess + 0.5), 1), tail.b + 1);
    while (rank <= tail.b && !binomial_shows(rank, tail.b, tail.a, confidence))
        rank++;
    while (binomial_shows(rank - 1, tail.b, tail.a, confidence))
        rank--;
    return rank;
}

double wilks_rank(double level, double count, double confidence)
{
    return remembered(least_rank, level, count, 2 * confidence - 1);
}

/* Tango, "Equivalence test and confidence interval for the difference in proportions for the
 * paired-sample design", 1998: the score test, with the likeliest share of losses under it. */
struct score_test {
    double gains, losses, pairs;
    double reach, correction;
};

/* Of gains less losses. It loses digits as the difference nears -1. */
static double likeliest_variance(double gains, double losses, double pairs, double difference)
{
    double linear = -gains - losses + (2 * pairs - gains + losses) * difference;
    double constant = -losses * difference * (1 - difference);
    double loss_share =
        (sqrt(fmax(linear * linear - 8 * pairs * constant, 0)) - linear) / (4 * pairs);
    return pairs * (2 * loss_share + difference * (1 - difference));
}

static bool score_rejects(const struct score_test *test, double difference, double variance)
{
    return test->gains - test->losses - test->pairs * difference - test->correction >
           test->reach * sqrt(fmax(variance, 0));
}

static bool below_plain_difference(double difference, const void *data)
{
    const struct score_test *test = data;
    return score_rejects(test, difference,
                         likeliest_variance(test->gains, test->losses, test->pairs, difference));
}

/* The variance stays the same when gains and losses change places. */
static bool below_lowest_difference(double difference, const void *data)
{
    const struct score_test *test = data;
    if (difference >= 0)
        return below_plain_difference(difference, data);
    return score_rejects(test, difference,
                         likeliest_variance(test->losses, test->gains, test->pairs, -difference));
}

/* With a handful of changed pairs the plain test covers as little as 84% at a nominal 95%. There it
 * gets Yates's continuity correction of half a pair. */
static double lowest_difference(double gains, double losses, double pairs, double confidence)
{
    enum { FEW_CHANGES = 10 };
    double correction = gains + losses > 0 && gains + losses < FEW_CHANGES ? 0.5 : 0;
    struct score_test test = {gains, losses, pairs, normal_reach(confidence), correction};
    double found = (gains - losses) / pairs;
    return confirm(bisect(-1, found, below_plain_difference, &test), -1, found,
                   below_lowest_difference, &test);
}

struct interval tango(double gains, double losses, double pairs, double confidence)
{
    return (struct interval){lowest_difference(gains, losses, pairs, confidence),
                             -lowest_difference(losses, gains, pairs, confidence)};
}
