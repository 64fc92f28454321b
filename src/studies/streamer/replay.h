/* The streamer study's replay. */
#pragma once

#include "kernels/streamer/survey.h"
#include "src/study/study.h"

/* The three signals of a position. */
/* clang-format off */
#define AXES(name, title, what, dimension)                                                       \
    {name "_north", "m", what ", north", .dimensions = {dimension}, .label = title " north"},    \
    {name "_east", "m", what ", east", .dimensions = {dimension}, .label = title " east"},       \
    {name "_depth", "m", what ", down", .dimensions = {dimension}, .label = title " depth"}
/* clang-format on */

enum { STREAMER_SIGNAL_COUNT = 37 };
extern const struct signal streamer_signals[];

void streamer_start_replay(struct trace *trace, const struct scenario *scenario);
void streamer_record(struct trace *trace, const struct snapshot *snapshot);
