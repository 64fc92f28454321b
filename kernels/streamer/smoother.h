/* The backward half of a fixed-interval smoother, with no knowledge of what it estimates. It is the
 * modified Bryson-Frazier form (Bierman, 1977), which inverts nothing and needs no Q.
 *
 * It notes what a filter's covariance does on a tape, and rewinding the tape gathers all that later
 * measurements say in a vector a and a matrix A. Wherever the filter had x and P, the smoothed
 * values are x + P a and P - P A P. A long record is taped and rewound in pieces, the last first.
 *
 * This is for covariances that are one lane wide. */
#pragma once

#include "kernels/lanes/isa.h"
#include "kernels/streamer/covariance.h"

#include <stddef.h>

/* The rows of the smoother's matrices are padded with zeros to a multiple of this. */
enum { ROW_MULTIPLE = 8 };

/* product = left' right, for square matrices of that padded size, stored row after row. */
LANE_DECLARE(void, smoother_multiply,
             (int size, const double *left, const double *right, double *product));

struct smoother;

/* NULL if memory is short. The covariance must outlast it. */
struct smoother *smoother_create(const struct covariance *covariance, enum isa isa);
void smoother_free(struct smoother *smoother);

/* Each follows the covariance's own operation. */
void smoother_note_prediction(struct smoother *smoother);
void smoother_note_measurement(struct smoother *smoother, const struct slope *slope,
                               struct innovation innovation);
void smoother_note_transform(struct smoother *smoother, int first, int origin, frame axes);

/* The place that the tape has reached; it starts at 0. */
size_t smoother_mark(const struct smoother *smoother);

/* Takes in the tape back to a mark, and erases that much. False if memory was short for it. */
bool smoother_rewind(struct smoother *smoother, size_t mark);

/* With the covariance put back as it was at that mark, factored: what the later measurements add to
 * the estimate, and the smoothed covariance of three rows of H. */
void smoother_correction(const struct smoother *smoother, double *correction);
void smoother_spread(const struct smoother *smoother, const struct slope slopes[3],
                     double spread[3][3]);
