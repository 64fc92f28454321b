/* Draws parameters, calls the study and checks what it gives back. */
#pragma once

#include "src/runs/rows.h"

/* One thread's workspace, for as many runs at once as the rows that it is used with. */
struct simulator {
    const struct plan *plan;
    enum isa isa;
    size_t capacity;
    const atomic_bool *cancelled; /* may be NULL; once true, the results mean nothing */
    struct noise noise;           /* the experiment's seed, unless a method plays tapes */
    struct trace *trace;          /* may be NULL */

    /* For an isolated study: see struct host. The first few failures of each kind leave a report.
     */
    double hand_in_at;
    void (*hand_in)(void *owner, int finished);
    void *owner;
    struct buffer reports; /* see src/runs/report.h */
    int reported[RUN_STATUS_COUNT];

    /* The batch at hand. */
    const struct block *blocks, *end;
    int count;
    uint64_t *numbers; /* [count] of its runs */
    bool is_extra;     /* for a method to set, once it goes beyond the runs' own simulations */

    struct pool pool;
    char *parameters;
    uint64_t *valid_numbers;
    uint8_t *valid_status;
    double *list_room; /* [capacity][input_columns], if formulas work anything out by run */
    double **outputs;
};

struct simulator simulator_create(const struct plan *plan, enum isa isa, size_t capacity);
void simulator_free(struct simulator *simulator);

/* Fills in the inputs and the own simulation of each run of the blocks, which become the batch.
 * False if the study's `simulate` is. */
bool simulator_sample(struct simulator *simulator, const struct block *blocks, int block_count,
                      const struct rows *rows);

/* Its three steps, from which a method makes simulations of its own choosing. */

void simulator_begin(struct simulator *simulator, const struct block *blocks, int block_count);

/* Fills the inputs' columns as these run numbers would, but for those that formulas work out. */
void simulator_draw(const struct simulator *simulator, const uint64_t *numbers, double *inputs);

/* Its second half, for a method's own probabilities or normal scores in the draws' columns. */
void simulator_invert(const struct simulator *simulator, double *inputs, bool are_scores);

/* Simulates the batch at the draws in these columns, with the noise of these run numbers. It fills
 * in the inputs that depend on them, `status`, and a column for each element. */
bool simulator_run(struct simulator *simulator, double *inputs, const uint64_t *noise,
                   uint8_t *status, double *elements);
