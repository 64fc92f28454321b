/* Validates an experiment, and estimates its campaign's size and time. */
#include "src/base/clock.h"
#include "src/base/files.h"
#include "src/campaign/request.h"
#include "src/driver/cores.h"
#include "src/driver/team.h"
#include "src/result/write.h"
#include "src/runs/report.h"
#include "src/summary/draws.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#define ENOUGH_SECONDS 0.2
#define PATIENCE_SECONDS 5.0
enum { TIMED_POINTS = 64 };

/* Runs from points all over the campaign, a full lane or more from each where it has them. */
static struct buffer spread_bundle(const struct plan *plan, uint64_t runs, uint64_t least_batch)
{
    uint64_t points = (uint64_t)fmin(fmin((double)plan->point_count, TIMED_POINTS),
                                     ceil((double)runs / (double)least_batch));
    struct buffer bundle = {0};
    for (uint64_t i = 0; i < points; i++) {
        double place =
            fmod(0.5 + (double)i * 0.6180339887498949, 1); /* no sweep's period divides it */
        uint64_t point =
            points == plan->point_count ? i : (uint64_t)(place * (double)plan->point_count);
        uint64_t count =
            runs / points < plan->settings->runs ? runs / points : plan->settings->runs;
        buffer_append(&bundle, &(struct block){point, 0, count}, sizeof(struct block));
        size_t values = plan->needs.stage_values * sizeof(double);
        memset(buffer_extend(&bundle, values), 0, values);
    }
    return bundle;
}

/* The last reply to a bundle, with the runs of any before it. It shows the first failure. */
static struct reply await_reply(struct team *team, double deadline, bool *has_shown_failure)
{
    struct reply reply = {.state = REPLY_INTERIM};
    while (reply.state == REPLY_INTERIM) {
        struct buffer bytes;
        while (!team_take(team, 0.1, &bytes))
            if (clock_seconds() > deadline)
                team_cancel(team);
        uint64_t runs = reply.runs;
        reply = *(struct reply *)bytes.data;
        reply.runs += runs;
        struct pool pool = {0};
        struct reader reports = {bytes.data + sizeof reply + reply.record_bytes,
                                 reply.report_bytes};
        struct report report;
        if (!*has_shown_failure && report_unpack(&reports, &pool, &report)) {
            fprintf(stderr, "shoal: warning: %s", report.text);
            *has_shown_failure = true;
        }
        pool_free(&pool);
        buffer_free(&bytes);
    }
    return reply;
}

/* Times ever larger samples. If even the first outlasts our patience, the time is a lower bound. A
 * user's simulator gets longer, as its first run includes its start. */
static double seconds_per_run(const struct plan *plan, enum isa isa, bool *is_bound)
{
    struct team *team = team_start(plan, isa, 0, 1);
    uint64_t least_batch = worker_least_batch(plan, isa);
    double start = clock_seconds();
    double enough = plan->study->isolated ? 5 * ENOUGH_SECONDS : ENOUGH_SECONDS;
    double seconds = PATIENCE_SECONDS / (double)least_batch;
    bool has_shown_failure = false;
    *is_bound = true;
    for (uint64_t runs = least_batch, last = 0; clock_seconds() - start < enough && runs < 1 << 18;
         runs *= 4) {
        team_give(team, spread_bundle(plan, runs, least_batch));
        struct reply reply = await_reply(team, start + PATIENCE_SECONDS, &has_shown_failure);
        if (reply.runs <= last)
            break;
        seconds = reply.seconds / (double)reply.runs;
        last = reply.runs;
        *is_bound = false;
    }
    team_finish(team);
    return seconds;
}

static void print_points(const struct plan *plan)
{
    printf("points   %" PRIu64, plan->point_count);
    const char *before = " (";
    if (plan->experiment.has_cases) {
        printf("%s%d case%s", before, plan->experiment.case_count,
               plan->experiment.case_count == 1 ? "" : "s");
        before = " x ";
    }
    for (int i = 0; i < plan->sweep_count; i++, before = " x ")
        printf("%s%d %s", before, plan->sweeps[i].value->count,
               plan->study->parameters[plan->sweeps[i].parameter].name);
    puts(before[1] == 'x' ? ")" : "");
    for (int i = 0; i < plan->factor_count; i++)
        printf("%s%s%s",
               i                            ? ", "
               : plan->experiment.objective ? "varied   "
                                            : "sampled  ",
               plan->factors[i].name, i == plan->factor_count - 1 ? "\n" : "");
}

static void print_costs(const struct plan *plan, struct request *request)
{
    const char *at_most = plan->needs.stops_early || plan->needs.preliminary_runs ? "at most " : "";
    uint64_t runs = plan->point_count * plan->settings->runs;
    for (uint64_t point = 0; plan->needs.preliminary_runs && point < plan->point_count; point++)
        runs += inputs_are_searched(plan, point) ? plan->needs.preliminary_runs : 0;
    printf("runs     %s%" PRIu64 " (%" PRIu64 " a point)\n", at_most, runs,
           plan->settings->runs + plan->needs.preliminary_runs);
    if (plan->needs.understood)
        printf("         %s\n", plan->needs.understood);
    if (plan->simulation_count > 1)
        printf("         each simulated %d times, for the sensitivity\n", plan->simulation_count);
    printf("output   %sabout %s, and a journal of %s while it runs\n", at_most,
           file_size_text(&request->pool, result_size(plan)),
           file_size_text(&request->pool, journal_size(plan)));
    fflush(stdout);

    bool is_bound;
    double seconds = (double)runs * seconds_per_run(plan, request->isa, &is_bound);
    int cores = cores_usable();
    printf("time     %s%s %s on one core (%s)", is_bound ? "" : at_most,
           is_bound ? "more than" : "about", span_text(seconds).text,
           request->provenance.instruction_set);
    if (cores > 1)
        printf(", %s on these %d", span_text(seconds / cores).text, cores);
    putchar('\n');
}

bool campaign_check(struct request *request, struct error *error)
{
    struct plan plan = {0};
    bool valid = request_plan(request, NULL, &plan, error);
    if (valid) {
        printf("%s is valid\nstudy    %s\n", plan.input.path, plan.study->name);
        print_points(&plan);
        draws_print(&plan, "         ");
        print_costs(&plan, request);
    }
    plan_free(&plan);
    return valid;
}
