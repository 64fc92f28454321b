/* Runs a campaign over the ranks of a job. */
#include "src/base/clock.h"
#include "src/base/files.h"
#include "src/base/text.h"
#include "src/campaign/campaign.h"
#include "src/campaign/request.h"
#include "src/driver/cores.h"
#include "src/driver/driver.h"
#include "src/mpi/cluster.h"
#include "src/plan/identity.h"
#include "src/summary/print.h"

#include <inttypes.h>
#include <stdio.h>

struct job {
    struct request *request;
    bool quiet;
    struct plan plan;
    struct campaign campaign; /* on rank 0, as are the rest */
    struct schedule schedule;
    struct pace pace;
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

static bool open_on_rank_0(struct job *job, struct error *error)
{
    struct request *request = job->request;
    const char *block_runs = getenv("SHOAL_BLOCK_RUNS");
    if (block_runs && *block_runs && !text_whole_number(block_runs, &job->pace.fixed_size))
        return refuse(error, "SHOAL_BLOCK_RUNS=%s: write a whole number of runs", block_runs);
    job->campaign = (struct campaign){&job->plan, request->isa,
                                      request->output ? request->output : default_output(request),
                                      request->force, job->quiet};
    return request_plan(request, &job->plan, error) && campaign_open(&job->campaign, error) &&
           (job->campaign.already_finished ||
            schedule_create(&job->schedule, &job->campaign.journal, request->isa, error));
}

/* Sends the input to the other ranks, unless there is nothing to do. */
static bool share_plan(struct job *job, struct error *error)
{
    struct buffer bytes = {0};
    if (cluster_rank() == 0 && cluster_size() > 1 && !job->campaign.already_finished)
        input_pack(&job->plan.input, &bytes);
    cluster_broadcast(&bytes);
    bool shared = true;
    if (cluster_rank() != 0) {
        job->campaign.already_finished = bytes.size == 0;
        shared = bytes.size == 0 ||
                 (input_unpack(&job->plan.input, &(struct reader){bytes.data, bytes.size}) &&
                  plan_create(&job->plan, job->request->studies, job->request->shard, error));
    }
    buffer_free(&bytes);
    return cluster_agree(shared, error);
}

static void announce(const struct job *job)
{
    const struct schedule *schedule = &job->schedule;
    const struct provenance *provenance = &job->request->provenance;
    notice("%s: %s%" PRIu64 " runs over %" PRIu64
           " point%s, on %d rank%s and %d thread%s in all (%s)",
           job->plan.study->name, schedule->stager ? "at least " : "", schedule->total,
           job->plan.point_count, job->plan.point_count == 1 ? "" : "s", provenance->ranks,
           provenance->ranks == 1 ? "" : "s", job->pace.all_threads,
           job->pace.all_threads == 1 ? "" : "s", provenance->instruction_set);
    if (schedule->done > 0)
        notice("resuming: %" PRIu64 " runs are already done", schedule->done);
}

static bool lead(struct job *job, struct team *team, struct error *error)
{
    struct provenance *provenance = &job->request->provenance;
    struct schedule *schedule = &job->schedule;
    uint64_t done_before = schedule->done;
    job->pace.least_batch = worker_least_batch(&job->plan, job->request->isa);
    job->pace.deadline = provenance->started + job->request->time_limit;
    job->pace.quiet = job->quiet;
    for (int rank = 0; rank < cluster_size(); rank++)
        job->pace.all_threads += job->pace.threads[rank];
    if (!job->quiet)
        announce(job);
    if (!driver_coordinate(schedule, &job->campaign.journal, team, &job->pace, error) ||
        !campaign_finish(&job->campaign, schedule, provenance, error))
        return false;
    if (job->quiet)
        return true;
    notice("%" PRIu64 " runs in %s; wrote %s", schedule->done - done_before,
           span_text(clock_seconds() - provenance->started).text, job->campaign.output);
    return summary_print(job->campaign.output, SUMMARY_HEADLINES, error);
}

/* The other ranks stay until the result is written: a launcher ends a job once one rank fails. */
static bool compute(struct job *job, struct error *error)
{
    struct request *request = job->request;
    int threads = cores_choose_threads(request->threads, !job->quiet);
    int *all = cluster_gather(&threads, sizeof threads);
    request->provenance.ranks = cluster_size();
    request->provenance.threads = threads;
    job->pace.threads = all;

    const char *identity = identity_of(&job->plan, job->plan.shard, &request->pool);
    struct team *team =
        team_start(&job->plan, request->isa, record_checksum(identity, strlen(identity)), threads);
    if (cluster_rank() != 0) {
        error->status = driver_serve(team);
    } else {
        error->status = lead(job, team, error) ? EXIT_DONE : error->status;
        driver_dismiss(error->status);
    }
    team_finish(team);
    free(all);
    return error->status == EXIT_DONE;
}

bool campaign_run(struct request *request, struct error *error)
{
    struct job job = {request, request->quiet};
    bool done = cluster_agree(cluster_rank() != 0 || open_on_rank_0(&job, error), error) &&
                share_plan(&job, error) && (job.campaign.already_finished || compute(&job, error));
    if (done && job.campaign.already_finished && cluster_rank() == 0)
        notice("%s is already finished; `shoal summary` shows it, and more runs would extend it",
               job.campaign.output);
    if (!done && error->status == EXIT_STOPPED && cluster_rank() == 0)
        driver_describe_stop(&job.schedule, error);
    schedule_free(&job.schedule);
    campaign_close(&job.campaign);
    plan_free(&job.plan);
    return done;
}
