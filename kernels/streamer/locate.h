/* Locates the hydrophones of a recorded survey at every shot, from all its readings. */
#pragma once

#include "kernels/lanes/isa.h"
#include "kernels/streamer/logbook.h"

#define LONGEST_OUTAGE                                                                            \
    60.0                     /* s without any reading in the log, across which the filter goes on \
                              */
#define LONGEST_OVERHANG 5.0 /* s by which a shot may lie outside the log */

/* The scenario gives the tow, the sea, the noise, the sparkers' tracks and the picks, all on the
 * log's clock. Each distinct time among the picks is a shot. */
struct recording {
    const struct scenario *scenario;
    const struct logbook *log;
};

/* The AUV or a hydrophone at a shot. */
struct located_point {
    double position[3], sigma[3];
    double correlation; /* of the north and east errors */
    double filtered[3]; /* the position by the readings up to then alone */
};

struct located_shot {
    double time;
    bool located;          /* else the log does not cover it, and nothing else holds */
    double heading, surge; /* the latter through the water */
    double current[2];
    double sinking; /* the vertical shear, over its sigma */
};

/* How one kind of reading fitted what the filter expected. */
struct fit {
    int count, rejected;
    double squares; /* of the accepted innovations, each over its variance */
};

enum range_fate { RANGE_UNUSED, RANGE_ACCEPTED, RANGE_REJECTED };

struct estimate {
    double value, sigma;
};

/* As in struct biases. */
enum { CONSTANT_SOUND_SPEED, CONSTANT_TRIGGER_DELAY, CONSTANT_COMPASS, CONSTANT_COUNT };

struct location {
    int shot_count;
    struct located_shot *shots;   /* [shot_count] */
    struct located_point *points; /* [shot_count][1 + links], the AUV first */
    unsigned char *fates;         /* [picks] enum range_fate */
    double *residuals;            /* [picks] m, each range less what the result makes it; or NaN */

    struct estimate before[CONSTANT_COUNT], after[CONSTANT_COUNT];
    double sparker_offset[SPARKER_LIMIT][3]; /* m, estimated, from where each is said to be */
    struct fit log_fit[CHANNEL_COUNT], range_fit;
    double misfit;   /* -2 log likelihood of all readings, with outliers at the gate's cost */
    double fix_lead; /* m, summed over the accepted fixes: how far ahead of the filter's AUV */
    int restarts;    /* after losing the tow, first at ... */
    double first_restart;
    bool from_ranges; /* whether some stretch of the log had no fix to start from */
    bool unplaced;    /* whether one had no range either; nothing holds then */
    double overflow;  /* the time at which the filter's numbers did, or NaN; nothing holds then */
};

/* False if memory is short. location_free follows either way. */
bool recording_locate(struct recording recording, enum isa isa, struct location *location);
void location_free(struct location *location);
