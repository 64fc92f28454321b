/* How a file came about. */
#pragma once

struct provenance {
    const char *command_line;
    const char *instruction_set;
    const char *start_time;
    double started;     /* on clock_seconds */
    int ranks, threads; /* 0 for a command that is no job */
};
