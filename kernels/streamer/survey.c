/* Sorts runs into those that can share lanes. */
#include "kernels/streamer/survey.h"
#include "kernels/streamer/geometry.h"

#include <stdlib.h>

/* What the lanes of a group must agree on. Everything else may differ from lane to lane. */
struct shape {
    int links, link_inertia, truth_substeps, filter_substeps, bound;
    int biased_sparkers; /* whose positions the filter estimates; -1 if it estimates no bias */
    const double *picks;
    double pick_clock;
};

struct entry {
    struct shape shape;
    struct survey_run run;
};

static struct shape shape_of(const struct scenario *scenario)
{
    bool recorded = scenario->picks.rows > 0;
    return (struct shape){scenario->tow.links,
                          scenario->tow.link_inertia,
                          truth_substeps(scenario),
                          filter_substeps(scenario),
                          scenario->bound,
                          scenario->estimate_biases ? scenario->geometry.sparkers : -1,
                          recorded ? scenario->picks.time : NULL,
                          recorded ? path_start_time(&scenario->geometry) : 0};
}

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

static int compare_shapes(const struct shape *a, const struct shape *b)
{
    const int orders[] = {ORDER(a->links, b->links),
                          ORDER(a->link_inertia, b->link_inertia),
                          ORDER(a->truth_substeps, b->truth_substeps),
                          ORDER(a->filter_substeps, b->filter_substeps),
                          ORDER(a->bound, b->bound),
                          ORDER(a->biased_sparkers, b->biased_sparkers),
                          ORDER((uintptr_t)a->picks, (uintptr_t)b->picks),
                          ORDER(a->pick_clock, b->pick_clock)};
    for (size_t i = 0; i < sizeof orders / sizeof orders[0]; i++)
        if (orders[i] != 0)
            return orders[i];
    return 0;
}

/* A group lasts as long as its longest run, so runs of like duration go together. */
static int compare_entries(const void *first, const void *second)
{
    const struct entry *a = first;
    const struct entry *b = second;
    int order = compare_shapes(&a->shape, &b->shape);
    return order ? order : ORDER(b->run.scenario->duration, a->run.scenario->duration);
}

bool survey_simulate(enum isa isa, const struct survey_run *runs, int count, struct noise noise,
                     const struct survey_watcher *watcher)
{
    struct entry *entries = malloc(count * sizeof *entries);
    struct survey_run *sorted = malloc(count * sizeof *sorted);
    bool done = entries && sorted;
    if (done) {
        for (int i = 0; i < count; i++)
            entries[i] = (struct entry){shape_of(runs[i].scenario), runs[i]};
        qsort(entries, count, sizeof *entries, compare_entries);
    }
    for (int first = 0, end = 0; done && first < count; first = end) {
        for (; end < count && compare_shapes(&entries[first].shape, &entries[end].shape) == 0;
             end++)
            sorted[end] = entries[end].run;
        done =
            LANE_VARIANT(survey_simulate_alike, isa)(sorted + first, end - first, noise, watcher);
    }
    free(entries);
    free(sorted);
    return done;
}
