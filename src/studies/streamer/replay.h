/* The streamer study's replay. */
#pragma once

#include "kernels/streamer/survey.h"
#include "src/study/study.h"

enum { STREAMER_SIGNAL_COUNT = 37 };
extern const struct signal streamer_signals[];

void streamer_start_replay(struct trace *trace, const struct scenario *scenario);
void streamer_record(struct trace *trace, const struct snapshot *snapshot);
