/* The parts of a summary. Briefly, each is cut down to a screen or two. */
#pragma once

#include "src/result/summary.h"

enum { BRIEF_ROW_LIMIT = 64 };

void overview_print(const struct summary *summary);
void overview_print_end(const struct summary *summary, bool briefly);

void verdicts_print(const struct summary *summary, bool briefly);
void verdicts_json(const struct summary *summary);
bool verdicts_require(const struct summary *summary, struct error *error);

/* These print nothing for a result of another kind, and the last is then false. */
void answers_print(const struct summary *summary, bool briefly);
void answers_json(const struct summary *summary);
bool rare_print(const struct summary *summary);

bool outputs_print(const struct summary *summary, bool briefly, struct error *error);

/* Names the best of several cases by an output, or the lowest and the highest. */
void best_print(const struct summary *summary, const struct summary_output *output);
