/* Finds, before any work starts, the points and distributions that the study would refuse. */
#include "kernels/random/stream.h"
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/plan/inputs.h"

#include <stdlib.h>

/* Draws are refused up front if more than 1 in 100 of a fixed sample fail. A close call is put
 * to a larger one. */
enum { PROBES = 500, MORE_PROBES = 10000, CLOSE_CALL = 20, PROBED_POINTS = 64 };

/* The struct that a study checks, and room for one run's inputs. */
struct trial {
    void *parameters;
    double *inputs, *list_room;
};

static bool probe(const struct plan *plan, uint64_t point, uint64_t number, struct trial trial,
                  struct error *error)
{
    const struct parameter *fields = plan->study->parameters;
    const struct draw *end = plan->draws + plan->draw_count;
    struct run_columns run = {plan, point, 1, 1, trial.inputs};
    for (const struct draw *draw = plan->draws; draw < end; draw++) {
        stream source = stream_open(stream_key(0, "probe/", fields[draw->input].name), number);
        trial.inputs[plan->inputs[draw->input].column] = stream_uniform(&source);
    }
    inputs_draw(&run);
    for (const struct draw *draw = plan->draws; draw < end; draw++) {
        const struct parameter *field = &fields[draw->input];
        double value = trial.inputs[plan->inputs[draw->input].column];
        bool ranged =
            !field->periodic && (field->type == FIELD_REAL || field->type == FIELD_INTEGER);
        if (!plan_is_variable(plan, draw->input) &&
            plan_value(plan, point, draw->input)->kind == VALUE_DRAWN)
            field_store(field, ranged ? lane_clamp(value, field->low, field->high) : value,
                        trial.parameters);
    }
    inputs_work_out(&run, ISA_GENERIC);
    return inputs_store(&run, 0, trial.parameters, trial.list_room, error) &&
           (!plan->study->check || plan->study->check(trial.parameters, error));
}

/* Blames the line of the parameter that the message starts with. */
static bool locate_point(const struct plan *plan, uint64_t point, struct error *error)
{
    int line = 0;
    size_t length = text_name_length(error->message);
    for (int i = 0; i < plan->study->parameter_count; i++) {
        const char *name = plan->study->parameters[i].name;
        if (strlen(name) == length && strncmp(name, error->message, length) == 0)
            line = plan_value(plan, point, i)->line;
    }
    return plan_locate(plan, point, line, error);
}

static bool validate_point(const struct plan *plan, uint64_t point, bool thoroughly,
                           struct trial trial, struct error *error)
{
    plan_parameters(plan, point, trial.parameters);
    if (probe(plan, point, 0, trial, error) && !(thoroughly && plan->draw_count > 0))
        return true;
    int failures = 0;
    struct error cause;
    int probes = PROBES;
    for (int i = 0; i < probes; i++) {
        if (!probe(plan, point, i, trial, &cause) && failures++ == 0)
            *error = cause;
        if (i == PROBES - 1 &&
            (inputs_are_searched(plan, point) ? failures == PROBES
                                              : 100 * failures > PROBES && failures < CLOSE_CALL))
            probes = MORE_PROBES;
    }
    if (100 * failures <= probes || (failures < probes && inputs_are_searched(plan, point)))
        return true;
    if (failures < probes)
        error_append(error,
                     "; about %d%% of the draws would be refused, and statistics without them "
                     "would describe an easier problem; correct the distributions, or the design",
                     (100 * failures + probes / 2) / probes);
    return locate_point(plan, point, error);
}

bool plan_validate(const struct plan *plan, struct error *error)
{
    plan_remark(plan);
    bool has_run_formulas = false;
    for (int i = 0; i < plan->experiment.case_count; i++)
        has_run_formulas |= plan->run_formulas[i].count > 0;
    if (!plan->study->check && !has_run_formulas)
        return true;
    struct pool pool = {0};
    struct trial trial = {pool_allocate(&pool, 1, plan->study->parameters_size),
                          pool_allocate(&pool, plan->input_columns, sizeof(double)),
                          pool_allocate(&pool, plan->input_columns, sizeof(double))};
    uint64_t spacing = plan->point_count / PROBED_POINTS + 1;
    bool valid = true;
    for (uint64_t point = 0; point < plan->point_count && valid; point++) {
        bool thoroughly = point % spacing == 0 || (plan->experiment.case_count <= CASE_LIMIT &&
                                                   (point + 1) % plan->points_per_case == 0);
        valid = validate_point(plan, point, thoroughly, trial, error);
    }
    pool_free(&pool);
    return valid;
}
