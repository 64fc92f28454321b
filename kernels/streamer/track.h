/* A recorded track: finding a time in it, and smoothing its fixes. */
#pragma once

#include "kernels/streamer/scenario.h"

#include <stddef.h>

/* A track's velocity is taken over this span, which rounds its corners and quiets its jitter. */
#define TRACK_CHORD_TIME 2.0 /* s */

/* The row that begins the straight piece in which a time lies, or the nearest such piece. */
int track_piece(const struct track *track, double time);

/* The part of a track that a run of this duration follows, without jumped fixes and smoothed over
 * `span` seconds. Its value at a time depends on neither the start nor the duration. The run must
 * start within the track. The result lives in `room`, of track_smoothing_room doubles. */
size_t track_smoothing_room(const struct track *track, double span, double duration);
struct track track_smoothed(const struct track *track, double span, double duration, double *room);
