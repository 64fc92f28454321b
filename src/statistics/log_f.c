/* The distribution of log F, by quadrature. Its density is one smooth hump with the peak at zero.
 * Taken relative to that peak it needs no gamma functions, whose logarithms cancel at large counts.
 */
#include "src/statistics/log_f.h"

#include <math.h>

static double relative_density(double at, double a, double b)
{
    double smaller = fmin(a, b);
    double towards = a <= b ? at : -at;
    return exp(smaller * towards - (a + b) * log1p(smaller / (a + b) * expm1(towards)));
}

/* Proportional to the area below a limit of at most zero. This is the trapezoidal rule in s, where
 * exp(s - exp(-s)) widths of the hump is the distance from the limit: the terms then fall off
 * doubly exponentially at both ends. */
static double area_below(double limit, double a, double b)
{
    enum { STEPS_PER_UNIT = 12, FIRST = -4 * STEPS_PER_UNIT };
    double width = sqrt(1 / a + 1 / b);
    double sum = 0;
    for (int step = FIRST;; step++) {
        double s = (double)step / STEPS_PER_UNIT;
        double squeeze = exp(-s);
        double distance = exp(s - squeeze);
        double term = relative_density(limit - width * distance, a, b) * distance * (1 + squeeze);
        sum += term;
        if (!(term > 1e-18 * sum))
            return sum;
    }
}

double log_f_cdf(double limit, double a, double b)
{
    double whole = area_below(0, a, b) + area_below(0, b, a);
    return limit <= 0 ? area_below(limit, a, b) / whole : 1 - area_below(-limit, b, a) / whole;
}
