/* The commands. Each is false with an error, whose status the program exits with. */
#pragma once

#include "src/cli/options.h"

bool command_run(struct options *options, struct error *error);
bool command_check(struct options *options, struct error *error);
bool command_studies(struct options *options, struct error *error);
bool command_describe(struct options *options, struct error *error);
bool command_summary(struct options *options, struct error *error);
bool command_replay(struct options *options, struct error *error);
bool command_merge(struct options *options, struct error *error);

/* Replaces this process by the Python package's command of the same words, or says what it lacks.
 */
bool hand_over_to_python(int argc, char **argv, struct error *error);
