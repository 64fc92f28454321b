/* The model strategy's choice of manoeuvre. */
#pragma once

#include "kernels/avoidance/wall_fit.h"

struct escape {
    double turn;          /* rad, to port */
    double reverse_speed; /* m/s, at which full reverse ends */
};

struct escape escape_from(const struct design *design, const struct wall_estimate *wall);
