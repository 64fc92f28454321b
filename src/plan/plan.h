/* A campaign laid out: its points, the columns of a run's row, and the variates. */
#pragma once

#include "src/experiment/experiment.h"

/* Under lhs and sobol, run r belongs to the independent replicate r % REPLICATES. */
enum { REPLICATES = 16 };

/* What a tally sums for each variate. A method's own terms start at TERM_METHOD. */
enum term { TERM_VALUE, TERM_DIFFERENCE /* from the baseline */, TERM_METHOD };

/* A requirement's variates: its formula, and whether a run is good for it. */
enum { REQUIRED_VALUE, REQUIRED_GOOD, VARIATES_PER_REQUIREMENT };

/* Consecutive runs of one point. */
struct block {
    uint64_t point, first, count;
};

/* Runs from this number on come before a point's own, for a method to decide by. The journal holds
 * them as rows, and the result only their outcome. */
#define PRELIMINARY_RUN (UINT64_C(1) << 44)

static inline bool block_is_preliminary(struct block block)
{
    return block.first >= PRELIMINARY_RUN;
}

struct shard {
    int index, count;
};
#define UNSHARDED ((struct shard){0, 1})

struct sweep {
    int parameter;
    const struct value *value;
    uint64_t stride; /* between points */
};

/* Where an output lies among a simulation's elements, and among the variates. */
struct output_place {
    int length; /* the longest that it can be */
    int element;
    int category_count; /* or 1 */
    int variate;
};

/* What an input's value changes with. */
enum variation { VARIES_BY_CASE, VARIES_BY_POINT, VARIES_BY_RUN };

struct input_place {
    enum variation variation; /* the most in any case */
    int length;               /* the longest that a list is, or 1 */
    int column;               /* its first in a row, if it varies by run */
    double *by_point;         /* [point][length] what its formulas give, where they name no draw */
};

/* An input that some case draws. */
struct draw {
    int input, factor;
};

/* Draws that are independent of all others: one, or a group that is correlated. */
struct factor {
    const char *name;
    int *inputs, count;
    double *mixing; /* [count][count] turns independent normal scores into correlated ones */
};

struct tally;

/* What the experiment's methods ask of the rest of the engine. They fill it in. */
struct method_needs {
    int extra_simulations; /* of each run, besides its own */
    int terms;             /* more sums to keep for each variate, by replicate */
    int stage_values; /* numbers that go with each block, from a method on rank 0 to its threads */
    int outcome_values;            /* numbers that a point's preliminary runs leave behind */
    size_t state_size;             /* bytes that rank 0 keeps for each point */
    uint64_t preliminary_runs;     /* at most, at each point */
    bool stops_early;              /* so `runs` is a cap */
    bool long_runs;                /* each fills the lanes by itself */
    const struct output *headline; /* one more output for a summary to lead with, or NULL */
    const char *identity;          /* their lines of it */
    const char *understood;        /* what they were asked, in words for the user; or NULL */
    const char *const *names;      /* that they take in this result alone; or NULL */

    /* If given: why a point's intervals cannot be relied on, in sentences, or NULL if they can. The
     * result says which in a variable of that name. */
    const char *(*doubt)(const struct tally *tally);
    const char *trust_name;
};

/* Starts as {0} with `input` filled in. It owns all that it points to. */
struct plan {
    struct input input;
    struct pool pool;
    struct experiment experiment;
    const struct settings *settings;
    const struct study *study; /* with the user's variables and derived outputs */
    struct shard shard;

    /* Points are numbered by case, then by the sweeps in the study's own order, so that the order
     * of lines in the file changes no point's number. */
    struct sweep *sweeps; /* in the order written */
    int sweep_count;
    uint64_t points_per_case, point_count;

    struct input_place *inputs; /* [parameter_count] */
    int input_columns;
    struct order *run_formulas; /* [case] the inputs that are worked out for each run */
    struct draw *draws;
    int draw_count;
    struct factor *factors;
    int factor_count;

    struct method_needs needs;
    const struct active_method *methods; /* see src/methods/methods.h */

    struct output_place *places;
    int element_count, variate_count;
    int simulated_elements;          /* those of the experiment's simulated_outputs */
    int required_variate;            /* the requirements' first, after those of the outputs */
    int simulation_count;            /* of each run; its own comes first */
    int column_count;                /* a row holds the inputs, then each simulation's elements */
    int term_count, replicate_count; /* a tally has these sums for each variate */
};

/* The two halves of plan_create, between which the methods state their needs. */
bool plan_read(struct plan *plan, const struct study *const *studies, struct shard shard,
               struct error *error);
bool plan_lay_out_columns(struct plan *plan, struct error *error);

void plan_free(struct plan *plan);

/* Refuses more than FACTOR_LIMIT draws, at the line of the setting that needs that. */
bool plan_check_factor_limit(const struct plan *plan, enum setting blamed, struct error *error);

static inline int plan_column(const struct plan *plan, int simulation, int element)
{
    return plan->input_columns + simulation * plan->element_count + element;
}

static inline bool plan_keeps_rows(const struct plan *plan, struct block block)
{
    return plan->settings->store == STORE_RUNS || block_is_preliminary(block);
}

static inline int plan_required_variate(const struct plan *plan, int requirement, int which)
{
    return plan->required_variate + VARIATES_PER_REQUIREMENT * requirement + which;
}

static inline const struct value *plan_value(const struct plan *plan, uint64_t point, int parameter)
{
    return experiment_value(&plan->experiment, (int)(point / plan->points_per_case), parameter);
}

static inline bool plan_is_variable(const struct plan *plan, int input)
{
    return input >= plan->experiment.model->parameter_count;
}

static inline int plan_level(const struct sweep *sweep, uint64_t point)
{
    return (int)(point / sweep->stride % sweep->value->count);
}

/* An input's numbers at a point, unless it varies by run there; a list has `count` of them. */
const double *plan_numbers(const struct plan *plan, uint64_t point, int input, int *count);

/* Fills a parameter struct with a point's values, but for those that vary by run. */
void plan_parameters(const struct plan *plan, uint64_t point, void *parameters);

/* The point at a position of the result file, whose sweeps come in the order written. */
uint64_t plan_point_in_file(const struct plan *plan, uint64_t position);

/* The point that this one is compared with. Needs a baseline. */
uint64_t plan_baseline_point(const struct plan *plan, uint64_t point);

/* The runs of a point that fall to this plan's shard. */
struct block plan_share(const struct plan *plan, uint64_t point);

/* As in "case = wide, wall_angle = 45"; empty if there is one point only. */
void plan_describe_point(const struct plan *plan, uint64_t point, struct buffer *text);

/* As in " at case = wide and 2 more points"; empty if there is one point only. */
void plan_describe_points(const struct plan *plan, uint64_t first, uint64_t count,
                          struct buffer *text);

/* Names a line and a point in an error, which becomes a refusal; and is false. */
bool plan_locate(const struct plan *plan, uint64_t point, int line, struct error *error);

void plan_remark(const struct plan *plan);

/* Makes those remarks, and puts every point and a sample of the draws to the study's own check. */
bool plan_validate(const struct plan *plan, struct error *error);
