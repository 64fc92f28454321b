/* Signals that ask a campaign to stop and keep its work. */
#pragma once

#include <stdbool.h>

/* Catches SIGUSR1, SIGTERM and SIGINT, and lets a file-size limit show as a failed write. */
void stop_on_signals(void);
bool stop_requested(void);
