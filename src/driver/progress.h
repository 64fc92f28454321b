/* Progress on standard error: a bar on a terminal, and ever sparser plain lines in a log. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct progress {
    bool quiet, on_terminal, drawn;
    bool total_grows;
    uint64_t done_before;
    double started, next_report;
};

struct progress progress_start(uint64_t done, bool total_grows, bool quiet);
void progress_update(struct progress *progress, uint64_t done, uint64_t total);
void progress_end(const struct progress *progress);
