/* The parallel loop. Rank 0 keeps every rank's threads supplied with bundles, one and a half each
 * so that the next is there before it is needed, and journals what comes back. The
 * bundles of a rank that falls silent go to the others. */
#pragma once

#include "src/driver/schedule.h"
#include "src/driver/team.h"

struct pace {
    const int *threads; /* by rank */
    int all_threads;
    uint64_t least_batch;
    uint64_t fixed_size; /* runs a bundle, or 0 to size them by time */
    double deadline;     /* on clock_seconds */
    bool quiet;
};

/* On rank 0: until the schedule is done, or has been stopped (EXIT_STOPPED), or fails. */
bool driver_coordinate(struct schedule *schedule, struct journal *journal, struct team *team,
                       const struct pace *pace, struct error *error);

/* The message of a stop. */
void driver_describe_stop(const struct schedule *schedule, struct error *error);

/* On rank 0, last of all: lets the other ranks go, to exit with this status. */
void driver_dismiss(enum exit_status status);

/* On every other rank: works until dismissed. */
enum exit_status driver_serve(struct team *team);
