/* The gamma and beta distributions, with the same bits on every machine. Shapes lie between
 * LEAST_SHAPE and GREATEST_SHAPE, and probabilities strictly between 0 and 1. */
#pragma once

#define LEAST_SHAPE 1e-3
#define GREATEST_SHAPE 1e6

/* At a scale of 1. */
double gamma_quantile(double shape, double probability);

double beta_quantile(double a, double b, double probability);
