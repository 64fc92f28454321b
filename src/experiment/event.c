/* `rare` and `rare_guide`: the event, what leads to it, and the outputs of a run that seeks it. */
#include "src/base/text.h"
#include "src/experiment/builder.h"

const struct output event_outputs[RARE_OUTPUT_COUNT] = {
    [RARE_PROBABILITY] = {"rare_probability", FIELD_REAL, "1",
                          "the run's estimate of the event's probability",
                          .label = "probability of the event", .prefer = PREFER_LOWER,
                          .is_skewed = true},
    [RARE_SIMULATIONS] = {"rare_simulations", FIELD_INTEGER, "1", "simulations that the run took",
                          .label = "simulations"},
    [RARE_STALLED] = {"rare_stalled", FIELD_SWITCH, "1",
                      "whether the run ended without the event, and so estimates 0",
                      .label = "stalled runs"},
    [RARE_FAILED] =
        {"rare_failed", FIELD_INTEGER, "1",
         "simulations of the run that failed, or had no value of the event or the guide",
         .label = "unranked simulations"},
    [RARE_LEVEL] = {"rare_level", FIELD_REAL, "1", "the guide's level at each stage",
                    .dimension = "rare_stage", .length = RARE_STAGE_LIMIT, .label = "level",
                    .without_statistics = true},
    [RARE_CHANCE] = {"rare_chance", FIELD_REAL, "1",
                     "the run's estimate of the chance of passing that level",
                     .dimension = "rare_stage", .length = RARE_STAGE_LIMIT,
                     .label = "chance of passing the level", .without_statistics = true},
};

static bool read_formulas(struct builder *builder, struct event *event, const char *condition,
                          const char *guide)
{
    const int *lines = builder->experiment->settings.lines;
    if (!measure_bind(builder, condition, lines[SETTING_RARE], &event->condition) ||
        !(event->condition.type.is_condition ||
          refuse(builder->error, "write the event as a condition, as in min_clearance <= 0")) ||
        !(guide || measure_guide(builder, &event->condition, lines[SETTING_RARE], &event->guide)))
        return builder_locate_setting(builder, SETTING_RARE);
    return ((!guide ||
             measure_bind(builder, guide, lines[SETTING_RARE_GUIDE], &event->guide.formula)) &&
            (!event->guide.formula.type.categories ||
             refuse(builder->error, "a guide is a number that falls as the event comes nearer"))) ||
           builder_locate_setting(builder, guide ? SETTING_RARE_GUIDE : SETTING_RARE);
}

/* From here on, formulas are of whole runs. */
static void turn_to_runs(struct builder *builder, const struct event *event)
{
    struct experiment *experiment = builder->experiment;
    struct symbol *symbols = experiment->scope.symbols;
    int inputs = builder->study->parameter_count;
    builder->outputs[experiment->simulated_outputs + RARE_LEVEL].unit =
        event->guide.formula.type.unit.name;
    for (int i = 0; i < experiment->simulated_outputs; i++)
        symbols[inputs + i].problem =
            "has no statistics beside rare; ask for mean(rare_probability)";
    for (int i = 0; i < builder->study->output_count; i++) {
        struct output *field = &builder->outputs[i];
        if (i >= experiment->simulated_outputs) {
            symbols[inputs + i] = (struct symbol){formulas_type_of(field->type, field->unit, NULL),
                                                  field->dimension != NULL};
            continue;
        }
        field->without_statistics = true;
        field->headline = false;
        field->warning = NULL;
    }
}

bool event_read(struct builder *builder)
{
    struct experiment *experiment = builder->experiment;
    const char *condition = setting_text(&experiment->settings, SETTING_RARE, builder->pool);
    const char *guide = setting_text(&experiment->settings, SETTING_RARE_GUIDE, builder->pool);
    if (!experiment->settings.written[SETTING_RARE] && guide) {
        error_set(builder->error, EXIT_BAD_INPUT,
                  "a guide needs an event, as in rare = min_clearance <= 0");
        return builder_locate_setting(builder, SETTING_RARE_GUIDE);
    }
    if (!condition)
        return true;
    struct event *event = pool_allocate(builder->pool, 1, sizeof *event);
    *event = (struct event){.guide = {.sign = 1, .threshold = NAN}};
    experiment->event = event;
    if (!read_formulas(builder, event, condition, guide))
        return false;
    turn_to_runs(builder, event);
    return true;
}
