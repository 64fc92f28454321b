/* The tables that an experiment's parameters name. */
#pragma once

#include "src/experiment/experiment.h"

/* Fills in the values' tables, and reads into `input` those that it lacks. */
bool fetch_tables(struct input *input, struct pool *pool, struct experiment *experiment,
                  struct error *error);
