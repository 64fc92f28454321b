/* The distribution that lies behind both Student's interval and Clopper and Pearson's. */
#pragma once

/* For X from Beta(a, b), the chance that log(X / (1 - X)) - log(a / b) is below `limit`. That is
 * the logarithm of Fisher's F with 2a and 2b degrees of freedom. Neither a nor b can be too large.
 */
double log_f_cdf(double limit, double a, double b);
