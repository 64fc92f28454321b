/* The peer: IPOPT on the paper's transcription of the guidance problem. */
#pragma once

#include "kernels/gateway/optimal_control.h"

/* Leaves the answer in `variables`, for optimal_control_fly. True if IPOPT reports an optimum. */
bool ipopt_solve(const struct control_problem *problem, double *variables);
