/* Walks a bound tree once for each chunk of runs, with every operation a loop over lanes. */
#include "kernels/lanes/maths.h"
#include "src/base/limits.h"
#include "src/formula/node.h"

enum { CHUNK = 128, CHUNK_LANES = CHUNK / LANE_WIDTH, WHOLE_POWER_LIMIT = 8 };

struct chunk {
    struct operands operands;
    size_t first;
    int count, lanes;
};

/* The values of a chunk's runs, and more to fill its last lane. */
union column {
    lane lanes[CHUNK_LANES];
    double values[CHUNK];
};

#define EACH_LANE(out, result)               \
    for (int i = 0; i < chunk->lanes; i++) { \
        lane a = (out)->lanes[i];            \
        (out)->lanes[i] = (result);          \
    }                                        \
    break
#define EACH_PAIR(out, result)               \
    for (int i = 0; i < chunk->lanes; i++) { \
        lane a = (out)->lanes[i];            \
        lane b = second->lanes[i];           \
        (out)->lanes[i] = (result);          \
    }                                        \
    break

LANE_INLINE lane_mask is_present(lane x)
{
    return lane_equal(x, x);
}

LANE_INLINE lane_mask has_value(lane x)
{
    return lane_less_equal(lane_abs(x), OUTPUT_LIMIT);
}

LANE_INLINE lane if_present(lane a, lane b, lane result)
{
    return lane_select(mask_and(is_present(a), is_present(b)), result, (double)NAN);
}

LANE_INLINE lane truth(lane a, lane b, lane_mask holds)
{
    return if_present(a, b, lane_select(holds, 1.0, 0.0));
}

/* `and` is decided by a 0 and `or` by a 1, whatever the other side is. */
LANE_INLINE lane decided_by(double deciding, lane a, lane b)
{
    return lane_select(mask_or(lane_equal(a, deciding), lane_equal(b, deciding)), deciding,
                       if_present(a, b, a));
}

LANE_INLINE lane whole_power(lane base, int power)
{
    lane result = lane_of(1.0);
    for (int left = power < 0 ? -power : power; left > 0; left /= 2, base *= base)
        result = left % 2 ? result * base : result;
    return power < 0 ? 1 / result : result;
}

static void fill(const struct chunk *chunk, double value, union column *out)
{
    for (int i = 0; i < chunk->lanes; i++)
        out->lanes[i] = lane_of(value);
}

static void load(const struct chunk *chunk, struct operand operand, int element, union column *out)
{
    const double *values = operand.values + element * operand.stride;
    if (element >= operand.length || !operand.by_run) {
        fill(chunk, element < operand.length ? *values : NAN, out);
    } else {
        out->lanes[chunk->lanes - 1] = lane_of(1.0);
        memcpy(out->values, values + chunk->first, chunk->count * sizeof(double));
    }
    for (int i = 0; operand.table && i < chunk->count; i++) {
        double row = out->values[i];
        out->values[i] = row >= 1 && row <= operand.table_rows ? operand.table[(int)row - 1] : NAN;
    }
}

/* Padding is skipped. */
static void load_extreme(const struct chunk *chunk, struct operand operand, bool greatest,
                         union column *out)
{
    fill(chunk, NAN, out);
    for (int element = 0; element < operand.length; element++) {
        union column next;
        load(chunk, operand, element, &next);
        for (int i = 0; i < chunk->lanes; i++) {
            lane old = out->lanes[i];
            lane_mask beats =
                greatest ? lane_greater(next.lanes[i], old) : lane_less(next.lanes[i], old);
            out->lanes[i] =
                lane_select(mask_or(beats, mask_not(is_present(old))), next.lanes[i], old);
        }
    }
}

static void apply_to_one(const struct chunk *chunk, enum operation operation, union column *out)
{
    switch (operation) {
    case OP_NEGATE:
        EACH_LANE(out, 0 - a);
    case OP_NOT:
        EACH_LANE(out, 1 - a);
    case OP_ABS:
        EACH_LANE(out, lane_abs(a));
    case OP_SQRT:
        EACH_LANE(out, lane_sqrt(a));
    case OP_EXP:
        EACH_LANE(out, lane_exp(a));
    case OP_LOG:
        EACH_LANE(out, lane_log(a));
    case OP_LOG10:
        EACH_LANE(out, lane_log10(a));
    case OP_FLOOR:
        EACH_LANE(out, lane_floor(a));
    case OP_ROUND:
        EACH_LANE(out, lane_round(a));
    case OP_SIN:
        EACH_LANE(out, lane_sin(a));
    case OP_COS:
        EACH_LANE(out, lane_cos(a));
    case OP_TAN:
        EACH_LANE(out, lane_tan(a));
    case OP_ASIN:
        EACH_LANE(out, lane_asin(a));
    case OP_ACOS:
        EACH_LANE(out, LANE_SLEEF(acos, u35)(a));
    case OP_ATAN:
        EACH_LANE(out, lane_atan(a));
    default:
        EACH_LANE(out, lane_select(has_value(a), 0.0, 1.0));
    }
}

static void apply_to_two(const struct chunk *chunk, enum operation operation, union column *out,
                         const union column *second)
{
    switch (operation) {
    case OP_OR:
        EACH_PAIR(out, decided_by(1, a, b));
    case OP_AND:
        EACH_PAIR(out, decided_by(0, a, b));
    case OP_AT_MOST:
        EACH_PAIR(out, truth(a, b, lane_less_equal(a, b)));
    case OP_AT_LEAST:
        EACH_PAIR(out, truth(a, b, lane_greater_equal(a, b)));
    case OP_BELOW:
        EACH_PAIR(out, truth(a, b, lane_less(a, b)));
    case OP_ABOVE:
        EACH_PAIR(out, truth(a, b, lane_greater(a, b)));
    case OP_EQUAL:
        EACH_PAIR(out, truth(a, b, lane_equal(a, b)));
    case OP_UNEQUAL:
        EACH_PAIR(out, truth(a, b, mask_not(lane_equal(a, b))));
    case OP_ADD:
        EACH_PAIR(out, a + b);
    case OP_SUBTRACT:
        EACH_PAIR(out, a - b);
    case OP_MULTIPLY:
        EACH_PAIR(out, a * b);
    case OP_DIVIDE:
        EACH_PAIR(out, a / b);
    case OP_POWER:
        EACH_PAIR(out, if_present(a, b, lane_pow(a, b)));
    case OP_ATAN2:
        EACH_PAIR(out, lane_atan2(a, b));
    case OP_HYPOT:
        EACH_PAIR(out, lane_sqrt(a * a + b * b));
    case OP_MIN:
        EACH_PAIR(out, if_present(a, b, lane_select(lane_less(b, a), b, a)));
    default:
        EACH_PAIR(out, if_present(a, b, lane_select(lane_greater(b, a), b, a)));
    }
}

static void evaluate(const struct chunk *chunk, const struct node *node, union column *out);

/* For a node whose first argument is in `out` already. It is kept apart so that a long sum, which
 * is deep on its left, takes little stack. */
static __attribute__((noinline)) void combine(const struct chunk *chunk, const struct node *node,
                                              union column *out)
{
    const struct node *right = node->arguments[1];
    double power = right->operation == OP_NUMBER && node->operation == OP_POWER ? right->number : 0;
    if (power != 0 && fabs(power) <= WHOLE_POWER_LIMIT && power == floor(power)) {
        for (int i = 0; i < chunk->lanes; i++)
            out->lanes[i] = whole_power(out->lanes[i], (int)power);
        return;
    }
    union column second;
    evaluate(chunk, right, &second);
    if (node->operation != OP_IF) {
        apply_to_two(chunk, node->operation, out, &second);
        return;
    }
    union column third;
    evaluate(chunk, node->arguments[2], &third);
    for (int i = 0; i < chunk->lanes; i++) {
        lane holds = out->lanes[i];
        out->lanes[i] = if_present(
            holds, holds, lane_select(lane_equal(holds, 1.0), second.lanes[i], third.lanes[i]));
    }
}

static void evaluate(const struct chunk *chunk, const struct node *node, union column *out)
{
    const struct operands *operands = &chunk->operands;
    if (node->operation == OP_NUMBER) {
        fill(chunk, node->number, out);
    } else if (node->operation == OP_NAME) {
        load(chunk, operands->find(operands->context, node->symbol),
             node->element ? node->element - 1 : 0, out);
    } else if (node->operation <= OP_GREATEST) {
        load_extreme(chunk, operands->find(operands->context, node->symbol),
                     node->operation == OP_GREATEST, out);
    } else {
        evaluate(chunk, node->arguments[0], out);
        if (node->arguments[1])
            combine(chunk, node, out);
        else
            apply_to_one(chunk, node->operation, out);
    }

    struct conversion conversion = node->conversion;
    for (int i = 0; (conversion.scale != 1 || conversion.offset != 0) && i < chunk->lanes; i++)
        out->lanes[i] = out->lanes[i] * conversion.scale + conversion.offset;
    for (int i = 0; node->recoding && i < chunk->count; i++)
        out->values[i] = out->values[i] >= 0 ? node->recoding[(int)out->values[i]] : NAN;
}

void LANE_NAME(formula_evaluate)(const struct formula *formula, struct operands operands,
                                 size_t count, double *results)
{
    union column out = {0};
    for (struct chunk chunk = {operands}; chunk.first < count; chunk.first += CHUNK) {
        chunk.count = count - chunk.first < CHUNK ? (int)(count - chunk.first) : CHUNK;
        chunk.lanes = (chunk.count + LANE_WIDTH - 1) / LANE_WIDTH;
        evaluate(&chunk, formula->root, &out);
        for (int i = 0; i < chunk.lanes; i++) /* the sum turns -0 into 0 */
            out.lanes[i] = lane_select(has_value(out.lanes[i]), out.lanes[i] + 0.0, (double)NAN);
        memcpy(results + chunk.first, out.values, chunk.count * sizeof(double));
    }
}
