/* Takes a point's search from stage to stage. */
#include "src/methods/search/course.h"

size_t course_state_size(void)
{
    return sizeof(struct state);
}

uint64_t course_fewest_runs(int input_count)
{
    return 50 + 50 * (uint64_t)input_count;
}

int course_fewest_generations(int input_count)
{
    return 24 + 4 * input_count;
}

void begin_stage(struct course *course, enum phase phase, int candidates, double draws)
{
    struct state *state = course->state;
    struct stage *stage = course->stage;
    stage->values[STAGE_CANDIDATES] = candidates;
    stage->values[STAGE_DRAWS] = draws;
    stage->values[STAGE_FIRST_RUN] = state->spent;
    stage->runs = (struct block){stage->runs.point, PRELIMINARY_RUN + (uint64_t)state->spent,
                                 (uint64_t)(candidates * draws)};
    state->spent += candidates * draws;
    state->phase = phase;
    state->stages++;
}

static void begin_confirming(struct course *course)
{
    struct stage *stage = course->stage;
    stage->outcome[STAGE_CANDIDATES] = 1;
    memcpy(stage->values, stage->outcome,
           (STAGE_DESIGNS + course->search->input_count) * sizeof(double));
    stage->runs = (struct block){stage->runs.point, 0, course->plan->settings->runs};
    course->state->phase = CONFIRMING;
}

static bool start(struct course *course, struct cursor *cursor, struct error *error)
{
    struct stage *stage = course->stage;
    if (!cursor_outcome(cursor, stage->runs.point, stage->outcome, error))
        return false;
    for (int i = 0; i < course->plan->needs.stage_values; i++)
        stage->values[i] = NAN;
    if (course->space.size == 0 || !isnan(*stage->outcome))
        begin_confirming(course);
    else
        begin_search(course);
    return true;
}

bool course_next_stage(const void *options, struct cursor *cursor, enum isa isa,
                       struct stage *stage, struct error *error)
{
    const struct plan *plan = cursor->journal->plan;
    struct trials trials;
    struct course course = {options, plan,         space_at(options, plan, stage->runs.point),
                            stage,   stage->state, &trials};
    enum phase phase = course.state->phase;
    if (phase == STARTING)
        return start(&course, cursor, error);
    if (phase == CONFIRMING) {
        stage->runs.count = 0;
        return true;
    }
    bool is_read = trials_read(&trials, options, cursor, isa, stage, error);
    trials.leniencies = course.state->leniencies;
    if (is_read && phase == SCOUTING) {
        end_scouting(&course);
    } else if (is_read && phase == EVOLVING) {
        end_generation(&course);
    } else if (is_read && phase == RUNNING_OFF) {
        end_run_off(&course);
    } else if (is_read) {
        end_probing(&course);
        begin_confirming(&course);
    }
    trials_free(&trials);
    return is_read;
}
