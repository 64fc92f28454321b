/* The standard normal distribution. */
#pragma once

double normal_cdf(double z);

/* Its inverse, for a probability from 0 to 1. */
double normal_quantile(double probability);

/* As normal_cdf, but strictly between 0 and 1, as a uniform draw is. */
double normal_to_uniform(double z);
