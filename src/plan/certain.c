/* Follows a formula's names back to the draws and the noise. */
#include "src/plan/inputs.h"

#include <stdlib.h>

struct walk {
    const struct plan *plan;
    uint64_t point;
    bool *is_seen; /* [symbol] */
};

static bool is_random(const struct walk *walk, int symbol);

static bool names_random(const struct walk *walk, const struct formula *formulas, int count)
{
    for (const struct formula *formula = formulas; formula < formulas + count; formula++)
        for (int i = 0; i < formula->mention_count; i++)
            if (is_random(walk, formula->mentions[i].needs))
                return true;
    return false;
}

static bool is_random(const struct walk *walk, int symbol)
{
    const struct plan *plan = walk->plan;
    const struct study *model = plan->experiment.model;
    int output = symbol - plan->study->parameter_count;
    if (walk->is_seen[symbol])
        return false;
    walk->is_seen[symbol] = true;
    if (output < 0) {
        const struct value *value = plan_value(plan, walk->point, symbol);
        return (value->kind == VALUE_DRAWN && !value_is_searched(value)) ||
               (value->kind == VALUE_FORMULA && names_random(walk, value->formulas, value->count));
    }
    if (output >= plan->experiment.simulated_outputs)
        return true;
    if (output >= model->output_count)
        return names_random(walk, plan->experiment.derived[symbol].formulas, 1);
    for (int input = 0; input < model->parameter_count; input++)
        if (is_random(walk, input))
            return true;
    return model->noisy;
}

bool inputs_is_certain(const struct plan *plan, uint64_t point, const struct formula *formula)
{
    struct walk walk = {
        plan, point,
        allocate(plan->study->parameter_count + plan->study->output_count, sizeof(bool))};
    bool is_certain = !names_random(&walk, formula, 1);
    free(walk.is_seen);
    return is_certain;
}

bool inputs_is_random(const struct plan *plan, uint64_t point, int symbol)
{
    struct formula name = {.mentions = &(struct mention){.needs = symbol}, .mention_count = 1};
    return !inputs_is_certain(plan, point, &name);
}

bool inputs_are_searched(const struct plan *plan, uint64_t point)
{
    for (int i = 0; plan->experiment.objective && i < plan->draw_count; i++)
        if (value_is_searched(plan_value(plan, point, plan->draws[i].input)))
            return true;
    return false;
}
