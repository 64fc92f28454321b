/* The tables that the streamer study reads. */
#pragma once

#include "kernels/streamer/scenario.h"
#include "src/study/study.h"

#define DEPTH_LIMIT 11000 /* m */

enum { TRACK_TIME, TRACK_NORTH, TRACK_EAST, TRACK_DEPTH };
enum { PICK_TIME, PICK_SPARKER, PICK_HYDROPHONE, PICK_RANGE };

/* The channels follow the time. Headings are in degrees from the map's north. */
enum { NAVIGATION_TIME, NAVIGATION_CHANNELS };

/* Sorted by sparker, and then by a time that rises. */
enum { SPARKER_TIME, SPARKER_NUMBER, SPARKER_NORTH, SPARKER_EAST, SPARKER_DEPTH };

extern const struct table_format track_format, pick_format, navigation_format, sparker_format;

/* Gives each sparker in the table its track, and counts up to the last of them. */
void place_sparkers(const struct table *table, struct geometry *geometry);
