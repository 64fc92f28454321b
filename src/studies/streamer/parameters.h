/* The streamer study's parameters as a user gives them, and the scenario that they make. */
#pragma once

#include "kernels/streamer/scenario.h"
#include "src/study/study.h"

#define MILLISECOND 1e-3 /* s */

enum estimate_biases { BIASES_AUTO, BIASES_OFF, BIASES_ON };

struct streamer_parameters {
    struct scenario
        scenario; /* with its angles in degrees and its delays in ms, and without what follows */
    struct list auv_inertia, auv_added_mass, auv_linear_drag, auv_quadratic_drag;
    const struct table *track_file, *navigation_file, *range_file, *sparker_file;
    double track_start, track_smoothing;
    int estimate_biases; /* enum estimate_biases */
};

/* The table has one row more than the study has parameters, since link_inertia stands at both ends:
 * first with release 1's default, and last with today's. Each model version leaves one out. */
enum { STREAMER_PARAMETER_COUNT = 90 };
extern const struct parameter streamer_parameter_table[];

/* The lists must have their right lengths, and a track that is followed must cover the run. A
 * smoothed track lives in the pool. */
struct scenario streamer_scenario(const struct streamer_parameters *parameters, struct pool *pool);

bool streamer_check(const void *parameters, struct error *error);

/* The parts of that check which hold for a recorded survey too. */
bool streamer_check_lists(const struct streamer_parameters *own, struct error *error);
bool streamer_check_numbers(const struct scenario *scenario, const struct streamer_parameters *own,
                            struct error *error);
bool streamer_check_tow(const struct scenario *scenario, struct error *error);
