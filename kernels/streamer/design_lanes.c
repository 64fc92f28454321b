/* Gathers a filter's design from scenarios. */
#include "kernels/streamer/design.h"

static void fill(lane *values, int count, lane value)
{
    for (int i = 0; i < count; i++)
        values[i] = value;
}

static void expect_biases(const struct group *group, struct filter_design *design)
{
    design->biases = SPARKER_BIAS(group->scenarios[0]->geometry.sparkers);
    vec3_store(design->bias_sigma, GATHER_THREE(group, bias_sigma));
    fill(design->bias_sigma + BIAS_USBL, 3, GATHER(group, usbl_bias));
    fill(design->bias_sigma + BIAS_SPARKERS, 3 * SPARKER_LIMIT,
         GATHER(group, sparker_position_error));
}

struct filter_design ideal_design(const struct group *group)
{
    int substeps = truth_substeps(group->scenarios[0]);
    struct filter_design design = {.model = tow_model_of(group, lane_of(1.0), substeps),
                                   .disturbance = disturbance_of(group),
                                   .shear_decay = shear_decay_of(group),
                                   .jacobian_frequency = lane_of(1 / STEP_TIME)};
    for (int i = 0; i < SENSOR_COUNT; i++)
        design.noise[i] = GATHER(group, noise[i]);
    lane *sigma = design.initial_sigma;
    fill(sigma + ERROR_CURRENT, 2, GATHER(group, sea.current_sigma));
    vec3_store(sigma + ERROR_SHEAR, shear_sigma_of(group));
    fill(sigma + ERROR_POSITION, 3, GATHER(group, initial.position));
    fill(sigma + ERROR_ATTITUDE, 3, GATHER(group, initial.attitude));
    fill(sigma + ERROR_VELOCITY, 3, GATHER(group, initial.velocity));
    fill(sigma + ERROR_RATE, 3, GATHER(group, initial.rate));
    for (int i = 0; i < design.model.links; i++) {
        fill(sigma + LINK_ERRORS(i), 2, GATHER(group, initial.link_angle));
        fill(sigma + LINK_ERRORS(i) + 2, 2, GATHER(group, initial.link_rate));
    }
    if (group->scenarios[0]->estimate_biases)
        expect_biases(group, &design);
    return design;
}

struct filter_design chosen_design(const struct group *group)
{
    struct filter_design design = ideal_design(group);
    design.model = tow_model_of(group, GATHER(group, filter_drag_factor),
                                filter_substeps(group->scenarios[0]));
    design.range_gate = GATHER(group, range_gate);
    design.jacobian_frequency = GATHER(group, jacobian_frequency);
    for (int i = 0; i < ERROR_POSITION; i++)
        design.initial_sigma[i] *= GATHER_WHOLE(group, estimate_current);
    return design;
}
