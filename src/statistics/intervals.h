/* Two-sided confidence intervals, whose ends are right to one part in 10^9 at any count. Counts may
 * be fractional, as effective sample sizes are. */
#pragma once

#include <stdbool.h>

struct interval {
    double low, high;
};

/* How many standard errors reach an end. */
double normal_reach(double confidence);
double student_reach(double confidence, double degrees_of_freedom);

/* Student's, for the mean of so many values, and further towards a long tail: one whose skewness is
 * positive. */
double skewed_reach(double confidence, double count, double skewness);

struct interval clopper_pearson(double successes, double trials, double confidence);

/* Whether so many successes show, at a one-sided confidence, that their chance is above `share`. */
bool binomial_shows(double successes, double trials, double share, double confidence);

/* Wilks's rank, from 1, of the least value that lies above the quantile at that one-sided
 * confidence. It is beyond the count if none does. */
double wilks_rank(double level, double count, double confidence);

/* Tango's score interval for a difference of paired proportions, from the pairs that went from no
 * to yes (gains) and from yes to no (losses). */
struct interval tango(double gains, double losses, double pairs, double confidence);
