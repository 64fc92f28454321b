/* A plan's methods, taken together. The rest of the engine reaches them through this alone. */
#pragma once

#include "src/methods/method.h"

/* Every method there is, ending with NULL. */
extern const struct method *const all_methods[];

/* A plan's `methods` is a list of these, ending with a NULL method. */
struct active_method {
    const struct method *method;
    const void *options;
};

/* Reads the experiment in `plan->input`, whose study is one of `studies`, and lays it out. */
bool plan_create(struct plan *plan, const struct study *const *studies, struct shard shard,
                 struct error *error);

/* As plan_create, for the campaign that a file of this identity holds. Where only release 1's
 * reading of the experiment has that identity, it takes that reading. Without an identity it is
 * plan_create. */
bool plan_create_stored(struct plan *plan, const struct study *const *studies, struct shard shard,
                        const char *identity, struct error *error);

/* The method that hands out a point's runs in stages, or NULL if they all come at once. */
const struct active_method *methods_stager(const struct plan *plan);

/* How the plan's extra simulations are stored, or NULL if it has none. */
const struct extra_simulations *methods_extra(const struct plan *plan);

bool methods_evaluate(struct simulator *simulator, const struct assignment *assignment,
                      const struct rows *rows);

/* One run, with the simulator's trace. `outcome` is its point's, if the plan has outcomes. */
bool methods_replay(struct simulator *simulator, struct block run, const double *outcome,
                    const struct rows *rows);

/* As tally_add, with the methods' terms too. */
void methods_tally(struct tally *tally, uint64_t first, size_t count, const struct rows *rows,
                   const struct rows *baseline);

/* A variate's statistics are a struct estimate and then each method's, in this many bytes. */
size_t methods_estimate_size(const struct plan *plan);
void methods_estimate(const struct tally *tally, int output, int variate, void *estimate);

/* The statistics that a plan's result holds, with their offsets in those bytes; or without a plan,
 * all that any result can. Ends with a NULL suffix. */
const struct statistic *methods_statistics(const struct plan *plan, struct pool *pool);

void methods_write(const struct plan *plan, const struct stage *stages, struct dataset *dataset,
                   struct shape points);
void methods_warn(const struct plan *plan, const struct stage *stages, struct buffer *warnings);

/* [point][needs.outcome_values], in the dataset's pool; or NULL if the plan has none. */
const double *methods_read_outcomes(const struct plan *plan, struct dataset *dataset);
