/* Writes a result's runs to standard output, or to a file that is whole or absent. */
#include "src/base/files.h"
#include "src/base/stop.h"
#include "src/campaign/campaign.h"
#include "src/campaign/request.h"
#include "src/summary/print.h"

#include <errno.h>
#include <unistd.h>

static bool write_file(const char *result, const struct replacement *file, struct error *error)
{
    FILE *to = fopen(file->temporary, "we");
    if (!to)
        return file_fail(file->path, "write", errno, error);
    bool exported = summary_export(result, to, error);
    int fault = ferror(to) ? errno : 0;
    if (fclose(to) != 0 && !fault)
        fault = errno;
    return exported && (!fault || file_fail(file->path, "write", fault, error));
}

bool campaign_export(struct request *request, struct error *error)
{
    const char *path = request->paths[0];
    if (!file_exists(path) && file_exists(campaign_journal_path(&request->pool, path)))
        return refuse(error, "%s is not finished yet; run its campaign again to go on", path);
    if (!request->output)
        return summary_export(path, stdout, error);
    struct replacement file;
    stop_on_signals(STOP_WHEN_ASKED);
    if (!request_check_output(request, &file, error) || !replace_begin(&file, error))
        return false;
    if (write_file(path, &file, error) && replace_finish(&file, error))
        return true;
    unlink(file.temporary);
    return false;
}
