/* Prints a summary. An unfinished campaign's journal is first written out as a temporary result. */
#include "src/campaign/unfinished.h"
#include "src/driver/schedule.h"
#include "src/result/write.h"
#include "src/summary/print.h"

#include <errno.h>
#include <unistd.h>

static bool print_so_far(struct request *request, const struct journal *journal,
                         struct summary_request asked, struct error *error)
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
                   summary_print(path, asked, error);
    schedule_free(&schedule);
    unlink(path);
    rmdir(folder);
    return printed;
}

static bool summarise_journal(struct request *request, const char *path,
                              struct summary_request asked, struct error *error)
{
    struct journal journal;
    struct plan plan = {0};
    if (!journal_open(&journal, path, false, error))
        return false;
    bool printed = unfinished_plan(request, &journal, &plan, error) &&
                   print_so_far(request, &journal, asked, error);
    journal_close(&journal);
    plan_free(&plan);
    return printed;
}

bool campaign_summarise(struct request *request, struct error *error)
{
    if (request->as_csv && request->as_json)
        return refuse(error, "choose one of --csv and --json");
    struct summary_request asked = {request->as_csv    ? SUMMARY_CSV
                                    : request->as_json ? SUMMARY_JSON
                                                       : SUMMARY_TEXT,
                                    request->only_outputs, request->require};
    const char *path = request->paths[0];
    const char *journal = unfinished_journal(path, &request->pool);
    return journal ? summarise_journal(request, journal, asked, error)
                   : summary_print(path, asked, error);
}
