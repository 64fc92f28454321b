/* Runs a campaign over the ranks of a job. */
#include "src/base/clock.h"
#include "src/base/files.h"
#include "src/base/stop.h"
#include "src/base/text.h"
#include "src/campaign/campaign.h"
#include "src/campaign/claim.h"
#include "src/campaign/request.h"
#include "src/campaign/terms.h"
#include "src/driver/cores.h"
#include "src/driver/driver.h"
#include "src/driver/job.h"
#include "src/mpi/cluster.h"
#include "src/plan/identity.h"
#include "src/summary/print.h"

#include <inttypes.h>
#include <unistd.h>

struct job {
    struct request *request;
    struct plan plan;
    struct campaign campaign; /* on rank 0, as are the rest */
    struct schedule schedule;
    struct pace pace;
    const char *mark; /* see claim_output */
};

/* The experiment's name with .nc, in the current folder. */
static const char *default_output(struct request *request)
{
    const char *path = request->paths[0];
    const char *name = path + strlen(file_folder(&request->pool, path));
    const char *dot = strrchr(name, '.');
    int length = (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name));
    if (request->shard.count > 1)
        return pool_print(&request->pool, "%.*s.shard-%d-of-%d.nc", length, name,
                          request->shard.index, request->shard.count);
    return pool_print(&request->pool, "%.*s.nc", length, name);
}

static bool read_on_rank_0(struct job *job, struct error *error)
{
    const char *block_runs = getenv("SHOAL_BLOCK_RUNS");
    if (block_runs && *block_runs && !text_whole_number(block_runs, &job->pace.fixed_size))
        return refuse(error, "SHOAL_BLOCK_RUNS=%s: write a whole number of runs", block_runs);
    struct request *request = job->request;
    const char *stored;
    if (!campaign_stored_identity(request->output, request->force, &request->pool, &stored,
                                  error) ||
        !request_plan(request, stored, &job->plan, error))
        return false;
    identity_tell_of_release(&job->plan, request->output);
    if (request->retry_failed && !job->plan.study->isolated)
        return refuse(error,
                      "--retry-failed is for Python models and model files; a run of %s would "
                      "fail again in the same way",
                      job->plan.study->name);
    return !request->retry_failed || job->plan.settings->store == STORE_RUNS ||
           refuse(error,
                  "--retry-failed needs store = runs: a summary does not say which runs failed");
}

/* Makes the plan from rank 0's input, and holds this rank's terms against rank 0's. */
static bool follow(struct job *job, struct reader reader, struct error *error)
{
    struct request *request = job->request;
    const char *theirs = reader_bytes(&reader, &request->pool, NULL);
    const char *theirs_without_plan = reader_bytes(&reader, &request->pool, NULL);
    job->plan.input.as_release_1 = reader_number(&reader);
    bool has_plan =
        (input_unpack(&job->plan.input, &reader) || refuse(error, "cannot read rank 0's input")) &&
        plan_create(&job->plan, request->studies, request->shard, error);
    const char *own = terms_of(request, has_plan ? &job->plan : NULL, &request->pool);
    if (strcmp(own, has_plan ? theirs : theirs_without_plan) == 0)
        return has_plan;
    error_set(error, EXIT_BAD_INPUT, "differs from %s: ", cluster_name(0).text);
    identity_explain(own, has_plan ? theirs : theirs_without_plan, error);
    error_append(error, ". Give every rank the same arguments, shoal and plugin");
    return false;
}

static bool share_plan(struct job *job, struct error *error)
{
    if (cluster_size() == 1)
        return true;
    struct buffer bytes = {0};
    if (cluster_rank() == 0) {
        const char *terms = terms_of(job->request, &job->plan, &job->request->pool);
        const char *without_plan = terms_of(job->request, NULL, &job->request->pool);
        buffer_put_bytes(&bytes, terms, strlen(terms));
        buffer_put_bytes(&bytes, without_plan, strlen(without_plan));
        buffer_put_number(&bytes, job->plan.input.as_release_1);
        input_pack(&job->plan.input, &bytes);
    }
    struct reader reader = job_broadcast(bytes);
    return job_agree(cluster_rank() == 0 || follow(job, reader, error), error);
}

static bool open_files(struct job *job, struct error *error)
{
    struct request *request = job->request;
    job->campaign = (struct campaign){&job->plan,     request->isa,   request->output,
                                      request->force, request->quiet, request->retry_failed};
    return claim_output(request->output, &request->pool, &job->mark, error) &&
           campaign_open(&job->campaign, error) &&
           (job->campaign.already_finished ||
            schedule_create(&job->schedule, &job->campaign.journal, request->isa, error));
}

static void announce(const struct job *job)
{
    const struct schedule *schedule = &job->schedule;
    const struct provenance *provenance = &job->request->provenance;
    notice(
        "%s: %s%" PRIu64 " runs over %" PRIu64 " point%s, on %d rank%s and %d thread%s in all (%s)",
        job->plan.study->name,
        schedule->foreseen            ? "up to "
        : job->plan.needs.stops_early ? "at least "
                                      : "",
        schedule->total + schedule->foreseen, job->plan.point_count,
        job->plan.point_count == 1 ? "" : "s", provenance->ranks, provenance->ranks == 1 ? "" : "s",
        job->pace.all_threads, job->pace.all_threads == 1 ? "" : "s", provenance->instruction_set);
    if (job->plan.needs.understood)
        notice("%s", job->plan.needs.understood);
    if (schedule->done > 0 && !job->campaign.judges_again)
        notice("resuming: %" PRIu64 " runs are already done", schedule->done);
}

static bool lead(struct job *job, struct team *team, struct error *error)
{
    struct request *request = job->request;
    struct provenance *provenance = &request->provenance;
    struct schedule *schedule = &job->schedule;
    uint64_t done_before = schedule->done;
    job->pace.least_batch = worker_least_batch(&job->plan, request->isa);
    job->pace.deadline = provenance->started + request->time_limit;
    job->pace.quiet = request->quiet;
    for (int rank = 0; rank < cluster_size(); rank++)
        job->pace.all_threads += job->pace.threads[rank];
    if (!request->quiet)
        announce(job);
    if (!driver_coordinate(schedule, &job->campaign.journal, team, &job->pace, error) ||
        !campaign_finish(&job->campaign, schedule, provenance, error))
        return false;
    if (request->quiet) /* opening it again would take a tenth of a short campaign's time */
        return !job->campaign.has_warnings || summary_warn(request->output, error);
    notice("%" PRIu64 " runs in %s; wrote %s", schedule->done - done_before,
           span_text(clock_seconds() - provenance->started).text, request->output);
    return summary_print(request->output, (struct summary_request){SUMMARY_HEADLINES}, error);
}

static bool open_and_lead(struct job *job, struct team *team, struct error *error)
{
    if (!open_files(job, error))
        return false;
    if (!job->campaign.already_finished)
        return lead(job, team, error);
    notice("%s is already finished; `shoal summary` shows it, and more runs would extend it",
           job->request->output);
    return summary_warn(job->request->output, error);
}

/* The other ranks stay until the result is written: a launcher ends a job once one rank fails. */
static bool compute(struct job *job, struct error *error)
{
    struct request *request = job->request;
    int *threads = cores_choose_threads(request->threads, !request->quiet);
    int own_threads = threads[cluster_rank()] > 0 ? threads[cluster_rank()] : 1;
    request->provenance.ranks = cluster_size();
    request->provenance.threads = own_threads;
    job->pace.threads = threads;
    stop_on_signals(STOP_WHEN_ASKED);

    const char *identity = identity_of(&job->plan, job->plan.shard, &request->pool);
    struct team *team = team_start(&job->plan, request->isa,
                                   record_checksum(identity, strlen(identity)), own_threads);
    if (cluster_rank() != 0) {
        *error = (struct error){driver_serve(team)};
    } else {
        error->status = open_and_lead(job, team, error) ? EXIT_DONE : error->status;
        driver_dismiss(error->status);
        if (error->status == EXIT_STOPPED)
            driver_describe_stop(&job->schedule, error);
    }
    team_finish(team);
    free(threads);
    return error->status == EXIT_DONE;
}

bool campaign_run(struct request *request, struct error *error)
{
    struct job job = {request};
    if (!request->output)
        request->output = default_output(request);
    bool done = job_agree(cluster_rank() != 0 || read_on_rank_0(&job, error), error) &&
                share_plan(&job, error) && compute(&job, error);
    schedule_free(&job.schedule);
    campaign_close(&job.campaign);
    if (job.mark)
        unlink(job.mark);
    plan_free(&job.plan);
    return done;
}
