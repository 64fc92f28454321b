/* Merging pours each shard into a journal in turn, then writes the result as one job would. */
#include "src/base/stop.h"
#include "src/campaign/campaign.h"
#include "src/campaign/request.h"
#include "src/plan/identity.h"
#include "src/result/read.h"
#include "src/summary/print.h"

#include <inttypes.h>

enum { NAMED_SHARD_LIMIT = 20 };

struct merger {
    struct request *request;
    const struct plan *first; /* the first shard's, which the others must match */
    const char **paths;       /* by shard */
    struct error *error;
};

static bool check_shard(struct merger *merger, const struct result_facts *facts)
{
    struct shard shard = {facts->shard.index, merger->first->shard.count};
    const char *expected = identity_of(merger->first, shard, &merger->request->pool);
    if (strcmp(expected, facts->identity) != 0 || facts->shard.count != shard.count) {
        error_set(merger->error, EXIT_BAD_INPUT,
                  "%s is foreign, not a shard of the campaign of %s: ", facts->path,
                  merger->request->paths[0]);
        identity_explain(facts->identity, expected, merger->error);
        return false;
    }
    if (merger->paths[shard.index])
        return refuse(merger->error, "shard %d/%d is given twice, as %s and as %s", shard.index,
                      shard.count, merger->paths[shard.index], facts->path);
    merger->paths[shard.index] = facts->path;
    return true;
}

static bool check_shards(struct merger *merger)
{
    for (int i = 0; i < merger->request->path_count; i++) {
        struct result *result = result_open(merger->request->paths[i], merger->error);
        bool fits = result && check_shard(merger, result_facts(result));
        result_close(result);
        if (!fits)
            return false;
    }
    int missing = 0;
    int count = merger->first->shard.count;
    error_set(merger->error, EXIT_BAD_INPUT, "missing:");
    for (int i = 0; i < count; i++)
        if (!merger->paths[i] && missing++ < NAMED_SHARD_LIMIT)
            error_append(merger->error, "%s shard %d/%d", missing > 1 ? "," : "", i, count);
    if (missing > NAMED_SHARD_LIMIT)
        error_append(merger->error, " and %d more", missing - NAMED_SHARD_LIMIT);
    error_append(merger->error, "; run each with --shard I/%d, and merge them all at once", count);
    return missing == 0;
}

static bool pour(struct merger *merger, struct campaign *campaign)
{
    for (int i = 0; i < merger->first->shard.count; i++) {
        struct result *result = result_open(merger->paths[i], merger->error);
        bool imported =
            result && result_import(result, &campaign->journal, campaign->isa, merger->error);
        result_close(result);
        if (!imported)
            return false;
    }
    struct schedule schedule;
    bool written =
        schedule_create(&schedule, &campaign->journal, campaign->isa, merger->error) &&
        (schedule.done == schedule.total ||
         refuse(merger->error, "the shards lack %" PRIu64 " of their runs; was one of them edited?",
                schedule.total - schedule.done)) &&
        campaign_finish(campaign, &schedule, &merger->request->provenance, merger->error);
    schedule_free(&schedule);
    return written;
}

static bool merge(struct merger *merger)
{
    struct request *request = merger->request;
    struct plan whole = *merger->first;
    whole.shard = UNSHARDED;
    struct campaign campaign = {&whole,         request->isa,   request->output,
                                request->force, request->quiet, .from_shards = true};
    stop_on_signals(STOP_WHEN_ASKED);
    bool merged = campaign_open(&campaign, merger->error) && pour(merger, &campaign);
    if (merged && !campaign.quiet)
        notice("merged %d shards into %s", merger->first->shard.count, request->output);
    if (!merged && merger->error->status == EXIT_STOPPED)
        error_set(merger->error, EXIT_STOPPED,
                  "shoal: stopped; run the same command again to merge");
    campaign_close(&campaign);
    return merged && summary_warn(request->output, merger->error);
}

bool campaign_merge(struct request *request, struct error *error)
{
    struct result *first = result_open(request->paths[0], error);
    struct merger merger = {request, first ? result_plan(first, request->studies, error) : NULL,
                            .error = error};
    if (merger.first)
        merger.paths = pool_allocate(&request->pool, merger.first->shard.count, sizeof(char *));
    bool merged = merger.first &&
                  identity_check_model(merger.first, result_facts(first)->identity,
                                       request->paths[0], &request->pool, error) &&
                  check_shards(&merger) && merge(&merger);
    result_close(first);
    return merged;
}
