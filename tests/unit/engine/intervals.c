/* The ends of intervals, against sums and series that share no code with them. */
#include "src/statistics/intervals.h"
#include "tests/unit/unit.h"

#include <gsl/gsl_cdf.h>

static const double confidences[] = {0.5, 0.95, 0.999999};
enum { CONFIDENCES = sizeof confidences / sizeof *confidences };

/* The binomial chance of at least `count`, from the ratios of neighbouring terms. */
static double at_least(double count, double trials, double proportion)
{
    double odds = proportion / (1 - proportion);
    double start = floor(trials * proportion);
    double sums[2] = {0, 0};
    double term = 1;
    for (long k = (long)start; term > 1e-30; k++) {
        sums[(double)k >= count] += term;
        term *= odds * (trials - (double)k) / (double)(k + 1);
    }
    term = 1;
    for (long k = (long)start; term > 1e-30; k--) {
        term *= (double)k / (odds * (trials - (double)k + 1));
        sums[(double)k - 1 >= count] += term;
    }
    return sums[1] / (sums[0] + sums[1]);
}

static void check_proportion(double successes, double trials, double confidence)
{
    struct interval found = clopper_pearson(successes, trials, confidence);
    double tail = (1 - confidence) / 2;
    const double under = 1 - 1.01e-9;
    const double over = 1 + 1.01e-9;
    if (successes > 0) {
        CU_ASSERT(at_least(successes, trials, found.low * under) < tail);
        CU_ASSERT(found.low * over >= 1 || at_least(successes, trials, found.low * over) > tail);
    }
    if (successes < trials) {
        CU_ASSERT(at_least(successes + 1, trials, found.high * under) < 1 - tail);
        CU_ASSERT(found.high * over >= 1 ||
                  at_least(successes + 1, trials, found.high * over) > 1 - tail);
    }
}

TEST(proportions_leave_the_binomial_tails_that_they_should)
{
    for (int power = 1; power <= 12; power++) {
        double trials = pow(10, power);
        for (int i = 0; i < CONFIDENCES; i++) {
            for (long few = 0; few <= 2000000 && (double)few <= trials; few = 11 * few + 1) {
                check_proportion((double)few, trials, confidences[i]);
                check_proportion(trials - (double)few, trials, confidences[i]);
            }
        }
        check_proportion(round(0.3 * trials), trials, 0.95);
    }
}

/* Closed forms for one and two degrees of freedom, and Fisher's series in 1 / n for many. */
TEST(the_reach_of_student_holds_at_any_count)
{
    for (int i = 0; i < CONFIDENCES; i++) {
        double tail = (1 - confidences[i]) / 2;
        ASSERT_NEAR(student_reach(confidences[i], 1) * tan(M_PI * tail), 1, 1e-9);
        ASSERT_NEAR(student_reach(confidences[i], 2) * sqrt(2 * tail * (1 - tail)), confidences[i],
                    1e-9);
        double z = gsl_cdf_ugaussian_Qinv(tail);
        for (int power = 5; power <= 15; power++) {
            double n = pow(10, power);
            double series =
                1 + (z * z + 1) / (4 * n) + ((5 * z * z + 16) * z * z + 3) / (96 * n * n);
            ASSERT_NEAR(student_reach(confidences[i], n) / z, series, 1e-9);
        }
    }
}

/* When no pair stays as it was, the difference is 2 p - 1 and the score interval for p is Wilson's.
 */
TEST(paired_differences_hold_near_the_ends)
{
    double z = normal_reach(0.95);
    for (int power = 2; power <= 12; power++) {
        double pairs = pow(10, power);
        for (int gains = 0; gains < 30; gains += 3) {
            double spread = z * sqrt(gains * (1 - gains / pairs) + z * z / 4);
            struct interval found = tango(gains, pairs - gains, pairs, 0.95);
            ASSERT_NEAR(found.low, 2 * (gains + z * z / 2 - spread) / (pairs + z * z) - 1, 1e-9);
            ASSERT_NEAR(found.high, 2 * (gains + z * z / 2 + spread) / (pairs + z * z) - 1, 1e-9);
        }
    }
}
