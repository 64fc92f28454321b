/* One step of the tow together with its Jacobians: F for the errors, G for the disturbances. */
#pragma once

#include "kernels/streamer/gains.h"

/* The rows are the errors from ERROR_POSITION on. Each matrix is stored column after column, and
 * starts out as zeros. */
struct jacobians {
    lane *transition; /* F: a column for each error */
    lane *noise_gain; /* G: a column for each load, per sigma of its disturbance */
};

struct jacobian_workspace;

#define jacobian_workspace_create LANE_NAME(jacobian_workspace_create)
#define tow_step_with_jacobians LANE_NAME(tow_step_with_jacobians)

/* NULL if memory is short. Release it with free. */
struct jacobian_workspace *jacobian_workspace_create(const struct tow_model *model);

/* Advances the state by STEP_TIME. Lanes that are not `chosen` keep the Jacobians they had. */
void tow_step_with_jacobians(const struct tow_model *model, struct tow_state *state,
                             const struct tow_loads *loads, const struct disturbance *sigma,
                             struct jacobian_workspace *workspace, lane_mask chosen,
                             struct jacobians jacobians);
