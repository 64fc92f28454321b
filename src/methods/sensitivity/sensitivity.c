/* `sensitivity = on`: simulates Saltelli's matrices for each run, for Sobol indices. */
#include "src/methods/method.h"
#include "src/methods/sensitivity/indices.h"
#include "src/runs/sampler.h"

static bool configure(struct plan *plan, char *text, const void **options, struct error *error)
{
    int is_on;
    if (!setting_word(text, field_categories(FIELD_SWITCH, NULL), &is_on, error))
        return setting_locate(&plan->input, plan->settings, SETTING_SENSITIVITY, error);
    if (!is_on)
        return true;
    if (plan->factor_count == 0) {
        error_set(error, EXIT_BAD_INPUT,
                  "sensitivity ranks the sampled parameters, and there are "
                  "none; give some a distribution, such as uniform(lo, hi)");
        return input_locate(&plan->input, plan->settings->lines[SETTING_SENSITIVITY], error);
    }
    int c_count = plan->factor_count + plan->study->noisy;
    struct method_needs *needs = &plan->needs;
    needs->extra_simulations = 1 + c_count;
    needs->terms = 1 + TERMS_PER_C * c_count;
    needs->identity = pool_print(&plan->pool, "%ssensitivity = on\n", needs->identity);
    *options = text;
    return plan_check_factor_limit(plan, SETTING_SENSITIVITY, error);
}

static bool evaluate(const void *options, struct simulator *simulator,
                     const struct assignment *assignment, const struct rows *rows)
{
    (void)options;
    const struct plan *plan = simulator->plan;
    bool going = simulator_sample(simulator, assignment->blocks, assignment->block_count, rows);

    simulator->is_extra = true;
    struct pool pool = {0};
    uint64_t *numbers = pool_allocate(&pool, simulator->count, sizeof(uint64_t));
    double *redrawn = pool_allocate(&pool, plan->input_columns * rows->capacity, sizeof(double));
    uint8_t *status = pool_allocate(&pool, simulator->count, 1);
    for (int i = 0; i < simulator->count; i++)
        numbers[i] = simulator->numbers[i] | RUN_REDRAWN;
    simulator_draw(simulator, numbers, redrawn);
    double *mixed =
        pool_copy(&pool, redrawn, plan->input_columns * rows->capacity * sizeof(double));

    for (int matrix = MATRIX_B; matrix < plan->simulation_count && going; matrix++) {
        for (const struct draw *draw = plan->draws;
             matrix > MATRIX_B && draw < plan->draws + plan->draw_count; draw++) {
            size_t start = plan->inputs[draw->input].column * rows->capacity;
            memcpy(mixed + start,
                   (matrix == MATRIX_C + draw->factor ? redrawn : rows->values) + start,
                   simulator->count * sizeof(double));
        }
        bool new_noise = matrix == MATRIX_B || matrix == MATRIX_C + plan->factor_count;
        going = simulator_run(simulator, mixed, new_noise ? numbers : simulator->numbers, status,
                              rows_column(rows, plan_column(plan, matrix, 0)));
    }
    pool_free(&pool);
    return going;
}

static const char *const *matrix_labels(const struct plan *plan, struct pool *pool)
{
    const char **labels = pool_allocate(pool, plan->factor_count + 3, sizeof(char *));
    labels[0] = "(all)";
    for (int i = 0; i < plan->factor_count; i++)
        labels[1 + i] = plan->factors[i].name;
    labels[1 + plan->factor_count] = plan->study->noisy ? "(noise)" : NULL;
    return labels;
}

#define NAMED(name, member) "_" name, name, offsetof(struct sobol, member)
#define BY_FACTOR FOR_NUMBERS, NEEDS_NOTHING, ALONG_FACTOR, AS_SHARE
#define OF_NOISE FOR_NUMBERS, NEEDS_NOISE, ALONG_NOTHING, AS_SHARE

static const struct statistic statistics[] = {
    {NAMED("sobol_count", count), FOR_NUMBERS, NEEDS_NOTHING, ALONG_NOTHING, AS_COUNT,
     "runs behind the Sobol indices of"},
    {NAMED("sobol_first", first.value), BY_FACTOR, "first-order Sobol index of"},
    {NAMED("sobol_first_ci_low", first.low), BY_FACTOR, LOWER_LIMIT "first-order index of"},
    {NAMED("sobol_first_ci_high", first.high), BY_FACTOR, UPPER_LIMIT "first-order index of"},
    {NAMED("sobol_total", total.value), BY_FACTOR, "total Sobol index of"},
    {NAMED("sobol_total_ci_low", total.low), BY_FACTOR, LOWER_LIMIT "total index of"},
    {NAMED("sobol_total_ci_high", total.high), BY_FACTOR, UPPER_LIMIT "total index of"},
    {NAMED("sobol_noise", noise.mean), OF_NOISE, "noise's share of the variance of"},
    {NAMED("sobol_noise_ci_low", noise.low), OF_NOISE, LOWER_LIMIT "noise's share in"},
    {NAMED("sobol_noise_ci_high", noise.high), OF_NOISE, UPPER_LIMIT "noise's share in"},
    {NULL},
};

const struct method sensitivity_method = {
    .setting = SETTING_SENSITIVITY,
    .names = WORDS("sobol_design"),
    .configure = configure,
    .evaluate = evaluate,
    .extra = {"_sobol_runs", "in the extra runs behind its Sobol indices", "sobol_design",
              "what an extra run draws anew", matrix_labels},
    .add_terms = sobol_add_terms,
    .estimate = sobol_estimate,
    .estimate_size = sizeof(struct sobol),
    .statistics = statistics,
};
