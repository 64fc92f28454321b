/* The covariance matrix adaptation evolution strategy, with Hansen's constants and negative weights
 * ("The CMA evolution strategy: a tutorial", 2016). It sees only ranks, and allows for ties. */
#pragma once

#include "src/base/limits.h"

enum { CANDIDATE_LIMIT = 64 };

typedef double place[SEARCH_LIMIT];

struct cma {
    int size, generation;
    place mean;
    double step;
    double covariance[SEARCH_LIMIT * SEARCH_LIMIT]; /* [size][size] */
    double root[SEARCH_LIMIT * SEARCH_LIMIT];       /* its Cholesky factor */
    place step_path, shape_path;
};

/* A candidate shares the ranks from `first` to `last`, counted from 0 for the best. */
struct rank {
    int first, last;
};

void cma_start(struct cma *cma, int size, const place mean, double step);

/* The candidate that these standard normal scores give. */
void cma_place(const struct cma *cma, const place scores, place candidate);

/* No coordinate's spread falls below `least`, nor rises above `most`. */
void cma_update(struct cma *cma, place *scores, const struct rank *ranks, int count,
                const place least, double most);

/* One coordinate's standard deviation. */
double cma_spread(const struct cma *cma, int coordinate);
