/* What the parts of recording_locate share: the filter's way forwards through a recording, where it
 * starts, and the passes that smooth it. */
#pragma once

#include "kernels/streamer/locate.h"
#include "kernels/streamer/recorded.h"
#include "kernels/streamer/smoother.h"

/* A stretch of the recording that the filter follows from one start. */
struct leg {
    double time; /* at which its first step ends */
    int steps;
    struct start start;
};

/* With the filter and its covariance, this is all that a step changes. */
struct progress {
    int leg, step;              /* that come next */
    int row, pick;              /* likewise */
    bool missed[CHANNEL_COUNT]; /* whether the last reading was beyond the gate */
    int fixes_missed;           /* in a row */
    double fixed_at;            /* the time of the last that was accepted */
    bool lost;
    double usual_distance[SPARKER_LIMIT][LINK_LIMIT]; /* m, over the last shots; 0 at first */
    double line;     /* the heading of the straight line that the AUV is on, and ... */
    double withheld; /* ... the variance of the current along it, which the filter is not told */
};

struct follower {
    struct recording recording;
    const struct leg *legs;
    const bool *suspect; /* [picks] ranges to reject unseen */
    struct filter *filter;
    struct progress progress;
    struct smoother *smoother; /* that takes notes, or NULL */
    struct location *tally;    /* that gets the fits, the fates and the restarts, or NULL */

    struct filter_listener listener;
    const int *hearing; /* the rows of the ranges that the filter is yet to weigh, or NULL */
};

/* Gives the follower a new filter, before its first step. False if memory is short. */
bool follower_start(struct follower *follower);

/* Returns the time at which the step ends. Its picks are those that `progress` has moved past. */
double follower_step(struct follower *follower);

/* The tow at a time by the log alone, or by the ranges too if the log has no fix until `end`. */
struct start rough_start(struct recording recording, const struct tow_model *model, double time,
                         double end, bool *from_ranges);

/* Follows so many of the legs of a follower that has not been started, and smooths them into the
 * location, whose shots must have their times. `first` gets the tow at the first step, unless the
 * filter lost it. False if memory is short. */
bool smooth_legs(const struct follower *follower, int count, enum isa isa,
                 struct location *location, struct tow_state *first);

/* The number of the first shot that is not before a time. */
int first_shot_from(const struct location *location, double time);
