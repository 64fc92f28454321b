/* Prints a summary. An unfinished campaign's journal is first written out as a temporary result. */
#include "src/base/files.h"
#include "src/campaign/campaign.h"
#include "src/campaign/request.h"
#include "src/plan/identity.h"
#include "src/result/write.h"
#include "src/summary/print.h"

#include <errno.h>
#include <unistd.h>

static bool plan_of_journal(const struct request *request, struct journal *journal,
                            struct plan *plan, struct error *error)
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

static bool print_so_far(struct request *request, const struct journal *journal,
                         enum summary_style style, struct error *error)
{
    const char *scratch = getenv("TMPDIR");
    char *folder =
        pool_print(&request->pool, "%s/shoal-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    if (!mkdtemp(folder))
        return fail(error, "%s: cannot make a temporary folder: %s; set TMPDIR", folder,
                    strerror(errno));
    const char *path = pool_print(&request->pool, "%s/partial.nc", folder);
    struct schedule schedule;
    bool printed = schedule_create(&schedule, journal, request->isa, error) &&
                   result_write(path,
                                &(struct result_source){journal, request->isa, &request->provenance,
                                                        schedule.stages, true},
                                error) &&
                   summary_print(path, style, error);
    schedule_free(&schedule);
    unlink(path);
    rmdir(folder);
    return printed;
}

static bool summarise_journal(struct request *request, const char *path, enum summary_style style,
                              struct error *error)
{
    struct journal journal;
    struct plan plan = {0};
    if (!journal_open(&journal, path, false, error))
        return false;
    bool printed = plan_of_journal(request, &journal, &plan, error) &&
                   print_so_far(request, &journal, style, error);
    journal_close(&journal);
    plan_free(&plan);
    return printed;
}

bool campaign_summarise(struct request *request, struct error *error)
{
    if (request->as_csv && request->as_json)
        return refuse(error, "choose one of --csv and --json");
    enum summary_style style = request->as_csv    ? SUMMARY_CSV
                               : request->as_json ? SUMMARY_JSON
                                                  : SUMMARY_TEXT;
    const char *path = request->paths[0];
    const char *suffix = strrchr(path, '.');
    if (suffix && strcmp(suffix, ".journal") == 0)
        return summarise_journal(request, path, style, error);

    const char *journal = campaign_journal_path(&request->pool, path);
    if (file_exists(journal) && !file_exists(path))
        return summarise_journal(request, journal, style, error);
    if (file_exists(journal))
        notice("an unfinished campaign is to replace this result; give %s to see that one",
               journal);
    return summary_print(path, style, error);
}
