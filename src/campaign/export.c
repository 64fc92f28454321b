/* Writes a result's runs to standard output, or to a file that is whole or absent. */
#include "src/base/files.h"
#include "src/base/stop.h"
#include "src/campaign/campaign.h"
#include "src/campaign/request.h"
#include "src/summary/print.h"

static bool print_runs(const void *path, FILE *to, struct error *error)
{
    return summary_export(path, to, error);
}

bool campaign_export(struct request *request, struct error *error)
{
    const char *path = request->paths[0];
    if (!file_exists(path) && file_exists(campaign_journal_path(&request->pool, path)))
        return refuse(error, "%s is not finished yet; run its campaign again to go on", path);
    if (!request->output)
        return summary_export(path, stdout, error);
    stop_on_signals(STOP_WHEN_ASKED);
    return request_check_output(request, error) &&
           request_write_text(request, print_runs, path, error);
}
