/* Finds an unfinished campaign's journal, and the experiment in it. */
#include "src/campaign/unfinished.h"

#include "src/base/files.h"
#include "src/campaign/campaign.h"
#include "src/methods/methods.h"
#include "src/plan/identity.h"

const char *unfinished_journal(const char *path, struct pool *pool)
{
    const char *suffix = strrchr(path, '.');
    if (suffix && strcmp(suffix, ".journal") == 0)
        return path;
    const char *journal = campaign_journal_path(pool, path);
    if (!file_exists(journal))
        return NULL;
    if (!file_exists(path))
        return journal;
    notice("an unfinished campaign is to replace this result; give %s to see that one", journal);
    return NULL;
}

bool unfinished_plan(const struct request *request, struct journal *journal, struct plan *plan,
                     struct error *error)
{
    const char *stored;
    struct shard shard;
    if (journal->opening.size == 0 ||
        !record_read_opening(&journal->opening, &stored, &shard, &plan->input))
        return refuse(error, "%s: holds no readable experiment yet; run the campaign to go on",
                      journal->path);
    if (!plan_create_stored(plan, request->studies, shard, stored, error))
        return locate(error, "%s: in its stored experiment, ", journal->path);
    if (!identity_check_model(plan, stored, journal->path, &plan->pool, error))
        return false;
    journal_attach(journal, plan, stored);
    return true;
}
