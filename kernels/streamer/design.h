/* The designs of filter that a group's scenarios describe. */
#pragma once

#include "kernels/streamer/filter.h"

#define ideal_design LANE_NAME(ideal_design)
#define chosen_design LANE_NAME(chosen_design)

/* A filter that is right about everything but what it estimates. */
struct filter_design ideal_design(const struct group *group);

/* The filter that the scenarios ask for. */
struct filter_design chosen_design(const struct group *group);
