/* From a request to its plan. */
#include "src/campaign/request.h"

#include "src/base/files.h"
#include "src/base/replace.h"
#include "src/campaign/campaign.h"
#include "src/experiment/override.h"
#include "src/methods/methods.h"

#include <errno.h>

bool request_plan(const struct request *request, const char *stored, struct plan *plan,
                  struct error *error)
{
    if (!input_read(&plan->input, request->paths[0], error))
        return false;
    for (int i = 0; i < request->assignment_count; i++)
        if (!input_override(&plan->input, request->studies, request->assignments[i],
                            request->assignment_flags[i], error))
            return false;
    return plan_create_stored(plan, request->studies, request->shard, stored, error) &&
           plan_validate(plan, error);
}

bool request_may_write(struct request *request, struct error *error)
{
    struct replacement file;
    return replace_prepare(request->output, &request->pool, &file, error) &&
           (request->force || !file_exists(request->output) ||
            refuse(error, "%s already exists; choose another with -o, or replace it with --force",
                   request->output));
}

bool request_check_output(struct request *request, struct error *error)
{
    const char *own_journal = campaign_journal_path(&request->pool, request->paths[0]);
    const char *new_journal = campaign_journal_path(&request->pool, request->output);
    if (file_same(request->output, request->paths[0]) || file_same(request->output, own_journal) ||
        file_same(new_journal, own_journal) || file_same(new_journal, request->paths[0]))
        return refuse(error,
                      "%s is the result itself, or its journal; choose another output with -o",
                      request->output);
    return request_may_write(request, error);
}

static bool print_into(const struct replacement *file, text_printer *print, const void *data,
                       struct error *error)
{
    FILE *to = fopen(file->temporary, "we");
    if (!to)
        return file_fail(file->path, "write", errno, error);
    bool printed = print(data, to, error);
    bool written = !ferror(to);
    written &= fclose(to) == 0;
    return printed && (written || file_fail(file->path, "write", errno, error));
}

bool request_write_text(struct request *request, text_printer *print, const void *data,
                        struct error *error)
{
    struct replacement file;
    if (!replace_prepare(request->output, &request->pool, &file, error) ||
        !replace_begin(&file, error))
        return false;
    if (print_into(&file, print, data, error) && replace_finish(&file, error))
        return true;
    remove(file.temporary);
    return false;
}
