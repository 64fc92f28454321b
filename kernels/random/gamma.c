/* Quantiles by Newton's method on the logarithm of the nearer tail. In t = log x for the gamma, and
 * t = logit x for the beta, the density is log-concave; so are both tails, and the method converges
 * from any start. The series and continued fractions are DLMF 8.7.1, 8.9.2 (its even part) and
 * 8.17.22. */
#include "kernels/random/gamma.h"

#include <math.h>
#include <stdbool.h>

enum { STEP_LIMIT = 200, TERM_LIMIT = 100000 };
#define SETTLED 1e-9 /* a step; the error after it is near its square */
#define EXHAUSTED 1e-16

/* Logarithms of the two tails at t, and of the density in t. */
struct tails {
    double lower, upper, density;
};

static double other_tail(double tail)
{
    return log(-expm1(tail));
}

/* Lentz's method for 1 / (b0 + a1 / (b1 + a2 / ...)), one level at a time. */
struct fraction {
    double value, c, d;
};

static struct fraction fraction_start(double b0)
{
    return (struct fraction){1 / b0, INFINITY, 1 / b0};
}

/* False once another level changes nothing. */
static bool fraction_deepen(struct fraction *fraction, double a, double b)
{
    fraction->d = 1 / (b + a * fraction->d);
    fraction->c = b + a / fraction->c;
    fraction->value *= fraction->c * fraction->d;
    return fabs(fraction->c * fraction->d - 1) > 4 * EXHAUSTED;
}

static struct tails gamma_tails(double shape, double log_norm, double t)
{
    double x = exp(t);
    struct tails tails = {.density = shape * t - x - log_norm};
    if (x < shape + 1) {
        double term = 1 / shape;
        double sum = term;
        for (int n = 1; n < TERM_LIMIT && term > EXHAUSTED * sum; n++)
            sum += term *= x / (shape + n);
        tails.lower = tails.density + log(sum);
        tails.upper = other_tail(tails.lower);
        return tails;
    }
    struct fraction fraction = fraction_start(x + 1 - shape);
    for (int n = 1;
         n < TERM_LIMIT && fraction_deepen(&fraction, n * (shape - n), x + 2 * n + 1 - shape);)
        n++;
    tails.upper = tails.density + log(fraction.value);
    tails.lower = other_tail(tails.upper);
    return tails;
}

/* The lower tail over the density in t, for x below about the mean. */
static double beta_ratio(double a, double b, double x)
{
    struct fraction fraction = fraction_start(1);
    fraction_deepen(&fraction, -(a + b) * x / (a + 1), 1);
    for (int n = 1; n < TERM_LIMIT; n++) {
        double middle = a + 2 * n;
        fraction_deepen(&fraction, n * (b - n) * x / ((middle - 1) * middle), 1);
        if (!fraction_deepen(&fraction, -(a + n) * (a + b + n) * x / (middle * (middle + 1)), 1))
            break;
    }
    return fraction.value / a;
}

static double log_logistic(double t)
{
    return fmin(t, 0) - log1p(exp(-fabs(t)));
}

static struct tails beta_tails(double a, double b, double log_norm, double t)
{
    double log_x = log_logistic(t);
    double log_rest = log_logistic(-t);
    struct tails tails = {.density = a * log_x + b * log_rest - log_norm};
    if (exp(log_x) < (a + 1) / (a + b + 2)) {
        tails.lower = tails.density + log(beta_ratio(a, b, exp(log_x)));
        tails.upper = other_tail(tails.lower);
    } else {
        tails.upper = tails.density + log(beta_ratio(b, a, exp(log_rest)));
        tails.lower = other_tail(tails.upper);
    }
    return tails;
}

static double newton_step(struct tails tails, double probability)
{
    if (probability <= 0.5)
        return (log(probability) - tails.lower) * exp(tails.lower - tails.density);
    return (tails.upper - log1p(-probability)) * exp(tails.upper - tails.density);
}

double gamma_quantile(double shape, double probability)
{
    double log_norm = lgamma(shape);
    double t = log(shape);
    double step = INFINITY;
    for (int i = 0; i < STEP_LIMIT && fabs(step) > SETTLED; i++) {
        step = newton_step(gamma_tails(shape, log_norm, t), probability);
        t = fmin(t + step, fmax(t, 0) + 2); /* the way back from too far up is slow */
    }
    return exp(t);
}

double beta_quantile(double a, double b, double probability)
{
    double log_norm = lgamma(a) + lgamma(b) - lgamma(a + b);
    double t = log(a / b);
    double step = INFINITY;
    for (int i = 0; i < STEP_LIMIT && fabs(step) > SETTLED; i++)
        t += step = newton_step(beta_tails(a, b, log_norm, t), probability);
    return exp(log_logistic(t));
}
