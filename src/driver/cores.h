/* How many threads a rank should run. */
#pragma once

#include <stdbool.h>

/* Every rank calls it together, and gets the threads of each, to be freed; 0 for a rank that is
 * left out. `wanted` is --threads, or 0 for OMP_NUM_THREADS or else an even share of the node's
 * usable cores. With `advise`, rank 0 tells of idle or overbooked cores. */
int *cores_choose_threads(int wanted, bool advise);

/* The cores that this process may use. */
int cores_usable(void);
