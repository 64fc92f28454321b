/* shoal studies, and shoal describe */
#include "src/base/text.h"
#include "src/cli/commands.h"
#include "src/registry/field_text.h"
#include "src/study/find.h"

#include <stdio.h>

bool command_studies(struct request *request, struct error *error)
{
    (void)error;
    for (const struct study *const *study = request->studies; *study; study++)
        printf("%-14s %s\n", (*study)->name, (*study)->help);
    return true;
}

bool command_describe(struct request *request, struct error *error)
{
    const struct study *study;
    if (!study_find(request->studies, request->paths[0], &study, error))
        return false;
    printf("# Study %s: %s.\n"
           "# Every parameter is at its default. A number may also be a sweep, as in sweep(1, 2, "
           "5) or\n"
           "# linspace(0, 1, 11), or a distribution, as in uniform(0, 1) or normal(5, 0.1).\n\n"
           "[experiment]\nstudy = %s\nruns = 100\nseed = 1\n\n[parameters]\n",
           study->name, study->help, study->name);

    struct pool *pool = &request->pool;
    for (const struct parameter *field = study->parameters;
         field < study->parameters + study->parameter_count; field++)
        printf("# %s (%s)\n%s = %s\n", field->help, parameter_choices(field, pool), field->name,
               parameter_default(field, pool));
    puts("\n# Outputs");
    for (const struct output *field = study->outputs; field < study->outputs + study->output_count;
         field++)
        printf("#   %s (%s): %s\n", field->name, output_form(field, pool), field->help);
    return true;
}
