/* The standard normal distribution, by rational approximations.
 *
 * GSL has the same two algorithms, but on ARM it is compiled with fused multiply-adds and rounds
 * differently. These give the bits of x86-64's GSL everywhere. Stored results depend on them, and
 * so on the order of every operation here. */
#include "kernels/random/normal.h"

#include <math.h>

/* Coefficients run from the highest power down, so a lower degree starts with zeros. */
enum { TERMS = 9 };
struct rational {
    double above[TERMS], below[TERMS];
};

static inline double polynomial(const double *coefficients, double x)
{
    double sum = coefficients[0];
    for (int i = 1; i < TERMS; i++)
        sum = sum * x + coefficients[i];
    return sum;
}

/* The factor is applied before the division. */
static inline double times_ratio(double factor, const struct rational *rational, double x)
{
    return factor * polynomial(rational->above, x) / polynomial(rational->below, x);
}

static inline double ratio(const struct rational *rational, double x)
{
    return times_ratio(1, rational, x);
}

/* Cody, "Rational Chebyshev approximations for the error function", 1969, rescaled for the normal
 * distribution. Their arguments are z^2, |z| and 1 / z^2. */
static const struct rational cdf_centre = {
    {0, 0, 0, 0, 0.065682337918207449113, 2.2352520354606839287, 161.02823106855587881,
     1067.6894854603709582, 18154.981253343561249},
    {0, 0, 0, 0, 1, 47.20258190468824187, 976.09855173777669322, 10260.932208618978205,
     45507.789335026729956}};
static const struct rational cdf_flank = {
    {1.0765576773720192317e-8, 0.39894151208813466764, 8.8831497943883759412, 93.506656132177855979,
     597.27027639480026226, 2494.5375852903726711, 6848.1904505362823326, 11602.651437647350124,
     9842.7148383839780218},
    {1, 22.266688044328115691, 235.38790178262499861, 1519.377599407554805, 6485.558298266760755,
     18615.571640885098091, 34900.952721145977266, 38912.003286093271411, 19685.429676859990727}};
static const struct rational cdf_tail = {
    {0, 0, 0, 0.02307344176494017303, 0.21589853405795699, 0.1274011611602473639,
     0.022235277870649807, 0.001421619193227893466, 2.9112874951168792e-5},
    {0, 0, 0, 1, 1.28426009614491121, 0.468238212480865118, 0.0659881378689285515,
     0.00378239633202758244, 7.29751555083966205e-5}};

#define CDF_CENTRE_END 0.66291
#define CDF_FLANK_END (4 * M_SQRT2)
#define CDF_UNDERFLOW 37.519
#define PEAK_DENSITY (M_2_SQRTPI * M_SQRT1_2 / 2)

/* exp(-z^2 / 2). Sixteenths square exactly, so that rounding meets only the small rest. */
static double bell(double z)
{
    double coarse = floor(16 * z) / 16;
    return exp(-coarse * coarse / 2) * exp(-(z - coarse) * (z + coarse) / 2);
}

double normal_cdf(double z)
{
    double size = fabs(z);
    if (size < 0x1p-53)
        return 0.5;
    if (size < CDF_CENTRE_END)
        return 0.5 + times_ratio(z, &cdf_centre, z * z);
    if (size > CDF_UNDERFLOW)
        return z > 0;
    double inverse = 1 / (z * z);
    double beyond =
        bell(z) * (size < CDF_FLANK_END
                       ? ratio(&cdf_flank, size)
                       : (PEAK_DENSITY - times_ratio(inverse, &cdf_tail, inverse)) / size);
    return z > 0 ? 1 - beyond : beyond;
}

double normal_to_uniform(double z)
{
    return fmin(fmax(normal_cdf(z), 0x1p-1000), 1 - 0x1p-53);
}

/* Wichura, "Algorithm AS 241: the percentage points of the normal distribution", 1988. */
static const struct rational quantile_centre = {
    {0, 2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608},
    {0, 5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1}};
static const struct rational quantile_flank = {
    {0, 7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
     1.42343711074968357734},
    {0, 1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
     1}};
static const struct rational quantile_tail = {
    {0, 2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386,
     0.026532189526576123093, 0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699,
     6.6579046435011037772},
    {0, 2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5,
     7.868691311456132591e-4, 0.0148753612908506148525, 0.13692988092273580531,
     0.59983220655588793769, 1}};

double normal_quantile(double probability)
{
    double offset = probability - 0.5;
    if (fabs(offset) <= 0.425)
        return offset * ratio(&quantile_centre, 0.180625 - offset * offset);
    double beyond = offset < 0 ? probability : 1 - probability;
    if (beyond == 0)
        return copysign(INFINITY, offset);
    double depth = sqrt(-log(beyond));
    double size =
        depth <= 5 ? ratio(&quantile_flank, depth - 1.6) : ratio(&quantile_tail, depth - 5);
    return copysign(size, offset);
}
