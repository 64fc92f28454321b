/* Words the report of a failed run, and packs it with its folder. */
#include "src/runs/report.h"

#include "src/base/text.h"
#include "src/base/tree.h"
#include "src/study/status.h"

#include <inttypes.h>

enum { FOLDER_MEGABYTES = 16 };

void report_pack(const struct plan *plan, const struct failed_run *failed, struct buffer *bytes)
{
    struct buffer text = {0};
    bool is_preliminary = failed->run >= PRELIMINARY_RUN;
    uint64_t run = failed->run % PRELIMINARY_RUN;
    buffer_print(&text, "%s in %srun %" PRIu64 "%s", status_names[failed->status],
                 failed->is_extra ? "an extra simulation of "
                 : is_preliminary ? "search "
                                  : "",
                 run, plan->point_count > 1 ? " at " : "");
    if (plan->point_count > 1)
        plan_describe_point(plan, failed->point, &text);
    buffer_print(&text, "\n");
    text_indent(&text, failed->why);

    struct buffer folder = {0};
    if (failed->folder && !tree_pack(failed->folder, FOLDER_MEGABYTES << 20, &folder))
        buffer_print(&text, "    Not all of its folder could be copied; the limit is %d MB.\n",
                     FOLDER_MEGABYTES);
    struct buffer name = {0};
    if (plan->point_count > 1)
        buffer_print(&name, "point-%" PRIu64 "-", failed->point);
    buffer_print(&name, "run-%" PRIu64 "%s", run,
                 failed->is_extra ? "-extra"
                 : is_preliminary ? "-search"
                                  : "");

    buffer_put_number(bytes, failed->status);
    struct buffer *parts[] = {&text, &name, &folder};
    for (int i = 0; i < COUNT_OF(parts); i++) {
        buffer_put_bytes(bytes, buffer_text(parts[i]), parts[i]->size);
        buffer_free(parts[i]);
    }
}

bool report_unpack(struct reader *reader, struct pool *pool, struct report *report)
{
    *report = (struct report){(enum run_status)reader_number(reader)};
    report->text = reader_bytes(reader, pool, NULL);
    report->folder_name = reader_bytes(reader, pool, NULL);
    report->folder.data = reader_bytes(reader, pool, &report->folder.left);
    return !reader->broken;
}
