/* A command's arguments. */
#pragma once

#include "src/campaign/request.h"

enum option_bit {
    OPTION_OUTPUT = 1 << 0,
    OPTION_RUNS = 1 << 1,
    OPTION_SEED = 1 << 2,
    OPTION_SET = 1 << 3,
    OPTION_THREADS = 1 << 4,
    OPTION_SHARD = 1 << 5,
    OPTION_TIME_LIMIT = 1 << 6,
    OPTION_RUN = 1 << 7,
    OPTION_AT = 1 << 8,
    OPTION_PLUGIN = 1 << 9,
    OPTION_CSV = 1 << 10,
    OPTION_JSON = 1 << 11,
    OPTION_FORCE = 1 << 12,
    OPTION_QUIET = 1 << 13,
    OPTION_HELP = 1 << 14,
    OPTION_RETRY_FAILED = 1 << 15,
    OPTION_SEGY = 1 << 19,
    OPTION_REQUIRE = 1 << 20,
    OPTION_ONLY = 1 << 21,
};

struct options {
    unsigned given; /* enum option_bit */
    const char *plugin;
    struct request request;
};

/* argv[1] is the command, which takes the `accepted` options. */
bool options_parse(int argc, char **argv, unsigned accepted, struct options *options,
                   struct error *error);

/* Appends a line for each to a message. */
void options_describe(unsigned accepted, struct error *message);
