/* Signals that ask a campaign to stop and keep its work. */
#pragma once

#include <stdbool.h>

/* While starting there is nothing to keep, and a library may never return to look at a flag. */
enum stop_manner { STOP_AT_ONCE, STOP_WHEN_ASKED };

/* Catches SIGUSR1, SIGTERM and SIGINT, and lets a file-size limit show as a failed write. */
void stop_on_signals(enum stop_manner manner);
bool stop_requested(void);
