/* The commands that concern no campaign. */
#pragma once

#include "src/campaign/request.h"

bool command_studies(struct request *request, struct error *error);
bool command_describe(struct request *request, struct error *error);

/* campaign_locate, with the Python package at hand. */
bool command_locate(struct request *request, struct error *error);

/* Replaces this process by the Python package's command of the same words, or says what it lacks.
 */
bool hand_over_to_python(int argc, char **argv, struct error *error);
