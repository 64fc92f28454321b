/* The command line's changes to an experiment. */
#pragma once

#include "src/experiment/input.h"

/* Rewrites the text so that it says KEY=VALUE, and so stays a whole experiment in itself. */
bool input_override(struct input *input, const struct study *const *studies, const char *assignment,
                    const char *flag, struct error *error);
