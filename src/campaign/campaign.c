/* Compares an experiment with the result and journal that are already at its output. */
#include "src/campaign/campaign.h"

#include "src/base/files.h"
#include "src/base/text.h"
#include "src/journal/failures.h"
#include "src/plan/identity.h"
#include "src/result/read.h"
#include "src/result/write.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#define WAYS_OUT ". Choose another output with -o, or discard it with --force"

char *campaign_journal_path(struct pool *pool, const char *output)
{
    return pool_print(pool, "%s.journal", output);
}

bool campaign_stored_identity(const char *output, bool force, struct pool *pool,
                              const char **identity, struct error *error)
{
    if (!journal_peek(campaign_journal_path(pool, output), pool, identity, error))
        return false;
    if (*identity || force || !file_exists(output))
        return true;
    struct result *result = result_open(output, error);
    if (!result)
        return error->status != EXIT_FAILED;
    *identity = pool_print(pool, "%s", result_facts(result)->identity);
    result_close(result);
    return true;
}

static bool refuse_foreign(const struct campaign *campaign, const char *path, const char *identity,
                           struct error *error)
{
    error_set(error, EXIT_BAD_INPUT, "%s is from a different experiment: ", path);
    identity_explain(campaign->identity, identity, error);
    error_append(error, WAYS_OUT);
    return false;
}

static bool refuse_lowering(const struct campaign *campaign, const char *path, uint64_t runs,
                            struct error *error)
{
    return refuse(error,
                  "%s holds %" PRIu64 " runs a point, more than the %" PRIu64
                  " now asked for" WAYS_OUT,
                  path, runs, campaign->plan->settings->runs);
}

/* Whether the journal is of this campaign. Blocks say so themselves, should its opening be lost. */
static bool check_journal(struct campaign *campaign, size_t foreign_blocks, struct error *error)
{
    const struct journal *journal = &campaign->journal;
    if (journal->foreign)
        return refuse(error, "%s is in the way, and is not a Shoal journal" WAYS_OUT,
                      journal->path);
    struct input input = {0};
    struct shard shard;
    const char *identity = campaign->identity;
    if (journal->opening.size > 0)
        record_read_opening(&journal->opening, &identity, &shard, &input);
    bool holds_work = journal->entries.size > 0 || journal->damaged_places > 0;
    bool is_ours = strcmp(identity, campaign->identity) == 0 || !holds_work ||
                   refuse_foreign(campaign, journal->path, identity, error);
    input_free(&input);
    bool is_known = journal->opening.size > 0 || journal->run_end > 0 || foreign_blocks == 0;
    return is_ours &&
           (is_known ||
            refuse(error, "%s holds blocks of a different experiment" WAYS_OUT, journal->path));
}

static bool check_result(const struct campaign *campaign, const struct result *result,
                         struct error *error)
{
    const struct result_facts *facts = result_facts(result);
    if (campaign->from_shards)
        return refuse(error, "%s already exists" WAYS_OUT, facts->path);
    if (strcmp(facts->identity, campaign->identity) != 0)
        return refuse_foreign(campaign, facts->path, facts->identity, error);
    return facts->runs <= campaign->plan->settings->runs ||
           refuse_lowering(campaign, facts->path, facts->runs, error);
}

/* Leaves `result` NULL if there is none to build on. */
static bool find_result(const struct campaign *campaign, struct result **result,
                        struct error *error)
{
    if (campaign->force || !file_exists(campaign->output))
        return true;
    *result = result_open(campaign->output, error);
    if (!*result && error->status == EXIT_BAD_INPUT)
        error_append(error, WAYS_OUT);
    return *result && check_result(campaign, *result, error);
}

static bool check_room(struct campaign *campaign, const char *path, double needed,
                       struct error *error)
{
    double room = file_free_space(path);
    return needed <= room || refuse(error,
                                    "%s: the result and its journal need about %s more, but the "
                                    "disk has %s of space left; "
                                    "make room, lower runs or set store = summary",
                                    path, file_size_text(&campaign->pool, needed),
                                    file_size_text(&campaign->pool, room));
}

/* Where points stop early the sizes are only upper bounds, and prove nothing. A link may lead to
 * another disk than the journal's. */
static bool check_space(struct campaign *campaign, struct error *error)
{
    const struct plan *plan = campaign->plan;
    double journal = journal_size(plan) - (double)campaign->journal.end;
    if (plan->needs.stops_early)
        return true;
    if (campaign->file.target == campaign->output)
        return check_room(campaign, campaign->output, result_size(plan) + journal, error);
    return check_room(campaign, campaign->file.target, result_size(plan), error) &&
           check_room(campaign, campaign->journal.path, journal, error);
}

static void tell_of_damage(const struct journal *journal, size_t foreign_blocks)
{
    if (foreign_blocks > 0)
        notice("%s: left out %zu block%s that another build or experiment computed", journal->path,
               foreign_blocks, foreign_blocks == 1 ? "" : "s");
    if (journal->damaged_places > 0)
        notice("%s: checksums found damage in %d place%s; the blocks there are done again",
               journal->path, journal->damaged_places, journal->damaged_places == 1 ? "" : "s");
    if (journal->torn_bytes > 0)
        notice("%s: dropped a torn or damaged tail of %" PRIu64 " bytes", journal->path,
               journal->torn_bytes);
}

static bool has_other_requirements(const struct plan *plan, const struct result_facts *facts)
{
    const struct requirement *own = plan->experiment.requirements;
    int count = plan->experiment.requirement_count;
    bool differs = words_count(facts->requirements) != count;
    for (int i = 0; i < count && !differs; i++)
        differs = strcmp(own[i].name, facts->requirements[i]) != 0 ||
                  strcmp(own[i].text, facts->requirement_texts[i]) != 0;
    return differs;
}

static bool take_up(struct campaign *campaign, struct result *result, struct error *error)
{
    struct journal *journal = &campaign->journal;
    uint64_t runs = campaign->plan->settings->runs;
    size_t foreign_blocks = journal_attach(journal, campaign->plan, campaign->identity);
    bool is_ours = check_journal(campaign, foreign_blocks, error);
    bool is_extension = result && result_facts(result)->runs < runs;
    campaign->judges_again = result && has_other_requirements(campaign->plan, result_facts(result));
    if (result && !is_extension && !campaign->judges_again && !campaign->retry_failed &&
        !(is_ours && journal->has_retractions)) {
        campaign->already_finished = true;
        /* A kill just after the result appeared leaves the journal. */
        if (is_ours && journal->run_end <= runs && replace_sync_name(campaign->file.target))
            journal_remove(journal);
        return true;
    }

    /* --force discards only what cannot be used, so that the same command still resumes. */
    bool usable = is_ours && (journal->run_end <= runs ||
                              refuse_lowering(campaign, journal->path, journal->run_end, error));
    if (!usable && !campaign->force)
        return false;
    bool afresh = !usable || campaign->from_shards || journal->entries.size == 0;
    if (usable)
        tell_of_damage(journal, foreign_blocks);
    if (afresh && !replace_share_access(&campaign->file, journal->descriptor))
        return file_fail(journal->path, "write", errno, error);
    if (!check_space(campaign, error) || !journal_begin(journal, campaign->identity, afresh, error))
        return false;
    if (is_extension && !campaign->quiet)
        notice("extending %s from %" PRIu64 " to %" PRIu64 " runs a point", campaign->output,
               result_facts(result)->runs, runs);
    if (campaign->judges_again && !campaign->quiet)
        notice("the requirements have changed, so the runs in %s are judged again",
               campaign->output);
    return !result || result_import(result, journal, campaign->isa, error);
}

/* A finished result that has no such runs is left as it is. */
static bool retry_failed(struct campaign *campaign, const struct result *result,
                         struct error *error)
{
    struct journal *journal = &campaign->journal;
    uint64_t count;
    if (!failures_retract(journal, &count, error))
        return false;
    if (!campaign->quiet)
        notice("%" PRIu64 " failed run%s to be tried again", count, count == 1 ? " is" : "s are");
    campaign->already_finished = result && !journal->has_retractions && !campaign->judges_again &&
                                 result_facts(result)->runs == campaign->plan->settings->runs;
    if (campaign->already_finished)
        journal_remove(journal);
    return true;
}

bool campaign_open(struct campaign *campaign, struct error *error)
{
    campaign->identity = identity_of(campaign->plan, campaign->plan->shard, &campaign->pool);
    const char *path = campaign_journal_path(&campaign->pool, campaign->output);
    campaign->has_journal =
        replace_prepare(campaign->output, &campaign->pool, &campaign->file, error) &&
        journal_open(&campaign->journal, path, true, error);
    if (campaign->has_journal) /* a kill may have left it, and it takes room */
        unlink(campaign->file.temporary);
    struct result *result = NULL;
    bool opened = campaign->has_journal && find_result(campaign, &result, error) &&
                  take_up(campaign, result, error) &&
                  (!campaign->retry_failed || retry_failed(campaign, result, error));
    result_close(result);
    return opened;
}

bool campaign_finish(struct campaign *campaign, const struct schedule *schedule,
                     const struct provenance *provenance, struct error *error)
{
    struct result_source source = {&campaign->journal, campaign->isa, provenance, schedule->stages,
                                   .has_warnings = &campaign->has_warnings};
    if (result_write(campaign->output, &source, error)) {
        journal_remove(&campaign->journal);
        return true;
    }
    if (journal_sync(&campaign->journal, error) && error->status == EXIT_FAILED)
        error_append(error,
                     "; the runs are kept in %s, so put that right and run the same command again",
                     campaign->journal.path);
    return false;
}

void campaign_close(struct campaign *campaign)
{
    struct journal *journal = &campaign->journal;
    if (campaign->has_journal && journal->end == 0 && journal->torn_bytes == 0)
        journal_remove(journal); /* made only for its lock */
    if (campaign->has_journal)
        journal_close(journal);
    pool_free(&campaign->pool);
}
