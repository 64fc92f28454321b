/* Ishigami and Homma's test function, whose moments and Sobol indices are known exactly. */
#pragma once

#include "kernels/lanes/isa.h"

struct ishigami {
    double x1, x2, x3, a, b;
};

LANE_DECLARE(void, ishigami_evaluate, (const struct ishigami *inputs, int count, double *y));
