/* The statistics that need no method. */
#include "src/statistics/catalogue.h"

#include "src/statistics/estimate.h"

#define AT(member) offsetof(struct estimate, member)
#define NAMED(name, member) "_" name, name, AT(member)
#define PLAIN(outputs, unit) outputs, NEEDS_NOTHING, ALONG_NOTHING, unit
#define PAIRED(unit) FOR_ALL, NEEDS_BASELINE, ALONG_NOTHING, unit

const struct statistic catalogue[] = {
    {NAMED("count", value.count), PLAIN(FOR_ALL, AS_COUNT), "runs that have a value of"},
    {NAMED("mean", value.mean), PLAIN(FOR_NUMBERS, AS_OUTPUT), "mean of"},
    {NAMED("std", value.std), PLAIN(FOR_NUMBERS, AS_OUTPUT), "standard deviation of"},
    {NAMED("ci_low", value.low), PLAIN(FOR_NUMBERS, AS_OUTPUT), LOWER_LIMIT "mean of"},
    {NAMED("ci_high", value.high), PLAIN(FOR_NUMBERS, AS_OUTPUT), UPPER_LIMIT "mean of"},
    {"_share", "mean", AT(value.mean), PLAIN(FOR_CATEGORIES, AS_SHARE), "share of each"},
    {"_share_ci_low", "ci_low", AT(value.low), PLAIN(FOR_CATEGORIES, AS_SHARE),
     LOWER_LIMIT "share of each"},
    {"_share_ci_high", "ci_high", AT(value.high), PLAIN(FOR_CATEGORIES, AS_SHARE),
     UPPER_LIMIT "share of each"},
    {NAMED("quantile", quantiles), FOR_NUMBERS, NEEDS_NOTHING, ALONG_QUANTILE, AS_OUTPUT,
     "quantiles of"},
    {NAMED("quantile_error", quantile_errors), FOR_NUMBERS, NEEDS_SKETCH, ALONG_QUANTILE, AS_OUTPUT,
     "bound on the sketch's error in the quantiles of"},
    {NAMED("diff_count", difference.count), PAIRED(AS_COUNT),
     "pairs with the baseline that have a value of"},
    {NAMED("diff_mean", difference.mean), PAIRED(AS_OUTPUT),
     "mean difference from the baseline in"},
    {NAMED("diff_ci_low", difference.low), PAIRED(AS_OUTPUT), LOWER_LIMIT "difference in"},
    {NAMED("diff_ci_high", difference.high), PAIRED(AS_OUTPUT), UPPER_LIMIT "difference in"},
    {NULL},
};

const struct statistic later_catalogue[] = {
    {NAMED("quantile_ci_low", quantile_lows), FOR_NUMBERS, NEEDS_NOTHING, ALONG_QUANTILE, AS_OUTPUT,
     LOWER_LIMIT "quantiles of", .gives_way = true},
    {NAMED("quantile_ci_high", quantile_highs), FOR_NUMBERS, NEEDS_NOTHING, ALONG_QUANTILE,
     AS_OUTPUT, UPPER_LIMIT "quantiles of", .gives_way = true},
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
        [NEEDS_NOISE] = plan->study->noisy,
    };
    return met[statistic->need];
}

int statistic_depth(const struct statistic *statistic, const struct plan *plan)
{
    return statistic->axis == ALONG_QUANTILE ? QUANTILE_COUNT
           : statistic->axis == ALONG_FACTOR ? plan->factor_count
                                             : 1;
}
