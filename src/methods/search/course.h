/* The stages of one point's search: scouts, generations, a run-off, probes, and the confirmation.
 * Each `end_` function reads the stage that is done, and begins the next. */
#pragma once

#include "src/methods/search/ranking.h"
#include "src/methods/search/space.h"

enum phase { STARTING, SCOUTING, EVOLVING, RUNNING_OFF, PROBING, CONFIRMING };
enum { FINALISTS = 3 };

/* Shares of search_runs. */
#define SCOUT_SHARE 0.04
#define RUN_OFF_SHARE 0.04
#define PROBE_SHARE 0.02

struct state {
    enum phase phase;
    int stages; /* begun so far */
    bool is_random;
    bool has_differed, has_faults; /* some candidates have: at all, and in their faults */
    int population;
    double draws; /* that the next generation should have */
    double spent;
    struct cma cma;
    float leniencies[FIELD_LIMIT]; /* see struct trials */
};

struct course {
    const struct search *search;
    const struct plan *plan;
    struct space space;
    struct stage *stage;
    struct state *state;
    const struct trials *trials; /* of the stage that has just ended */
};

static inline double *part_of(const struct course *course, enum outcome_part part, int axis)
{
    int slot = part < PART_SPENT ? course->space.axes[axis].slot : 0;
    return course->stage->outcome + outcome_offset(course->search, part, slot);
}

static inline double *design_value(const struct course *course, int candidate, int axis)
{
    return course->stage->values + STAGE_DESIGNS + candidate * course->search->input_count +
           course->space.axes[axis].slot;
}

static inline double within(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

/* The draws that each candidate gets from a share of the runs. */
static inline double draws_from(const struct course *course, double share, int candidates)
{
    double draws = floor(share * (double)course->search->runs / candidates);
    return course->state->is_random ? fmax(draws, 1) : 1;
}

/* course.c: the caller gives the candidates their values. */
void begin_stage(struct course *course, enum phase phase, int candidates, double draws);

/* generations.c */
void begin_search(struct course *course);
void end_scouting(struct course *course);
void end_generation(struct course *course);

/* finals.c; `leader` is the best candidate of the stage before. */
void begin_run_off(struct course *course, int leader);
void end_run_off(struct course *course);
void end_probing(struct course *course);
