/* Over 1000 seeds, a design exactly at its limit is called met, or missed, at most 7% of the time,
 * and quantile intervals cover at least 93%. SHOAL_SHOW_COVERAGE=1 prints the figures. */
#include "src/statistics/verdict.h"
#include "tests/unit/engine/trial.h"

#include <stdio.h>

enum { SEEDS = 1000 };

struct problem {
    const char *name, *text;
};

/* For a quantile, the limit is also what its interval should cover. */
static void check_verdicts(const struct problem *problem, const char *sampler)
{
    struct trial trial;
    CU_ASSERT_FATAL(trial_create(&trial, sampler, problem->text));
    const struct requirement *requirement = trial.plan.experiment.requirements;
    const struct measure *measure = &requirement->measure;
    struct sample sample = {&trial.plan};
    double counts[MISSED + 1] = {0};
    double covered = 0;
    double bounded = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        struct quantile found = {0};
        sample_clear(&sample);
        trial_run(&trial, seed, &measure->formula, &sample);
        if (measure->kind == MEASURE_QUANTILE)
            sample_quantiles(&sample, &measure->level, 1, 0.975, NAN, &found);
        covered += !(found.low > requirement->limit || found.high < requirement->limit);
        bounded += found.low < found.high;
        counts[verdict_of(&trial.tally, 0, &sample).decision]++;
    }
    bool sound =
        fmax(counts[MET], counts[MISSED]) <= 0.07 * SEEDS &&
        (counts[UNDECIDED] < SEEDS || trial.plan.settings->sampler != SAMPLER_RANDOM) &&
        (measure->kind != MEASURE_QUANTILE || (covered >= 0.93 * SEEDS && bounded > SEEDS / 2.0));
    if (!sound || getenv("SHOAL_SHOW_COVERAGE")) {
        printf("%-34s %-7s met %.1f%%, missed %.1f%%", problem->name, sampler,
               100 * counts[MET] / SEEDS, 100 * counts[MISSED] / SEEDS);
        if (measure->kind == MEASURE_QUANTILE)
            printf("; covers %.1f%%, with both ends %.1f%%", 100 * covered / SEEDS,
                   100 * bounded / SEEDS);
        putchar('\n');
    }
    CU_ASSERT(sound);
    sample_free(&sample);
    trial_free(&trial);
}

static void check_all(const struct problem *problems, int count, const char *const *samplers)
{
    for (int i = 0; i < count; i++)
        for (const char *const *sampler = samplers; *sampler; sampler++)
            check_verdicts(&problems[i], *sampler);
}

#define ASK(runs, parameters, requirement) \
    "runs = " #runs "\n[parameters]\n" parameters "\n[requirements]\nr = " requirement
#define NOISY "x = normal(0, 0.6)\nnoise = 0.8"
#define NORMAL_95 "1.6448536269514722"
#define SIGNS "x = uniform(-1, 1)\ny = uniform(-1, 1)"

TEST(shares_and_quantiles_at_their_limits)
{
    const struct problem problems[] = {
        {"share of 95%, 59 runs", ASK(59, NOISY, "share(sum < " NORMAL_95 ") >= 95 %")},
        {"share of 5%, 256 runs", ASK(256, NOISY, "share(sum > " NORMAL_95 ") <= 5 %")},
        /* Both runs of a replicate then agree. */
        {"share by two signs, 32 runs", ASK(32, SIGNS, "share(x * y > 0) >= 0.5")},
        {"95% quantile, 256 runs", ASK(256, NOISY, "quantile(sum, 0.95) <= " NORMAL_95)},
        {"median of a product, 32 runs", ASK(32, SIGNS, "quantile(x * y, 0.5) >= 0")},
    };
    check_all(problems, COUNT_OF(problems), sampler_names);
}

#define ROOT_E "1.6487212707001282"

TEST(means_at_their_limits)
{
    const struct problem problems[] = {
        {"normal mean, 30 runs", ASK(30, NOISY, "mean(sum) <= 0")},
        {"exponential mean, 30 runs", ASK(30, "x = exponential(1)", "mean(x) <= 1")},
        {"lognormal mean, 30 runs", ASK(30, "x = lognormal(0, 1)", "mean(x) <= " ROOT_E)},
        {"lognormal mean, 256 runs", ASK(256, "x = lognormal(0, 1)", "mean(x) <= " ROOT_E)},
    };
    check_all(problems, COUNT_OF(problems), sampler_names);
}

#define STOPPED(precision) "precision = " precision "\n"

TEST(verdicts_after_a_precision_stop)
{
    const struct problem problems[] = {
        {"stopped share near 1",
         STOPPED("hit 0.04") ASK(1e5, "x = uniform(0, 1)\nchance = 0.95", "share(hit) >= 95 %")},
        {"stopped lognormal mean",
         STOPPED("sum 15 % relative") ASK(1e5, "x = lognormal(0, 1)", "mean(sum) <= " ROOT_E)},
        {"stopped 95% quantile",
         STOPPED("sum 0.12") ASK(1e5, NOISY, "quantile(sum, 0.95) <= " NORMAL_95)},
    };
    check_all(problems, COUNT_OF(problems), WORDS("random", "sobol"));
}
