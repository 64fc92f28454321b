/* The standard normal distribution, from GSL. */
#include "kernels/random/normal.h"

#include <gsl/gsl_cdf.h>

double normal_cdf(double z)
{
    return gsl_cdf_ugaussian_P(z);
}

double normal_quantile(double probability)
{
    return gsl_cdf_ugaussian_Pinv(probability);
}
