/* A stage's runs, read back, and the order that they put its candidates in. */
#pragma once

#include "src/methods/search/search.h"

struct trials {
    const struct plan *plan;
    int candidates;
    size_t draws;
    double caution; /* standard deviations of one run, by which a design keeps inside a limit */
    const float *leniencies; /* [requirement] standard errors by which these draws may pass that */
    double *
        values; /* [measure][candidate][draw] of the objective, the requirements and their guides */
    double *faults;  /* [candidate][draw] 0, or how badly the run failed */
    double *scales;  /* [requirement] of its guide, or else of its values */
    double *scratch; /* [draw] */
    struct pool pool;
};

/* Lower is better, and each member decides before the next. */
struct score {
    double faults, violation, objective;
};

/* The caller then sets `leniencies`. */
bool trials_read(struct trials *trials, const struct search *search, struct cursor *cursor,
                 enum isa isa, const struct stage *stage, struct error *error);
void trials_free(struct trials *trials);

/* From one of so many equal parts of the draws. */
struct score trials_score(const struct trials *trials, int candidate, int part, int parts);
void trials_rank(const struct trials *trials, int part, int parts, struct rank *ranks);
int score_compare(struct score a, struct score b);

/* Spearman's correlation between the ranks from two halves of the draws. Ties lower it. */
double trials_agreement(const struct trials *trials);

/* By how many standard errors the middle half of the candidates falls short of a requirement's
 * margin; NaN if nothing random enters it. */
double trials_shortfall(const struct trials *trials, int requirement);

/* The fewest draws on which the objective and the requirements can be seen at all. */
double trials_fewest_draws(const struct plan *plan, double caution);

/* Whether some candidates had more faults than others. */
bool trials_differ_in_faults(const struct trials *trials);

double trials_caution(const struct search *search, const struct plan *plan);
