/* What a method gives the engine: one table of operations. Each is optional but `configure`.
 *
 * Without methods a point gets `runs` runs of one simulation each, and the catalogue's statistics.
 */
#pragma once

#include "src/journal/cursor.h"
#include "src/netcdf/slab.h"
#include "src/runs/simulator.h"
#include "src/statistics/catalogue.h"

/* The runs of a point that may be done before its method looks at the journal again. */
struct stage {
    struct block runs;  /* none, once the point is finished */
    bool stopped_early; /* the runs that are left are not needed */
    double *values;     /* [needs.stage_values] of the method's choosing, for its `evaluate` */
    void *state;        /* needs.state_size bytes, zero at first */

    /* [needs.outcome_values], NaN at first. It starts with the values of the point's own runs, and
     * is whole once its first is a number. */
    double *outcome;
};

/* Runs for one thread to evaluate at once: all preliminary, or none. */
struct assignment {
    const struct block *blocks;
    const double *const *values; /* [block_count] those of each block's stage */
    int block_count;
};

/* How the extra simulations are stored, beside each numeric output. */
struct extra_simulations {
    const char *suffix, *help; /* after the output's name */
    const char *dimension, *dimension_help;
    const char *const *(*labels)(const struct plan *plan, struct pool *pool);
};

struct method {
    enum setting setting;     /* the key of [experiment] that asks for it */
    const char *const *names; /* that it takes in a result, besides those derived from outputs */

    /* Reads the key's value, and adds to `plan->needs`. Unless the value switches the method off,
     * it points `options` at whatever its operations need, in the plan's pool. */
    bool (*configure)(struct plan *plan, char *text, const void **options, struct error *error);

    /* Which runs come next, on rank 0. It is called with a point's empty stage at run 0, and again
     * whenever the journal holds all of that stage. Only the journal's runs may decide. */
    bool (*next_stage)(const void *options, struct cursor *cursor, enum isa isa,
                       struct stage *stage, struct error *error);

    /* What a run evaluates, on any thread: it fills a row for each. False means out of memory. */
    bool (*evaluate)(const void *options, struct simulator *simulator,
                     const struct assignment *assignment, const struct rows *rows);
    bool replays; /* whether a replay needs `evaluate` too, which then records the simulator's trace
                   */
    struct extra_simulations extra;

    /* What it adds to the result for each numeric variate: sums of the rows that start at
     * `rows`, and from those `estimate_size` bytes of statistics. */
    void (*add_terms)(const struct chunk *chunk, const struct rows *rows, int element);
    void (*estimate)(const struct tally *tally, int variate, void *estimate);
    size_t estimate_size;
    const struct statistic *statistics; /* ends with a NULL suffix */

    /* What else it adds to a file. Like any writer it runs twice: see src/netcdf/dataset.h.
     * `stages` holds each point's last, or is NULL for a replay. */
    void (*write)(const void *options, const struct plan *plan, const struct stage *stages,
                  struct dataset *dataset, struct shape points);

    /* Reads the outcomes back from those variables, into [point][needs.outcome_values]. */
    void (*read_outcomes)(const void *options, const struct plan *plan, struct dataset *dataset,
                          double *outcomes);

    /* Appends a line to the result's warnings for each. */
    void (*warn)(const void *options, const struct plan *plan, const struct stage *stages,
                 struct buffer *warnings);
};
