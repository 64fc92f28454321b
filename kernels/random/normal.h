/* The standard normal distribution. */
#pragma once

double normal_cdf(double z);

/* Its inverse, for a probability from 0 to 1. */
double normal_quantile(double probability);
