/* The peer: IPOPT on the paper's transcription of the guidance problem. */
#pragma once

#include "kernels/gateway/optimal_control.h"

/* Leaves the answer in `variables`, whether or not IPOPT converged. */
void ipopt_solve(const struct control_problem *problem, double *variables);
