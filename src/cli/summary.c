/* shoal summary. An unfinished campaign's journal is first written out as a temporary result. */
#include "src/summary/print.h"

#include "src/base/files.h"
#include "src/cli/commands.h"
#include "src/driver/campaign.h"
#include "src/plan/identity.h"
#include "src/result/write.h"

#include <errno.h>
#include <unistd.h>

static bool plan_of_journal(struct journal *journal, struct plan *plan, struct error *error)
{
    const char *stored;
    struct shard shard;
    if (journal->opening.size == 0 ||
        !record_read_opening(&journal->opening, &stored, &shard, &plan->input))
        return refuse(error, "%s: holds no readable experiment yet; run the campaign to go on",
                      journal->path);
    if (!plan_create(plan, shard, error))
        return locate(error, "%s: in its stored experiment, ", journal->path);
    if (!identity_check_model(plan, stored, journal->path, &plan->pool, error))
        return false;
    journal_attach(journal, plan, stored);
    return true;
}

static bool print_so_far(struct options *options, const struct journal *journal,
                         enum summary_style style, struct error *error)
{
    const char *scratch = getenv("TMPDIR");
    char *folder =
        pool_print(&options->pool, "%s/shoal-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    if (!mkdtemp(folder))
        return fail(error, "%s: cannot make a temporary folder: %s; set TMPDIR", folder,
                    strerror(errno));
    const char *path = pool_print(&options->pool, "%s/partial.nc", folder);
    struct schedule schedule;
    bool printed = schedule_create(&schedule, journal, options->isa, error) &&
                   result_write(path,
                                &(struct result_source){journal, options->isa, &options->provenance,
                                                        schedule.reached, true},
                                error) &&
                   summary_print(path, style, error);
    schedule_free(&schedule);
    unlink(path);
    rmdir(folder);
    return printed;
}

static bool summarise_journal(struct options *options, const char *path, enum summary_style style,
                              struct error *error)
{
    struct journal journal;
    struct plan plan = {0};
    if (!journal_open(&journal, path, false, error))
        return false;
    bool printed =
        plan_of_journal(&journal, &plan, error) && print_so_far(options, &journal, style, error);
    journal_close(&journal);
    plan_free(&plan);
    return printed;
}

bool command_summary(struct options *options, struct error *error)
{
    if (options->given & OPTION_CSV && options->given & OPTION_JSON)
        return refuse(error, "choose one of --csv and --json");
    enum summary_style style = options->given & OPTION_CSV    ? SUMMARY_CSV
                               : options->given & OPTION_JSON ? SUMMARY_JSON
                                                              : SUMMARY_TEXT;
    const char *path = options->operands[0];
    const char *suffix = strrchr(path, '.');
    if (suffix && strcmp(suffix, ".journal") == 0)
        return summarise_journal(options, path, style, error);

    const char *journal = campaign_journal_path(&options->pool, path);
    if (file_exists(journal) && !file_exists(path))
        return summarise_journal(options, journal, style, error);
    if (file_exists(journal))
        notice("an unfinished campaign is to replace this result; give %s to see that one",
               journal);
    return summary_print(path, style, error);
}
