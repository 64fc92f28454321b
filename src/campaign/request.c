/* From a request to its plan. */
#include "src/campaign/request.h"

#include "src/experiment/override.h"
#include "src/methods/methods.h"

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
