/* `minimise` and `maximise`: a statistic of the derived output search_objective. */
#include "src/base/text.h"
#include "src/experiment/builder.h"

static const char output_name[] = "search_objective";

bool objective_declare(struct builder *builder)
{
    const struct settings *settings = &builder->experiment->settings;
    const char *text = setting_text(settings, SETTING_OBJECTIVE, builder->pool);
    struct measure measure = {0};
    const char *rest;
    if (!text)
        return true;
    if (!measure_split(builder, text, &measure, &rest) ||
        !(!*rest || refuse(builder->error, "write one statistic, with any arithmetic inside its "
                                           "brackets; a limit goes under [requirements]")))
        return builder_locate_setting(builder, SETTING_OBJECTIVE);

    struct objective *objective = pool_allocate(builder->pool, 1, sizeof *objective);
    *objective =
        (struct objective){measure.kind, measure.level,
                           .sign = strstr(settings->keys[SETTING_OBJECTIVE], "min") ? 1 : -1};
    builder->experiment->objective = builder->objective = objective;
    struct entries *entries = &builder->entries;
    struct entry *list = pool_allocate(builder->pool, entries->count + 1, sizeof *list);
    memcpy(list, entries->list, entries->count * sizeof *list);
    list[entries->count++] = (struct entry){SECTION_OUTPUTS, settings->lines[SETTING_OBJECTIVE],
                                            output_name, measure.formula.text};
    entries->list = list;
    return true;
}

static const struct value *first_searched(const struct builder *builder)
{
    const struct experiment *experiment = builder->experiment;
    for (int i = 0; i < experiment->case_count * builder->study->parameter_count; i++)
        if (value_is_searched(experiment->values[i]))
            return experiment->values[i];
    return NULL;
}

static bool refuse_without_objective(const struct builder *builder, const struct value *searched)
{
    error_set(builder->error, EXIT_BAD_INPUT,
              "a search needs an objective under [experiment], as in minimise = mean(energy)");
    return searched ? input_locate(builder->input, searched->line, builder->error)
                    : builder_locate_setting(builder, SETTING_SEARCH_RUNS);
}

bool objective_complete(struct builder *builder)
{
    const struct experiment *experiment = builder->experiment;
    const struct value *searched = first_searched(builder);
    struct objective *objective = builder->objective;
    if (!objective)
        return (!searched &&
                !setting_text(&experiment->settings, SETTING_SEARCH_RUNS, builder->pool)) ||
               refuse_without_objective(builder, searched);
    int symbol = words_find(experiment->scope.names, output_name);
    objective->output = symbol - builder->study->parameter_count;
    builder->outputs[objective->output].headline = false;
    builder->outputs[objective->output].label = "objective";
    builder->outputs[objective->output].prefer = objective->sign > 0 ? PREFER_LOWER : PREFER_HIGHER;
    return (measure_check(builder, objective->kind, experiment->derived[symbol].formulas) &&
            (searched || refuse(builder->error, "there is nothing to search; give a parameter or a "
                                                "variable a range, as in search(-40, 40) m"))) ||
           builder_locate_setting(builder, SETTING_OBJECTIVE);
}
