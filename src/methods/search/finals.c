/* Chooses the answer among a few finalists, and tries a step to either side of it. */
#include "src/methods/search/course.h"

#define AVERAGED_SHARE 0.6 /* of the runs so far */
#define PROBE_STEP 0.1     /* of a range */

/* Of the generations' means, each by its runs. */
static double average_course(const struct course *course, int axis, int first, int end)
{
    const double *spent = part_of(course, PART_SPENT, 0);
    double sum = 0;
    double weights = 0;
    for (int i = first; i < end; i++) {
        double weight = spent[i] - (i > 0 ? spent[i - 1] : 0);
        sum += weight * part_of(course, PART_COURSE, axis)[i];
        weights += weight;
    }
    return sum / weights;
}

/* The finalists are the mean of the last generations, the last mean, and the last best candidate.
 */
void begin_run_off(struct course *course, int leader)
{
    const struct cma *cma = &course->state->cma;
    const double *spent = part_of(course, PART_SPENT, 0);
    int first = cma->generation - 1;
    while (first > cma->generation / 2 &&
           spent[first - 1] > (1 - AVERAGED_SHARE) * course->state->spent)
        first--;
    for (int i = 0; i < course->space.size; i++) {
        const struct axis *axis = &course->space.axes[i];
        double resolution = cma_spread(cma, i) * axis_width(axis) / 50;
        double last = axis_value(axis, cma->mean[i]);
        double values[FINALISTS] = {first >= 0 ? average_course(course, i, first, cma->generation)
                                               : last,
                                    last, *design_value(course, leader, i)};
        for (int k = 0; k < FINALISTS; k++)
            *design_value(course, k, i) = axis_round(axis, values[k], resolution);
    }
    begin_stage(course, RUNNING_OFF, FINALISTS, draws_from(course, RUN_OFF_SHARE, FINALISTS));
}

/* The generations know more of a limit than these draws, so the holder gets the benefit of the
 * doubt and the challenger does not. A better objective alone must show in every part of the draws.
 */
static bool beats(const struct trials *trials, int challenger, int holder)
{
    float leniencies[FIELD_LIMIT];
    struct trials judged = *trials;
    struct score scores[2];
    judged.leniencies = leniencies;
    for (int is_holder = 0; is_holder < 2; is_holder++) {
        for (int i = 0; i < trials->plan->experiment.requirement_count; i++)
            leniencies[i] = is_holder ? 1 : -1;
        scores[is_holder] = trials_score(&judged, is_holder ? holder : challenger, 0, 1);
    }
    bool is_better = score_compare(scores[0], scores[1]) < 0;
    bool by_objective =
        scores[0].faults == scores[1].faults && scores[0].violation == scores[1].violation;
    for (int part = 0, parts = (int)fmin((double)trials->draws, 5); by_objective && part < parts;
         part++)
        is_better &= trials_score(trials, challenger, part, parts).objective <
                     trials_score(trials, holder, part, parts).objective;
    return is_better;
}

/* Whether the last generations' mean left that of those before by more than noise would move it. */
static bool was_moving(const struct course *course, int axis)
{
    int end = course->state->cma.generation;
    int span = end / 6 > 2 ? end / 6 : 2;
    if (end < 2 * span)
        return end > 0;
    double shift = average_course(course, axis, end - span, end) -
                   average_course(course, axis, end - 2 * span, end - span);
    double spread = INFINITY;
    for (int i = end - 2 * span; i < end; i++)
        spread = fmin(spread, part_of(course, PART_SPREAD, axis)[i]);
    return fabs(shift) > fmax(4 * spread, 0.02 * axis_width(&course->space.axes[axis]));
}

void end_run_off(struct course *course)
{
    int winner = 0;
    for (int i = 1; i < FINALISTS; i++)
        winner = beats(course->trials, i, winner) ? i : winner;
    int size = course->space.size;
    bool is_moving = false;
    bool is_wide = !course->state->is_random; /* without noise, a search that is done has shrunk */
    for (int i = 0; i < size; i++) {
        const struct axis *axis = &course->space.axes[i];
        double best = *part_of(course, PART_BEST, i) = *design_value(course, winner, i);
        double step = fmax(PROBE_STEP * (axis->high - axis->low), axis->is_whole);
        for (int probe = 0; probe <= 2 * size; probe++)
            *design_value(course, probe, i) = best;
        for (int side = 0; side < 2; side++)
            part_of(course, PART_TRIED, i)[side] = *design_value(course, 1 + 2 * i + side, i) =
                axis_round(axis, best + (side ? step : -step), 0);
        is_moving |= was_moving(course, i);
        is_wide &= !axis->is_whole && cma_spread(&course->state->cma, i) > 0.01;
    }
    *part_of(course, PART_MOVING, 0) = course->state->has_differed && (is_moving || is_wide);
    *part_of(course, PART_TIED, 0) = !course->state->has_differed;
    begin_stage(course, PROBING, 1 + 2 * size, draws_from(course, PROBE_SHARE, 1 + 2 * size));
}

void end_probing(struct course *course)
{
    double own = trials_score(course->trials, 0, 0, 1).objective;
    for (int i = 0; i < 2 * course->space.size; i++) {
        if (!course->state->is_random && beats(course->trials, 1 + i, 0))
            *part_of(course, PART_MOVING, 0) = 1;
        part_of(course, PART_EFFECT, i / 2)[i % 2] =
            course->plan->experiment.objective->sign *
            (trials_score(course->trials, 1 + i, 0, 1).objective - own);
    }
}
