/* A rank's OpenMP team. It takes bundles from a queue and leaves replies in another, while the main
 * thread, which mostly sleeps, keeps messages and the journal moving. */
#pragma once

#include "src/driver/worker.h"

struct crew;

struct crew *crew_start(const struct plan *plan, enum isa isa, uint32_t campaign, int threads);

/* Takes over the bundle. Each gets exactly one reply. */
void crew_give(struct crew *crew, struct buffer bundle);

/* Waits this long at most for a reply. */
bool crew_take(struct crew *crew, double seconds, struct buffer *reply);

/* From now on bundles come back at once, as REPLY_STOPPED. */
void crew_cancel(struct crew *crew);

/* Every reply must have been taken. */
void crew_finish(struct crew *crew);
