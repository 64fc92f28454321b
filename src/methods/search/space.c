/* Ranges, and their mirrors. */
#include "src/methods/search/space.h"

#include "src/base/text.h"

struct space space_at(const struct search *search, const struct plan *plan, uint64_t point)
{
    struct space space = {0};
    for (int slot = 0; slot < search->input_count; slot++) {
        const struct value *value = plan_value(plan, point, search->inputs[slot]);
        if (!value_is_searched(value))
            continue;
        struct axis *axis = &space.axes[space.size++];
        *axis = (struct axis){
            slot, .is_whole = plan->study->parameters[search->inputs[slot]].type == FIELD_INTEGER};
        axis->low = distribution_quantile(&value->distribution, 0);
        axis->high = distribution_quantile(&value->distribution, 1);
    }
    return space;
}

/* Beyond a bound the range is mirrored, and a parabola rounds the corner. So an optimum on a bound
 * is as smooth as any other. */
double axis_value(const struct axis *axis, double coordinate)
{
    const double corner = 0.05;
    const double half = 1 + 2 * corner;
    double folded = fabs(remainder(coordinate + corner, 2 * half));
    double from_end = fmin(folded, half - folded);
    double inside = from_end < 2 * corner ? from_end * from_end / (4 * corner) : from_end - corner;
    return axis->low - 0.5 * axis->is_whole +
           axis_width(axis) * (folded < half / 2 ? inside : 1 - inside);
}

double axis_round(const struct axis *axis, double value, double resolution)
{
    double unit =
        axis->is_whole ? 1 : pow(10, floor(log10(fmax(resolution, 1e-12 * axis_width(axis)))));
    return fmin(fmax(round_to_digits(rint(value / unit) * unit, 15), axis->low), axis->high) + 0.0;
}
