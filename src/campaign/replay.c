/* Simulates one run of a result or a journal again, and writes its time series. */
#include "src/base/text.h"
#include "src/campaign/campaign.h"
#include "src/campaign/unfinished.h"
#include "src/driver/schedule.h"
#include "src/plan/identity.h"
#include "src/result/read.h"
#include "src/result/replay_file.h"
#include "src/runs/report.h"
#include "src/runs/simulator.h"
#include "src/study/status.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { LISTED_LEVELS = 12 };

static bool find_level(const struct parameter *field, const struct value *sweep, const char *text,
                       struct pool *pool, int *level, struct error *error)
{
    struct value wanted;
    if (!value_parse(field, text, pool, &wanted, error))
        return false;
    double least = INFINITY;
    double widest = 0;
    for (int i = 0; i < sweep->count; i++)
        widest = fmax(widest, fabs(sweep->numbers[i]));
    for (int i = 0; wanted.kind == VALUE_CONSTANT && i < sweep->count; i++) {
        const char *label = value_label(field, sweep, i);
        double distance = label
                              ? (strcmp(label, value_label(field, &wanted, 0)) == 0 ? 0 : INFINITY)
                              : fabs(sweep->numbers[i] - wanted.numbers[0]);
        if (distance < least && distance <= fmax(1e-9 * fabs(sweep->numbers[i]), 1e-11 * widest)) {
            least = distance;
            *level = i;
        }
    }
    if (least < INFINITY)
        return true;
    error_set(error, EXIT_BAD_INPUT, "%s was swept over", field->name);
    for (int i = 0; i < sweep->count && i < LISTED_LEVELS; i++) {
        const char *label = value_label(field, sweep, i);
        error_append(error, "%s %s", i ? "," : "", label ? label : NUMBER_TEXT(sweep->numbers[i]));
    }
    error_append(error, sweep->count > LISTED_LEVELS ? " and more; give one of them"
                                                     : "; give one of them");
    return false;
}

/* Sets the level of one dimension. `case` comes after the sweeps in `names` and `levels`. */
static bool apply_at(const struct plan *plan, char *assignment, const char **names, int *levels,
                     struct pool *pool, struct error *error)
{
    char *equals = strchr(assignment, '=');
    if (!equals)
        return refuse(error, "write DIM=VALUE");
    *equals = 0;
    int found = words_find(names, text_trim(assignment));
    if (found < 0) {
        error_set(error, EXIT_BAD_INPUT, "the result has no such dimension");
        error_suggest(error, assignment, names);
        return false;
    }
    if (found < plan->sweep_count) {
        const struct sweep *sweep = &plan->sweeps[found];
        return find_level(&plan->study->parameters[sweep->parameter], sweep->value, equals + 1,
                          pool, &levels[found], error);
    }
    levels[found] = words_find(plan->experiment.case_names, equals + 1);
    if (levels[found] >= 0)
        return true;
    error_set(error, EXIT_BAD_INPUT, "there is no such case");
    error_suggest(error, equals + 1, plan->experiment.case_names);
    return false;
}

static bool find_point(const struct plan *plan, struct request *request, uint64_t *point,
                       struct error *error)
{
    struct pool *pool = &request->pool;
    int count = plan->sweep_count;
    const char **names = pool_allocate(pool, count + 2, sizeof(char *));
    int *levels = pool_allocate(pool, count + 1, sizeof(int));
    for (int i = 0; i < count; i++) {
        names[i] = plan->study->parameters[plan->sweeps[i].parameter].name;
        levels[i] = plan->sweeps[i].value->count > 1 ? -1 : 0;
    }
    names[count] = plan->experiment.has_cases ? "case" : NULL;
    levels[count] = plan->experiment.case_count > 1 ? -1 : 0;
    for (int i = 0; i < request->assignment_count; i++)
        if (!apply_at(plan, pool_print(pool, "%s", request->assignments[i]), names, levels, pool,
                      error))
            return locate(error, "%s: ", request->assignment_flags[i]);

    *point = 0;
    for (int i = 0; i <= count; i++) {
        if (levels[i] < 0)
            return refuse(error, "say which point: add --at %s=VALUE", names[i]);
        *point += levels[i] * (i < count ? plan->sweeps[i].stride : plan->points_per_case);
    }
    return request->run < plan->settings->runs ||
           refuse(error, "--run %" PRIu64 ": the runs are numbered from 0 to %" PRIu64,
                  request->run, plan->settings->runs - 1);
}

/* Names the first value that differs between two rows, bit for bit; or NULL. */
static const char *first_difference(const struct plan *plan, const struct rows *now,
                                    const struct rows *stored, struct pool *pool)
{
    if (now->status[0] != stored->status[0])
        return pool_print(pool, "status is %s, and was %s", status_names[now->status[0]],
                          status_names[stored->status[0]]);
    for (int output = 0; output < plan->study->output_count; output++) {
        for (int i = 0; i < plan->places[output].length; i++) {
            int column = plan_column(plan, 0, plan->places[output].element + i);
            double is = *rows_column(now, column);
            double was = *rows_column(stored, column);
            if (is != was && !(isnan(is) && isnan(was)))
                return pool_print(pool, "%s is %s, and was %s", plan->study->outputs[output].name,
                                  NUMBER_TEXT(is), NUMBER_TEXT(was));
        }
    }
    return NULL;
}

static void tell_of_another_model(const struct result *result, const struct plan *plan,
                                  struct pool *pool)
{
    struct error reason;
    if (!identity_check_model(plan, result_facts(result)->identity, result_facts(result)->path,
                              pool, &reason))
        notice("%s", reason.message);
}

/* `stored` is NULL where the result does not hold the run. */
static bool replay_run(struct replay replay, const struct rows *stored, struct request *request,
                       struct error *error)
{
    const struct plan *plan = replay.plan;
    if (replay.outcome && isnan(*replay.outcome))
        return refuse(error, "%s holds no answer of the search at that point yet",
                      request->paths[0]);
    struct rows row = rows_create(plan);
    struct trace trace = trace_create(plan->study);
    struct simulator simulator = simulator_create(plan, request->isa, row.capacity);
    simulator.trace = &trace;
    bool done = methods_replay(&simulator, (struct block){replay.point, replay.run, 1},
                               replay.outcome, &row) ||
                fail(error, plan->study->isolated ? "the run could not be made" : "out of memory");
    struct report report;
    if (report_unpack(&(struct reader){simulator.reports.data, simulator.reports.size},
                      &request->pool, &report))
        fputs(report.text, stderr);
    trace_finish(&trace);

    const char *difference = stored ? first_difference(plan, &row, stored, &request->pool) : NULL;
    replay.row = &row;
    replay.trace = &trace;
    replay.reproduced = difference ? "no" : stored ? "yes" : "unchecked";
    done = done && replay_write(request->output, &replay, &request->provenance, error);
    if (done && difference)
        done = fail(error, "wrote %s, but the replay does not reproduce the stored outputs: %s",
                    request->output, difference);
    else if (done)
        notice("wrote %s (status %s); %s", request->output, status_names[row.status[0]],
               stored ? "it reproduces the stored outputs"
                      : "the result stores no outputs of this run to check it by");
    if (done && plan->experiment.event &&
        *rows_column(
            &row,
            plan_column(plan, 0,
                        plan->places[plan->experiment.simulated_outputs + RARE_STALLED].element)) ==
            1)
        notice("that run stalled, so this is the simulation that came nearest to the event");
    simulator_free(&simulator);
    trace_free(&trace);
    rows_free(&row);
    return done;
}

static bool replay_stored(struct result *result, struct replay replay, struct request *request,
                          struct error *error)
{
    tell_of_another_model(result, replay.plan, &request->pool);
    struct rows stored = rows_create(replay.plan);
    stored.status[0] = RUN_NOT_RUN;
    bool done =
        replay.plan->settings->store == STORE_SUMMARY ||
        result_read_rows(result, (struct block){replay.point, replay.run, 1}, &stored, error);
    done = done && result_read_outcome(result, replay.point, &replay.outcome, error) &&
           replay_run(replay, status_was_run(stored.status[0]) ? &stored : NULL, request, error);
    rows_free(&stored);
    return done;
}

static bool replay_journalled(const struct journal *journal, struct replay replay,
                              struct request *request, struct error *error)
{
    if (replay.plan->settings->store == STORE_SUMMARY)
        return replay_run(replay, NULL, request, error);
    struct cursor cursor = cursor_create(journal);
    cursor_start(&cursor, replay.point);
    bool done = cursor_read(&cursor, replay.run, 1, RUN_NOT_RUN, error) &&
                replay_run(replay, status_was_run(cursor.rows.status[0]) ? &cursor.rows : NULL,
                           request, error);
    cursor_free(&cursor);
    return done;
}

static bool prepare(struct replay *replay, struct request *request, struct error *error)
{
    return plan_validate(replay->plan, error) &&
           find_point(replay->plan, request, &replay->point, error) &&
           request_check_output(request, error);
}

static bool replay_unfinished(const char *path, struct request *request, struct error *error)
{
    struct journal journal;
    struct plan plan = {0};
    struct replay replay = {&plan, .run = request->run};
    if (!journal_open(&journal, path, false, error))
        return false;
    notice("the campaign is unfinished, so this replays from %s", path);
    struct schedule schedule = {0};
    bool done =
        unfinished_plan(request, &journal, &plan, error) && prepare(&replay, request, error) &&
        (!plan.needs.outcome_values || schedule_create(&schedule, &journal, request->isa, error));
    replay.outcome = schedule.stages ? schedule.stages[replay.point].outcome : NULL;
    done = done && replay_journalled(&journal, replay, request, error);
    schedule_free(&schedule);
    journal_close(&journal);
    plan_free(&plan);
    return done;
}

bool campaign_replay(struct request *request, struct error *error)
{
    const char *journal = unfinished_journal(request->paths[0], &request->pool);
    if (journal)
        return replay_unfinished(journal, request, error);
    struct result *result = result_open(request->paths[0], error);
    struct replay replay = {result ? result_plan(result, request->studies, error) : NULL,
                            .run = request->run};
    bool done = replay.plan && prepare(&replay, request, error) &&
                replay_stored(result, replay, request, error);
    result_close(result);
    return done;
}
