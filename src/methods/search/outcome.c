/* A search's answer and course, as variables of the result and back. */
#include "src/base/text.h"
#include "src/methods/search/space.h"

enum extent { ONE, BY_SIDE, BY_GENERATION };

static const struct part {
    const char *name; /* or what follows an input's */
    enum extent extent;
    enum { IN_INPUT_UNIT, IN_OBJECTIVE_UNIT, AS_NUMBER } unit;
    const char *help; /* or what precedes an input's name */
} parts[PART_COUNT] = {
    [PART_BEST] = {"_best", ONE, IN_INPUT_UNIT, "the search's answer for "},
    [PART_TRIED] = {"_tried", BY_SIDE, IN_INPUT_UNIT, "a value tried beside the answer for "},
    [PART_EFFECT] = {"_effect", BY_SIDE, IN_OBJECTIVE_UNIT,
                     "the objective's change at that value of "},
    [PART_COURSE] = {"_course", BY_GENERATION, IN_INPUT_UNIT, "the search's mean of "},
    [PART_SPREAD] = {"_spread", BY_GENERATION, IN_INPUT_UNIT,
                     "the candidates' standard deviation in "},
    [PART_SPENT] = {"search_spent", BY_GENERATION, AS_NUMBER, "runs that the search had used"},
    [PART_PROGRESS] = {"search_progress", BY_GENERATION, IN_OBJECTIVE_UNIT,
                       "the middle candidate's objective"},
    [PART_MOVING] = {"search_moving", ONE, AS_NUMBER,
                     "1 where the search was still moving at its end"},
    [PART_TIED] = {"search_tied", ONE, AS_NUMBER, "1 where no candidate differed from another"},
};

static int length_of(const struct search *search, enum outcome_part part)
{
    return parts[part].extent == ONE       ? 1
           : parts[part].extent == BY_SIDE ? 2
                                           : search->generation_limit;
}

static int count_of(const struct search *search, enum outcome_part part)
{
    return part < PART_SPENT ? search->input_count : 1;
}

int outcome_offset(const struct search *search, enum outcome_part part, int input)
{
    int offset = STAGE_DESIGNS;
    for (enum outcome_part before = 0; before < part; before++)
        offset += count_of(search, before) * length_of(search, before);
    return offset + (input > 0 ? input * length_of(search, part) : 0);
}

static const struct parameter *field_of(const struct search *search, const struct plan *plan,
                                        int slot)
{
    return &plan->study->parameters[search->inputs[slot]];
}

static const char *owner_of(const struct search *search, const struct plan *plan,
                            enum outcome_part part, int slot)
{
    return part < PART_SPENT ? field_of(search, plan, slot)->name : "";
}

const char *const *outcome_names(const struct search *search, struct plan *plan)
{
    struct buffer names = {0};
    for (enum outcome_part part = 0; part < PART_COUNT; part++)
        for (int slot = 0; slot < count_of(search, part); slot++)
            *(const char **)buffer_extend(&names, sizeof(char *)) = pool_print(
                &plan->pool, "%s%s", owner_of(search, plan, part, slot), parts[part].name);
    const char *own[] = {"search_side",   "search_generation", "search_estimate",
                         "search_ci_low", "search_ci_high",    NULL};
    buffer_append(&names, own, sizeof own);
    return pool_take(&plan->pool, &names);
}

static int define_part(const struct search *search, const struct plan *plan, enum outcome_part part,
                       int slot, struct dataset *dataset, struct shape shape)
{
    const struct part *row = &parts[part];
    const char *owner = owner_of(search, plan, part, slot);
    if (row->extent == BY_SIDE)
        shape = shape_along(shape, dataset_labelled(dataset, "search_side", WORDS("below", "above"),
                                                    "side of the answer"));
    if (row->extent == BY_GENERATION)
        shape = shape_along(shape, dataset_numbered(dataset, "search_generation",
                                                    search->generation_limit, 1, "generation"));
    const char *units[] = {field_of(search, plan, slot)->unit,
                           plan->study->outputs[plan->experiment.objective->output].unit, NULL};
    int variable = dataset_variable(dataset, pool_print(&dataset->pool, "%s%s", owner, row->name),
                                    NC_DOUBLE, shape, units[row->unit],
                                    pool_print(&dataset->pool, "%s%s", row->help, owner));
    dataset_allow_missing(dataset, variable);
    if (part == PART_BEST && field_of(search, plan, slot)->label)
        dataset_text(dataset, variable, "label", field_of(search, plan, slot)->label);
    return variable;
}

/* The study's parameters, and then the variables in the order of their lines. */
static void order_as_written(const struct search *search, const struct plan *plan, int *slots)
{
    const int *lines = plan->experiment.lines;
    for (int slot = 0; slot < search->input_count; slot++) {
        int at = slot;
        for (; at > 0 && lines[search->inputs[slots[at - 1]]] > lines[search->inputs[slot]]; at--)
            slots[at] = slots[at - 1];
        slots[at] = slot;
    }
}

static void write_attributes(const struct search *search, const struct plan *plan,
                             struct dataset *dataset)
{
    const struct objective *objective = plan->experiment.objective;
    struct buffer names[2] = {0};
    int slots[SEARCH_LIMIT];
    order_as_written(search, plan, slots);
    for (int i = 0; i < search->input_count; i++) {
        int slot = slots[i];
        const char *name = field_of(search, plan, slot)->name;
        buffer_print(&names[0], "%s%s", i ? " " : "", name);
        if (plan_is_variable(plan, search->inputs[slot]))
            buffer_print(&names[1], "%s%s", names[1].size ? " " : "", name);
    }
    dataset_text(dataset, NC_GLOBAL, "searched_parameters", pool_take(&dataset->pool, &names[0]));
    if (names[1].size > 0)
        dataset_text(dataset, NC_GLOBAL, "searched_variables",
                     pool_take(&dataset->pool, &names[1]));
    dataset_text(dataset, NC_GLOBAL, "search_goal", objective->sign > 0 ? "minimise" : "maximise");
    dataset_text(dataset, NC_GLOBAL, "search_statistic",
                 measure_name(objective->kind, plan->study->outputs[objective->output].help,
                              objective->level, &dataset->pool));
    dataset_whole(dataset, NC_GLOBAL, "search_runs", search->runs);
}

void outcome_write(const void *options, const struct plan *plan, const struct stage *stages,
                   struct dataset *dataset, struct shape points)
{
    const struct search *search = options;
    write_attributes(search, plan, dataset);
    for (enum outcome_part part = 0; stages && part < PART_COUNT; part++) {
        for (int slot = 0; slot < count_of(search, part); slot++) {
            struct slab_buffer slab =
                slab_open(dataset, define_part(search, plan, part, slot, dataset, points));
            for (uint64_t position = 0; !dataset->defining && position < plan->point_count;
                 position++) {
                const double *values = stages[plan_point_in_file(plan, position)].outcome +
                                       outcome_offset(search, part, slot);
                for (int i = 0; i < length_of(search, part); i++)
                    slab_write_one(&slab, values[i]);
            }
            slab_close(&slab);
        }
    }
}

void outcome_read(const void *options, const struct plan *plan, struct dataset *dataset,
                  double *outcomes)
{
    const struct search *search = options;
    size_t size = plan->needs.outcome_values;
    for (uint64_t point = 0; point < plan->point_count; point++)
        outcomes[point * size + STAGE_CANDIDATES] = plan_share(plan, point).count > 0 ? 1 : NAN;
    for (enum outcome_part part = 0; part < PART_COUNT; part++) {
        size_t length = length_of(search, part);
        for (int slot = 0; slot < count_of(search, part); slot++) {
            const char *name = pool_print(&dataset->pool, "%s%s",
                                          owner_of(search, plan, part, slot), parts[part].name);
            struct slab_buffer slab = slab_open(dataset, dataset_find(dataset, name));
            dataset_check(dataset,
                          slab.size == length * plan->point_count ? NC_NOERR : NC_EDIMSIZE);
            for (uint64_t position = 0; position < plan->point_count; position++)
                slab_read(&slab, position * length,
                          outcomes + plan_point_in_file(plan, position) * size +
                              outcome_offset(search, part, slot),
                          length);
            slab_close(&slab);
        }
    }
}

/* Within a hundredth of the range, and nearer than the search could tell. */
static bool is_on_bound(const struct search *search, const struct plan *plan,
                        const struct stage *stage, int slot)
{
    struct space space = space_at(search, plan, stage->runs.point);
    double best = stage->outcome[outcome_offset(search, PART_BEST, slot)];
    const double *spreads = stage->outcome + outcome_offset(search, PART_SPREAD, slot);
    double spread = 0;
    for (int i = 0; i < search->generation_limit && !isnan(spreads[i]); i++)
        spread = spreads[i];
    for (const struct axis *axis = space.axes; axis < space.axes + space.size; axis++)
        if (axis->slot == slot)
            return fmin(best - axis->low, axis->high - best) <=
                   fmin(0.01 * (axis->high - axis->low), 3 * spread);
    return false;
}

/* PART_BEST stands for an answer on a bound. */
static void warn_of(const struct search *search, const struct plan *plan,
                    const struct stage *stages, enum outcome_part part, int slot, const char *what,
                    const char *advice, struct buffer *warnings)
{
    uint64_t first = 0;
    uint64_t count = 0;
    for (uint64_t point = 0; point < plan->point_count; point++) {
        bool holds = part == PART_BEST
                         ? is_on_bound(search, plan, &stages[point], slot)
                         : stages[point].outcome[outcome_offset(search, part, 0)] == 1;
        first = count == 0 ? point : first;
        count += holds;
    }
    if (count == 0)
        return;
    buffer_print(warnings, "%s", what);
    plan_describe_points(plan, first, count, warnings);
    buffer_print(warnings, ". %s\n", advice);
}

void outcome_warn(const void *options, const struct plan *plan, const struct stage *stages,
                  struct buffer *warnings)
{
    const struct search *search = options;
    struct pool pool = {0};
    warn_of(search, plan, stages, PART_TIED, 0,
            "No design that the search tried did better than another",
            "Its answer is arbitrary. Narrow the ranges, or choose an objective that changes "
            "gradually.",
            warnings);
    for (int slot = 0; slot < search->input_count; slot++)
        warn_of(search, plan, stages, PART_BEST, slot,
                pool_print(&pool, "The best %s lies on a bound of its range",
                           field_of(search, plan, slot)->name),
                "A wider range may find a better design.", warnings);
    warn_of(search, plan, stages, PART_MOVING, 0,
            "The search was still moving when its runs ran out",
            "A higher search_runs may find a better design.", warnings);
    pool_free(&pool);
}
