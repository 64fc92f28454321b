/* Every statistic that a result can hold. */
#include "src/statistics/catalogue.h"

#include "src/statistics/estimate.h"

const char *const status_names[RUN_STATUS_COUNT + 1] = {
    "ok", "non_finite", "invalid_draw", "not_run", "not_needed", "model_error", NULL};

#define AT(member) offsetof(struct estimate, member)
#define NAMED(name, member) "_" name, name, AT(member)
#define LOW "lower confidence limit of the "
#define HIGH "upper confidence limit of the "
#define PLAIN(outputs, unit) outputs, NEEDS_NOTHING, ALONG_NOTHING, unit
#define PAIRED(unit) FOR_ALL, NEEDS_BASELINE, ALONG_NOTHING, unit
#define BY_FACTOR FOR_NUMBERS, NEEDS_SENSITIVITY, ALONG_FACTOR, AS_SHARE
#define OF_NOISE FOR_NUMBERS, NEEDS_NOISE, ALONG_NOTHING, AS_SHARE

const struct statistic catalogue[] = {
    {NAMED("count", value.count), PLAIN(FOR_ALL, AS_COUNT), "runs that have a value of"},
    {NAMED("mean", value.mean), PLAIN(FOR_NUMBERS, AS_OUTPUT), "mean of"},
    {NAMED("std", value.std), PLAIN(FOR_NUMBERS, AS_OUTPUT), "standard deviation of"},
    {NAMED("ci_low", value.low), PLAIN(FOR_NUMBERS, AS_OUTPUT), LOW "mean of"},
    {NAMED("ci_high", value.high), PLAIN(FOR_NUMBERS, AS_OUTPUT), HIGH "mean of"},
    {"_share", "mean", AT(value.mean), PLAIN(FOR_CATEGORIES, AS_SHARE), "share of each"},
    {"_share_ci_low", "ci_low", AT(value.low), PLAIN(FOR_CATEGORIES, AS_SHARE),
     LOW "share of each"},
    {"_share_ci_high", "ci_high", AT(value.high), PLAIN(FOR_CATEGORIES, AS_SHARE),
     HIGH "share of each"},
    {NAMED("quantile", quantiles), FOR_NUMBERS, NEEDS_NOTHING, ALONG_QUANTILE, AS_OUTPUT,
     "quantiles of"},
    {NAMED("quantile_error", quantile_errors), FOR_NUMBERS, NEEDS_SKETCH, ALONG_QUANTILE, AS_OUTPUT,
     "bound on the sketch's error in the quantiles of"},
    {NAMED("diff_count", difference.count), PAIRED(AS_COUNT),
     "pairs with the baseline that have a value of"},
    {NAMED("diff_mean", difference.mean), PAIRED(AS_OUTPUT),
     "mean difference from the baseline in"},
    {NAMED("diff_ci_low", difference.low), PAIRED(AS_OUTPUT), LOW "difference in"},
    {NAMED("diff_ci_high", difference.high), PAIRED(AS_OUTPUT), HIGH "difference in"},
    {NAMED("sobol_count", sobol_count), FOR_NUMBERS, NEEDS_SENSITIVITY, ALONG_NOTHING, AS_COUNT,
     "runs behind the Sobol indices of"},
    {NAMED("sobol_first", first.value), BY_FACTOR, "first-order Sobol index of"},
    {NAMED("sobol_first_ci_low", first.low), BY_FACTOR, LOW "first-order index of"},
    {NAMED("sobol_first_ci_high", first.high), BY_FACTOR, HIGH "first-order index of"},
    {NAMED("sobol_total", total.value), BY_FACTOR, "total Sobol index of"},
    {NAMED("sobol_total_ci_low", total.low), BY_FACTOR, LOW "total index of"},
    {NAMED("sobol_total_ci_high", total.high), BY_FACTOR, HIGH "total index of"},
    {NAMED("sobol_noise", noise.mean), OF_NOISE, "noise's share of the variance of"},
    {NAMED("sobol_noise_ci_low", noise.low), OF_NOISE, LOW "noise's share in"},
    {NAMED("sobol_noise_ci_high", noise.high), OF_NOISE, HIGH "noise's share in"},
    {NULL},
};

bool statistic_suits(const struct statistic *statistic, enum field_type type)
{
    return statistic->outputs & (type == FIELD_CATEGORY ? FOR_CATEGORIES : FOR_NUMBERS);
}

bool statistic_wanted(const struct statistic *statistic, const struct plan *plan)
{
    const struct settings *settings = plan->settings;
    const bool met[] = {
        [NEEDS_NOTHING] = true,
        [NEEDS_SKETCH] = settings->store == STORE_SUMMARY,
        [NEEDS_BASELINE] = settings->baseline >= 0,
        [NEEDS_SENSITIVITY] = settings->sensitivity,
        [NEEDS_NOISE] = settings->sensitivity && plan->study->noisy,
    };
    return met[statistic->need];
}

int statistic_depth(const struct statistic *statistic, const struct plan *plan)
{
    return statistic->axis == ALONG_QUANTILE ? QUANTILE_COUNT
           : statistic->axis == ALONG_FACTOR ? plan->factor_count
                                             : 1;
}
