/* The covariance of a Kalman filter, with no knowledge of what it estimates.
 *
 * The first LEAD errors each decay by themselves, and a multiple of TILE others follow. After these
 * moving errors may come constant ones, whose rows of F and Q cost nothing. Only the lower triangle
 * of P is kept, so it is symmetric by construction. Between steps it is held as its Cholesky factor
 * L, and a prediction forms (F L)(F L)' + Q, which no rounding can make negative.
 *
 * A step goes: predict, then any number of rounds of (weigh and absorb each measurement, commit),
 * then factor. */
#pragma once

#include "kernels/lanes/vec3.h"

enum { LEAD = 5, TILE = 4, ROUND_LIMIT = 32, SLOPE_LIMIT = 76 };

/* Matrices are stored column after column. */
struct covariance {
    _Alignas(64) int moving; /* so that the matrices behind it begin on a cache line */
    int inputs;
    int size; /* the moving errors and the constant ones, filled up to a whole tile */
    lane decay[LEAD], lead_noise[LEAD]; /* the diagonals of F and Q for the leading errors */
    lane *transition;                   /* [moving][moving - LEAD] the other rows of F */
    lane *noise_gain;                   /* [inputs][moving - LEAD] G, for Q = G G' */

    lane *matrix;        /* [size][size] P, or L once factored */
    lane *inverse_pivot; /* [size] of L; 0 for an error that the earlier ones determine */
    lane *noise;         /* [size - LEAD][size - LEAD] Q */
    lane *product;       /* [size - LEAD][size] F L, row after row */

    int absorbed;     /* measurements in this round */
    lane *gains;      /* [ROUND_LIMIT][size] P h' / sqrt(innovation variance) of each */
    lane *correction; /* [size] what they add to the estimate */
};

/* A sparse row of H. */
struct slope {
    int count;
    int index[SLOPE_LIMIT];
    lane value[SLOPE_LIMIT];
};

struct innovation {
    lane value, variance;
};

LANE_INLINE void slope_add(struct slope *slope, int index, lane value)
{
    slope->index[slope->count] = index;
    slope->value[slope->count++] = value;
}

#define covariance_create LANE_NAME(covariance_create)
#define covariance_start LANE_NAME(covariance_start)
#define covariance_form_noise LANE_NAME(covariance_form_noise)
#define covariance_predict LANE_NAME(covariance_predict)
#define covariance_weigh LANE_NAME(covariance_weigh)
#define covariance_absorb LANE_NAME(covariance_absorb)
#define covariance_commit LANE_NAME(covariance_commit)
#define covariance_transform LANE_NAME(covariance_transform)
#define covariance_factor LANE_NAME(covariance_factor)
#define covariance_whiten LANE_NAME(covariance_whiten)
#define covariance_nees LANE_NAME(covariance_nees)

/* All zeros, or NULL if memory is short. Release it with free. */
struct covariance *covariance_create(int moving, int constant, int inputs);

/* Independent errors with these `size` standard deviations, factored. */
void covariance_start(struct covariance *covariance, const lane *sigma);

/* Call whenever noise_gain has changed. */
void covariance_form_noise(struct covariance *covariance);

void covariance_predict(struct covariance *covariance);

/* What a measurement says beyond those absorbed so far in this round. `residual` is against the
 * estimate as it stood when the round began. */
struct innovation covariance_weigh(struct covariance *covariance, const struct slope *slope,
                                   lane residual, lane noise_variance);

/* Takes in the measurement just weighed; lanes that do not accept it keep their values. */
void covariance_absorb(struct covariance *covariance, struct innovation innovation,
                       lane_mask accepted);

/* Ends a round: lowers P, and moves the round's correction of the estimate to `correction`. */
void covariance_commit(struct covariance *covariance, lane *correction);

/* Between rounds, in the chosen lanes: the three errors e from `first` on become o + T (e - o),
 * where o are the three from `origin` on and the columns of T are `axes`. */
void covariance_transform(struct covariance *covariance, int first, int origin, frame axes,
                          lane_mask chosen);

void covariance_factor(struct covariance *covariance);

/* Once factored: h L, so that the covariance of two rows of H is the dot product of theirs. */
void covariance_whiten(const struct covariance *covariance, const struct slope *slope, lane *row);

/* Once factored: e' P^-1 e over the rank of P, of the moving errors alone. The vector is used up.
 */
lane covariance_nees(const struct covariance *covariance, lane *error);
