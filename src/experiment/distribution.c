/* Inverse CDFs. Their libm calls go to SLEEF: see src/base/same_libm.c. */
#include "src/experiment/distribution.h"

#include "kernels/random/gamma.h"
#include "kernels/random/normal.h"

#include <math.h>

/* A family's two functions, of its arguments `a`. */
#define VALID(name, condition)                              \
    static bool name##_is_valid(const double *a, int count) \
    {                                                       \
        (void)a;                                            \
        (void)count;                                        \
        return condition;                                   \
    }
#define QUANTILE(name, draw)                                        \
    static double name##_draw(const double *a, int count, double u) \
    {                                                               \
        (void)count;                                                \
        return draw;                                                \
    }
#define FAMILY(name, usage, ...) #name, #name usage, {__VA_ARGS__ }, name##_is_valid, name##_draw

/* Rounding must not carry a draw past an end that the distribution itself has. */
static double within(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}

static bool is_span(double low, double high)
{
    return low <= high && isfinite(high - low);
}

static bool is_shape(double shape)
{
    return shape >= LEAST_SHAPE && shape <= GREATEST_SHAPE;
}

/* A window in the upper tail is mirrored into the lower one, where the CDF keeps its digits. */
static void invert_truncated_normal(const double *a, double *values, size_t count)
{
    double sign = a[2] > a[0] ? -1 : 1;
    double from = normal_cdf(sign * (a[2] - a[0]) / a[1]);
    double to = normal_cdf(sign * (a[3] - a[0]) / a[1]);
    double most = isinf(a[3]) ? 1 - 0x1p-53 : 1;
    for (size_t i = 0; i < count; i++) {
        double z = normal_quantile(fmin(from * (1 - values[i]) + to * values[i], most));
        values[i] = within(a[0] + sign * a[1] * z, a[2], a[3]);
    }
}

static double invert_triangular(const double *a, double u)
{
    double width = a[2] - a[0];
    double peak = width > 0 ? (a[1] - a[0]) / width : 0;
    double share = u < peak ? sqrt(u * peak) : 1 - sqrt((1 - u) * (1 - peak));
    return within(a[0] + width * share, a[0], a[2]);
}

VALID(uniform, is_span(a[0], a[1]))
QUANTILE(uniform, fmin(a[0] + u * (a[1] - a[0]), a[1]))
VALID(normal, a[1] >= 0 && (count == 2 || a[2] < a[3]))
QUANTILE(normal, a[0] + a[1] * normal_quantile(u))
VALID(lognormal, a[1] >= 0)
QUANTILE(lognormal, exp(a[0] + a[1] * normal_quantile(u)))
VALID(integer, a[0] <= a[1] && a[0] == floor(a[0]) && a[1] == floor(a[1]) && a[1] - a[0] < 1e15)
QUANTILE(integer, within(a[0] + floor(u * (a[1] - a[0] + 1)), a[0], a[1]))
VALID(choice, count > 0)
QUANTILE(choice, a[(int)within(u * count, 0, count - 1)])
VALID(search, a[0] < a[1] && is_span(a[0], a[1]))
QUANTILE(search, u < 1 - 0x1p-53 ? fmin(a[0] + u * (a[1] - a[0]), a[1]) : a[1])
VALID(loguniform, 0 < a[0] && a[0] <= a[1])
QUANTILE(loguniform, within(exp(log(a[0]) + u * (log(a[1]) - log(a[0]))), a[0], a[1]))
VALID(triangular, a[0] <= a[1] && a[1] <= a[2] && is_span(a[0], a[2]))
QUANTILE(triangular, invert_triangular(a, u))
VALID(weibull, a[0] > 0 && a[1] > 0)
QUANTILE(weibull, a[1] * pow(-log1p(-u), 1 / a[0]))
VALID(gamma, is_shape(a[0]) && a[1] > 0)
QUANTILE(gamma, a[1] * gamma_quantile(a[0], u))
VALID(beta, is_shape(a[0]) && is_shape(a[1]) && is_span(a[2], a[3]))
QUANTILE(beta, fmin(a[2] + (a[3] - a[2]) * beta_quantile(a[0], a[1], u), a[3]))
VALID(exponential, a[0] > 0)
QUANTILE(exponential, -a[0] * log1p(-u))
VALID(gumbel, a[1] >= 0)
QUANTILE(gumbel, a[0] - a[1] * log(-log(u)))

#define OPEN_ABOVE false, true
#define OPEN true, true

const struct family families[] = {
    [UNIFORM] = {FAMILY(uniform, "(lo, hi), with lo below hi", 2)},
    [NORMAL] = {FAMILY(
                    normal,
                    "(mean, sd) or normal(mean, sd, lo, hi), with sd not below 0 and lo below hi",
                    2, 4),
                OPEN},
    [LOGNORMAL] = {FAMILY(lognormal,
                          "(mu, sigma) of the logarithm, or lognormal(mean = M, sd = S) of the "
                          "value itself, with no spread below 0",
                          2),
                   OPEN_ABOVE},
    [INTEGER] = {FAMILY(integer, "(lo, hi), with whole numbers and lo not above hi", 2)},
    [CHOICE] = {FAMILY(choice, "(a, b, ...)", 0)},
    [SEARCH] = {FAMILY(search, "(lo, hi), with lo below hi", 2)},
    {FAMILY(loguniform, "(lo, hi), with lo above 0 and below hi", 2)},
    {FAMILY(triangular, "(lo, mode, hi), in that order", 3)},
    {FAMILY(weibull, "(shape, scale), both above 0", 2), OPEN_ABOVE},
    {FAMILY(gamma, "(shape, scale), with a shape from 0.001 to 1e6 and a scale above 0", 2),
     OPEN_ABOVE},
    {FAMILY(beta, "(a, b, lo, hi), with a and b from 0.001 to 1e6 and lo below hi", 4)},
    {FAMILY(exponential, "(mean), with a mean above 0", 1), OPEN_ABOVE},
    {FAMILY(gumbel, "(location, scale), with a scale not below 0", 2), OPEN},
    {NULL},
};

static bool is_truncated(const struct distribution *distribution)
{
    return distribution_is(distribution, NORMAL) && distribution->count == 4;
}

bool distribution_check(const struct distribution *distribution, struct error *error)
{
    const struct family *family = distribution->family;
    const double *a = distribution->arguments;
    int count = distribution->count;
    if ((family->counts[0] && count != family->counts[0] && count != family->counts[1]) ||
        !family->is_valid(a, count))
        return refuse(error, "write %s", family->usage);
    bool holds_mean = is_truncated(distribution) && a[2] <= a[0] && a[0] <= a[3];
    return !is_truncated(distribution) || holds_mean ||
           (a[2] < a[0] + 30 * a[1] && a[3] > a[0] - 30 * a[1]) ||
           refuse(error, "lo and hi leave nothing within 30 sd of the mean");
}

static double choose_by_weight(const struct distribution *distribution, double u)
{
    int low = 0;
    for (int high = distribution->count - 1; low < high;) {
        int middle = (low + high) / 2;
        if (u < distribution->shares[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return distribution->arguments[low];
}

static void convert(const struct distribution *distribution, double *values, size_t count)
{
    struct conversion conversion = distribution->conversion;
    if (conversion.full_scale != 0)
        for (size_t i = 0; i < count; i++)
            values[i] = units_convert(conversion, values[i]);
    else if (conversion.scale != 1 || conversion.offset != 0)
        for (size_t i = 0; i < count; i++)
            values[i] = values[i] * conversion.scale + conversion.offset;
}

void distribution_invert(const struct distribution *distribution, double *values, size_t count)
{
    const double *a = distribution->arguments;
    if (distribution_is(distribution, UNIFORM)) {
        double low = a[0];
        double high = a[1];
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            double draw = low + values[i] * (high - low);
            values[i] = draw < high ? draw : high;
        }
    } else if (is_truncated(distribution) && a[1] > 0) {
        invert_truncated_normal(a, values, count);
    } else {
        for (size_t i = 0; i < count; i++)
            values[i] = distribution->shares
                            ? choose_by_weight(distribution, values[i])
                            : distribution->family->quantile(a, distribution->count, values[i]);
    }
    convert(distribution, values, count);
}

void distribution_invert_scores(const struct distribution *distribution, double *values,
                                size_t count)
{
    const double *a = distribution->arguments;
    if (distribution_is(distribution, NORMAL) && !is_truncated(distribution)) {
        for (size_t i = 0; i < count; i++)
            values[i] = a[0] + a[1] * values[i];
        convert(distribution, values, count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        values[i] = normal_to_uniform(values[i]);
    distribution_invert(distribution, values, count);
}

double distribution_quantile(const struct distribution *distribution, double probability)
{
    distribution_invert(distribution, &probability, 1);
    return probability;
}

static bool is_open(const struct distribution *distribution, bool above)
{
    if (is_truncated(distribution))
        return isinf(distribution->arguments[2 + above]);
    return above ? distribution->family->is_open_above : distribution->family->is_open_below;
}

/* A family that is open above only nears 0, which counts as no bound. */
void distribution_range(const struct distribution *distribution, double tail, double *low,
                        double *high)
{
    bool has_bound = is_truncated(distribution) ? !is_open(distribution, false)
                                                : distribution_is_bounded(distribution);
    *low = distribution_quantile(distribution, has_bound ? 0x1p-53 : tail);
    *high = distribution_quantile(distribution, 1 - (is_open(distribution, true) ? tail : 0x1p-53));
    for (int i = 0; distribution_is(distribution, CHOICE) && i < distribution->count; i++) {
        *low = fmin(*low, distribution->arguments[i]);
        *high = fmax(*high, distribution->arguments[i]);
    }
}

bool distribution_is_bounded(const struct distribution *distribution)
{
    return !is_open(distribution, false) && !is_open(distribution, true);
}
