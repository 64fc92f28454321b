/* A rank's OpenMP team. It takes bundles from a queue and leaves replies in another, while the main
 * thread, which mostly sleeps, keeps messages and the journal moving. */
#pragma once

#include "src/driver/worker.h"

struct team;

struct team *team_start(const struct plan *plan, enum isa isa, uint32_t campaign, int threads);

/* Takes over the bundle. Each gets exactly one reply, besides an interim one. */
void team_give(struct team *team, struct buffer bundle);

/* Waits this long at most for a reply. */
bool team_take(struct team *team, double seconds, struct buffer *reply);

/* From now on bundles come back at once, as REPLY_STOPPED. */
void team_cancel(struct team *team);

/* Waits for the bundles under way, and drops what is left. */
void team_finish(struct team *team);
