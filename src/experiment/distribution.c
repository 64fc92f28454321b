/* Inverse CDFs. Their libm calls go to SLEEF: see src/base/same_libm.c. */
#include "src/experiment/distribution.h"

#include "kernels/random/normal.h"

#include <math.h>

const char *const family_names[FAMILY_COUNT + 1] = {
    "uniform", "loguniform", "normal", "lognormal", "triangular", "integer", "choice", NULL,
};

static const char *const usages[FAMILY_COUNT] = {
    [UNIFORM] = "uniform(lo, hi), with lo below hi",
    [LOGUNIFORM] = "loguniform(lo, hi), with lo above 0 and below hi",
    [NORMAL] = "normal(mean, sd) or normal(mean, sd, lo, hi), with sd above 0 and lo below hi",
    [LOGNORMAL] = "lognormal(mu, sigma), with sigma above 0",
    [TRIANGULAR] = "triangular(lo, mode, hi), in that order and with lo below hi",
    [INTEGER] = "integer(lo, hi), with whole numbers and lo not above hi",
    [CHOICE] = "choice(a, b, ...)",
};

static bool is_valid(enum family family, int count, const double *a)
{
    switch (family) {
    case UNIFORM:
        return count == 2 && a[0] < a[1] && isfinite(a[1] - a[0]);
    case LOGUNIFORM:
        return count == 2 && 0 < a[0] && a[0] < a[1];
    case NORMAL:
        if (count == 4)
            return a[1] > 0 && a[2] < a[3];
        return count == 2 && a[1] > 0;
    case LOGNORMAL:
        return count == 2 && a[1] > 0;
    case TRIANGULAR:
        return count == 3 && a[0] <= a[1] && a[1] <= a[2] && a[0] < a[2] && isfinite(a[2] - a[0]);
    case INTEGER:
        return count == 2 && a[0] <= a[1] && a[0] == floor(a[0]) && a[1] == floor(a[1]) &&
               a[1] - a[0] < 1e15;
    default:
        return count > 0;
    }
}

bool distribution_check(const struct distribution *distribution, struct error *error)
{
    const double *a = distribution->arguments;
    if (!is_valid(distribution->family, distribution->count, a))
        return refuse(error, "write %s", usages[distribution->family]);
    bool is_truncated = distribution->family == NORMAL && distribution->count == 4;
    return !is_truncated || (a[2] < a[0] + 30 * a[1] && a[3] > a[0] - 30 * a[1]) ||
           refuse(error, "lo and hi leave nothing within 30 sd of the mean");
}

/* Rounding must not carry a draw past an end that the distribution itself has. */
static double within(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}

static void invert_truncated_normal(const double *a, double *values, size_t count)
{
    /* Mirror a window in the upper tail into the lower one, where the CDF keeps its digits. */
    double sign = a[2] > a[0] ? -1 : 1;
    double from = normal_cdf(sign * (a[2] - a[0]) / a[1]);
    double to = normal_cdf(sign * (a[3] - a[0]) / a[1]);
    for (size_t i = 0; i < count; i++) {
        double z = normal_quantile(from * (1 - values[i]) + to * values[i]);
        values[i] = within(a[0] + sign * a[1] * z, a[2], a[3]);
    }
}

static double invert_triangular(const double *a, double u)
{
    double width = a[2] - a[0];
    double peak = (a[1] - a[0]) / width;
    double share = u < peak ? sqrt(u * peak) : 1 - sqrt((1 - u) * (1 - peak));
    return within(a[0] + width * share, a[0], a[2]);
}

static double invert_one(const struct distribution *distribution, double u)
{
    const double *a = distribution->arguments;
    switch (distribution->family) {
    case LOGUNIFORM:
        return within(exp(log(a[0]) + u * (log(a[1]) - log(a[0]))), a[0], a[1]);
    case NORMAL:
        return a[0] + a[1] * normal_quantile(u);
    case LOGNORMAL:
        return exp(a[0] + a[1] * normal_quantile(u));
    case TRIANGULAR:
        return invert_triangular(a, u);
    case INTEGER:
        return within(a[0] + floor(u * (a[1] - a[0] + 1)), a[0], a[1]);
    default:
        return a[(int)within(u * distribution->count, 0, distribution->count - 1)];
    }
}

void distribution_invert(const struct distribution *distribution, double *values, size_t count)
{
    const double *a = distribution->arguments;
    if (distribution->family == UNIFORM) {
        double low = a[0];
        double high = a[1];
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            double draw = low + values[i] * (high - low);
            values[i] = draw < high ? draw : high;
        }
    } else if (distribution->family == NORMAL && distribution->count == 4) {
        invert_truncated_normal(a, values, count);
    } else {
        for (size_t i = 0; i < count; i++)
            values[i] = invert_one(distribution, values[i]);
    }

    struct conversion conversion = distribution->conversion;
    if (conversion.scale != 1 || conversion.offset != 0)
        for (size_t i = 0; i < count; i++)
            values[i] = values[i] * conversion.scale + conversion.offset;
}

double distribution_quantile(const struct distribution *distribution, double probability)
{
    distribution_invert(distribution, &probability, 1);
    return probability;
}

void distribution_extent(const struct distribution *distribution, double *low, double *high)
{
    *low = distribution_quantile(distribution, 0x1p-53);
    *high = distribution_quantile(distribution, 1 - 0x1p-53);
    for (int i = 0; distribution->family == CHOICE && i < distribution->count; i++) {
        *low = fmin(*low, distribution->arguments[i]);
        *high = fmax(*high, distribution->arguments[i]);
    }
}

bool distribution_is_bounded(const struct distribution *distribution)
{
    return distribution->family != LOGNORMAL &&
           !(distribution->family == NORMAL && distribution->count == 2);
}
