/* One run of `rare`: an independent splitting experiment. docs/rare-events.md describes it. */
#pragma once

#include "src/runs/simulator.h"

enum { PARTICLES = 256, MOVES = 4 };
#define LEAST_PROBABILITY 1e-18

/* Fills the first row with the run's estimate, and with one simulation in which the event happened,
 * or else the nearest. That one gets the simulator's trace. False if the study's `simulate` is. */
bool splitting_run(struct simulator *simulator, uint64_t point, uint64_t run,
                   const struct rows *row);
