/* `rare = EVENT`: each run is a splitting experiment. This says when their mean can be trusted. */
#include "src/base/text.h"
#include "src/methods/method.h"
#include "src/methods/rare/splitting.h"

/* Estimates are worth (their sum)^2 / (their sum of squares) equal ones. */
#define FEWEST_EFFECTIVE_RUNS 10
#define LARGEST_RUN_SHARE 0.25
#define STALLED_LIMIT 0.1
#define UNRANKED_LIMIT 0.01

static struct moments moments_of(const struct tally *tally, int output)
{
    const struct plan *plan = tally->plan;
    return tally_total(tally, plan->places[plan->experiment.simulated_outputs + output].variate,
                       TERM_VALUE);
}

static double sum_of(const struct tally *tally, int output)
{
    struct moments moments = moments_of(tally, output);
    return exact_sum_value(&moments.sum);
}

static const char *doubt(const struct tally *tally)
{
    const struct plan *plan = tally->plan;
    struct moments estimates = moments_of(tally, RARE_PROBABILITY);
    double runs = (double)estimates.count;
    double sum = exact_sum_value(&estimates.sum);
    double largest =
        tally->sketches[plan->places[plan->experiment.simulated_outputs + RARE_PROBABILITY].variate]
            .greatest;
    if (sum_of(tally, RARE_FAILED) > UNRANKED_LIMIT * sum_of(tally, RARE_SIMULATIONS))
        return "over 1% of the simulations failed, or had no value of the event or the guide, and "
               "the event may lie "
               "among them. Correct the model, or give them a value with if(missing(X), ...).";
    if (runs > 0 && sum == 0)
        return "no run reached the event, which does not show that it cannot happen. If "
               "rare_chance "
               "ends near 1e-18, the guide's way to it is at least that rare; otherwise the guide "
               "stalled, and a rare_guide must lead past that level.";
    if (sum_of(tally, RARE_STALLED) > STALLED_LIMIT * runs)
        return "over a tenth of the runs stalled before the event, and count as 0, so the estimate "
               "may "
               "be far too small. Write a rare_guide that falls all the way to the event, by each "
               "way "
               "in which it can happen.";
    if (runs <= FEWEST_EFFECTIVE_RUNS)
        return "the runs are too few to judge their spread by. Ask for 32.";
    if (sum * sum < FEWEST_EFFECTIVE_RUNS * exact_sum_value(&estimates.squares) ||
        largest > LARGEST_RUN_SHARE * sum)
        return "a few runs carry the mean, so the estimate may be far too small. Raise runs, or "
               "write "
               "a rare_guide that leads to each way in which the event can happen.";
    return NULL;
}

static bool check_settings(const struct plan *plan, struct error *error)
{
    if (plan->settings->sampler != SAMPLER_RANDOM)
        return refuse(error, "its runs choose their own draws, so it needs sampler = random");
    if (plan->settings->store != STORE_RUNS)
        return refuse(error, "its runs are few, and it needs store = runs");
    return plan->draw_count > 0 || plan->study->noisy ||
           refuse(error, "nothing here is random; give some parameter a distribution");
}

/* A run's draws are those of its example of the event, and no sample. */
static bool check_requirements(const struct plan *plan, struct error *error)
{
    const struct experiment *experiment = &plan->experiment;
    for (int i = 0; i < experiment->requirement_count; i++) {
        const struct measure *measure = &experiment->requirements[i].measure;
        for (int k = 0; k < measure->formula.mention_count; k++) {
            int symbol = measure->formula.mentions[k].needs;
            if (symbol >= plan->study->parameter_count ||
                plan->inputs[symbol].variation != VARIES_BY_RUN)
                continue;
            error_set(error, EXIT_BAD_INPUT,
                      "%s has no statistics beside rare; ask for mean(rare_probability)",
                      experiment->scope.names[symbol]);
            return input_locate(&plan->input, measure->line, error);
        }
    }
    return true;
}

static bool configure(struct plan *plan, char *text, const void **options, struct error *error)
{
    if (text_same(text, "none"))
        return true;
    if (!check_settings(plan, error))
        return setting_locate(&plan->input, plan->settings, SETTING_RARE, error);
    if (!check_requirements(plan, error))
        return false;
    const struct event *event = plan->experiment.event;
    struct method_needs *needs = &plan->needs;
    static const char *const names[] = {"rare_trusted", NULL};
    needs->long_runs = true;
    needs->doubt = doubt;
    needs->trust_name = *names;
    needs->names = names;
    needs->headline = &plan->study->outputs[plan->experiment.simulated_outputs + RARE_PROBABILITY];
    needs->identity = pool_print(&plan->pool, "%srare = %s\nrare_guide = %s%s\n", needs->identity,
                                 event->condition.canonical, event->guide.sign < 0 ? "rising " : "",
                                 event->guide.formula.canonical);
    needs->understood =
        pool_print(&plan->pool, "each run takes thousands of simulations, and steers %s %s%s%s",
                   event->guide.formula.text, event->guide.sign > 0 ? "down" : "up",
                   needs->understood ? "; " : "", needs->understood ? needs->understood : "");
    *options = event;
    return true;
}

static bool evaluate(const void *options, struct simulator *simulator,
                     const struct assignment *assignment, const struct rows *rows)
{
    (void)options;
    size_t place = 0;
    for (const struct block *block = assignment->blocks;
         block < assignment->blocks + assignment->block_count; block++) {
        for (uint64_t i = 0; i < block->count; i++) {
            struct rows row = rows_from(rows, place++);
            if (!splitting_run(simulator, block->point, block->first + i, &row))
                return false;
        }
    }
    return true;
}

static void write_attributes(const void *options, const struct plan *plan,
                             const struct stage *stages, struct dataset *dataset,
                             struct shape points)
{
    (void)plan;
    (void)stages;
    (void)points;
    const struct event *event = options;
    dataset_text(dataset, NC_GLOBAL, "rare", event->condition.text);
    dataset_text(dataset, NC_GLOBAL, "rare_guide", event->guide.formula.text);
    dataset_text(dataset, NC_GLOBAL, "rare_direction", event->guide.sign > 0 ? "down" : "up");
    if (!isnan(event->guide.threshold))
        dataset_real(dataset, NC_GLOBAL, "rare_threshold", event->guide.threshold);
}

const struct method rare_method = {
    .setting = SETTING_RARE,
    .configure = configure,
    .evaluate = evaluate,
    .replays = true,
    .write = write_attributes,
};
