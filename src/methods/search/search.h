/* What the parts of the search share. docs/search.md describes the method. */
#pragma once

#include "src/methods/method.h"
#include "src/methods/search/cma.h"

struct search {
    int inputs[SEARCH_LIMIT]; /* that some case searches */
    int input_count;
    uint64_t runs; /* at most, at each point */
    int generation_limit;
};

/* A stage's values. Its run i tries candidate i % candidates on draw i / candidates. The designs
 * are [candidate][input_count], with NaN for an input that the point does not search. */
enum { STAGE_CANDIDATES, STAGE_DRAWS, STAGE_FIRST_RUN, STAGE_DESIGNS };

/* The parts of an outcome, after the values of a stage with one candidate: the answer. */
enum outcome_part {
    PART_BEST,
    PART_TRIED,
    PART_EFFECT,
    PART_COURSE,
    PART_SPREAD, /* for each input */
    PART_SPENT,
    PART_PROGRESS,
    PART_MOVING,
    PART_TIED,
    PART_COUNT
};

/* outcome.c */
int outcome_offset(const struct search *search, enum outcome_part part, int input);
const char *const *outcome_names(const struct search *search, struct plan *plan);
void outcome_write(const void *options, const struct plan *plan, const struct stage *stages,
                   struct dataset *dataset, struct shape points);
void outcome_read(const void *options, const struct plan *plan, struct dataset *dataset,
                  double *outcomes);
void outcome_warn(const void *options, const struct plan *plan, const struct stage *stages,
                  struct buffer *warnings);

/* course.c: a method's next_stage, and the state that it needs. */
bool course_next_stage(const void *options, struct cursor *cursor, enum isa isa,
                       struct stage *stage, struct error *error);
size_t course_state_size(void);
uint64_t course_fewest_runs(int input_count);
int course_fewest_generations(int input_count);
