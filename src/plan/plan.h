/* A campaign laid out: its points, the columns of a run's row, and what is measured at a point. */
#pragma once

#include "src/experiment/experiment.h"

/* Under lhs and sobol, run r belongs to the independent replicate r % REPLICATES. */
enum { REPLICATES = 16 };

/* Consecutive runs of one point. */
struct block {
    uint64_t point, first, count;
};

struct shard {
    int index, count;
};
#define UNSHARDED ((struct shard){0, 1})

struct sweep {
    int parameter;
    const struct value *value;
    uint64_t stride; /* between points */
};

/* Where an output lies among the elements, which hold one value each, and among the variates. A
 * variate is what gets statistics: a numeric element, or one word of a word-valued element. */
struct output_place {
    int length; /* the longest that it can be */
    int element;
    int category_count; /* or 1 */
    int variate;
};

/* Starts as {0} with `input` filled in. It owns all that it points to. */
struct plan {
    struct input input;
    struct pool pool;
    struct experiment experiment;
    const struct settings *settings;
    const struct study *study;
    struct shard shard;

    /* Points are numbered by case, then by the sweeps in the study's own order, so that the order
     * of lines in the file changes no point's number. */
    struct sweep *sweeps; /* in the order written */
    int sweep_count;
    uint64_t points_per_case, point_count;

    int *factors; /* the parameters that some case draws */
    int factor_count;
    struct output_place *places;
    int element_count, variate_count;

    /* A row holds the factors, then all elements once per design. See enum design. */
    int design_count, column_count;
};

/* The evaluations of one run: itself and, for sensitivity, itself with everything redrawn, with
 * each factor redrawn in turn, and last with its noise redrawn if it has any. */
enum design { DESIGN_RUN, DESIGN_ALL_REDRAWN, DESIGN_FIRST_FACTOR };

bool plan_create(struct plan *plan, struct shard shard, struct error *error);
void plan_free(struct plan *plan);

static inline int plan_column(const struct plan *plan, int design, int element)
{
    return plan->factor_count + design * plan->element_count + element;
}

static inline const struct value *plan_value(const struct plan *plan, uint64_t point, int parameter)
{
    return experiment_value(&plan->experiment, (int)(point / plan->points_per_case), parameter);
}

static inline int plan_level(const struct sweep *sweep, uint64_t point)
{
    return (int)(point / sweep->stride % sweep->value->count);
}

/* Fills a parameter struct with a point's values, but for those that are drawn. */
void plan_parameters(const struct plan *plan, uint64_t point, void *parameters);

/* The point at a position of the result file, whose sweeps come in the order written. */
uint64_t plan_point_in_file(const struct plan *plan, uint64_t position);

/* The point that this one is compared with. Needs a baseline. */
uint64_t plan_baseline_point(const struct plan *plan, uint64_t point);

/* The runs of a point that fall to this plan's shard. */
struct block plan_share(const struct plan *plan, uint64_t point);

/* As in "case = wide, wall_angle = 45"; empty if there is one point only. */
void plan_describe_point(const struct plan *plan, uint64_t point, struct buffer *text);

/* Puts every point, and a sample of the draws, to the study's own check. */
bool plan_validate(const struct plan *plan, struct error *error);
