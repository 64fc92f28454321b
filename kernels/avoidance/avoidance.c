/* Sorts a job's runs into queues that can share lanes. */
#include "kernels/avoidance/obstacle.h"
#include "kernels/avoidance/simulate.h"

#include <stdlib.h>

#define TIME_ALLOWED 120.0 /* s, after the hull would have struck */

/* How far the vehicle could go straight on: to impact, or to abeam of a cylinder that it misses. */
static double free_path(const struct scene *scene, const struct hull_design *hull)
{
    struct obstacle obstacle = obstacle_of(scene, hull);
    if (scene->kind == OBSTACLE_WALL)
        return scene->start_gap / obstacle.normal.x;
    double touching = scene->radius + hull->radius;
    double early = lane_sqrt(lane_max(touching * touching - scene->offset * scene->offset, 0));
    return obstacle.anchor.x - (hull->length / 2 - hull->radius) - early;
}

double encounter_time_limit(const struct encounter *encounter)
{
    const struct design *design = &encounter->design;
    return free_path(&encounter->scene, &design->hull) / design->speed + TIME_ALLOWED;
}

int encounter_steps(const struct encounter *encounter)
{
    const double rounding = 1e-9; /* so that a step which divides the period is kept */
    return (int)ceil((1 - rounding) / (encounter->design.sample_rate * encounter->step));
}

static int compare_shapes(const struct ticket *a, const struct ticket *b)
{
    if (a->sensor_count != b->sensor_count)
        return a->sensor_count - b->sensor_count;
    if (a->integrator != b->integrator)
        return a->integrator - b->integrator;
    if (a->turbulent != b->turbulent)
        return a->turbulent - b->turbulent;
    return a->steps - b->steps;
}

/* Runs that promise to be long go first, so that few lanes idle at the end. */
static int compare_tickets(const void *first, const void *second)
{
    const struct ticket *a = first;
    const struct ticket *b = second;
    int shapes = compare_shapes(a, b);
    return shapes ? shapes : (a->time_limit < b->time_limit) - (a->time_limit > b->time_limit);
}

bool avoidance_run(const struct avoidance_job *job, enum isa isa)
{
    struct ticket *queue = malloc(job->count * sizeof *queue);
    if (!queue)
        return false;
    for (int run = 0; run < job->count; run++) {
        const struct encounter *encounter = &job->encounters[run];
        queue[run] = (struct ticket){.sensor_count = encounter->design.sensor_count,
                                     .integrator = encounter->integrator,
                                     .steps = encounter_steps(encounter),
                                     .turbulent = encounter->turbulence.rms > 0,
                                     .time_limit = encounter_time_limit(encounter),
                                     .run = run};
    }
    qsort(queue, job->count, sizeof *queue, compare_tickets);

    bool done = true;
    for (int first = 0, end = 0; done && first < job->count; first = end) {
        if (first > 0 && avoidance_cancelled(job))
            break;
        while (end < job->count && compare_shapes(&queue[first], &queue[end]) == 0)
            end++;
        done = LANE_VARIANT(avoidance_simulate, isa)(job, queue + first, end - first);
    }
    free(queue);
    return done;
}
