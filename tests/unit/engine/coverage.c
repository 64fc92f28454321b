/* Over 1000 seeds, on problems with exact answers, 95% intervals cover the truth at least 93% of
 * the time and are not needlessly wide. SHOAL_SHOW_COVERAGE=1 prints the figures. */
#include "src/methods/sensitivity/indices.h"
#include "src/statistics/intervals.h"
#include "tests/unit/engine/trial.h"

#include <stdio.h>

enum { SEEDS = 1000 };
enum quantity { MEAN, DIFFERENCE, FIRST_INDEX, TOTAL_INDEX, NOISE_SHARE };

struct problem {
    const char *name, *text;
    int output;
    enum quantity quantity;
    double truth;
    double widest;     /* mean half-width, over 1.96 times the estimates' own error; or else */
    double half_width; /* a limit on it, where the estimates mostly agree and so show no error */
};

struct estimates {
    struct estimate plain;
    struct sobol sobol;
};

static struct location pick(const struct estimates *estimate, enum quantity quantity)
{
    const struct indices *indices =
        quantity == FIRST_INDEX ? &estimate->sobol.first : &estimate->sobol.total;
    if (quantity == FIRST_INDEX || quantity == TOTAL_INDEX)
        return (struct location){0, indices->value[0], 0, indices->low[0], indices->high[0]};
    return quantity == MEAN         ? estimate->plain.value
           : quantity == DIFFERENCE ? estimate->plain.difference
                                    : estimate->sobol.noise;
}

static void check_coverage(const struct problem *problem, const char *sampler)
{
    struct trial trial;
    CU_ASSERT_FATAL(trial_create(&trial, sampler, problem->text));
    trial.tally.only_output = problem->output;

    double covered = 0;
    double width = 0;
    double squares = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        struct estimates estimate;
        trial_run(&trial, seed, NULL, NULL);
        methods_estimate(&trial.tally, problem->output, problem->output, &estimate);
        struct location found = pick(&estimate, problem->quantity);
        if (isnan(found.mean) && problem->quantity >= FIRST_INDEX) /* no event, and no claim */
            found = (struct location){0, problem->truth, 0, 0, 1};
        covered += found.low <= problem->truth && problem->truth <= found.high;
        width += (found.high - found.low) / 2 / SEEDS;
        squares += (found.mean - problem->truth) * (found.mean - problem->truth) / SEEDS;
    }
    double excess = width / (1.96 * sqrt(squares));
    bool sound = covered >= 0.93 * SEEDS &&
                 (problem->widest > 0 ? excess <= problem->widest : width <= problem->half_width);
    if (!sound || getenv("SHOAL_SHOW_COVERAGE"))
        printf("%-34s %-7s covers %.1f%%, half-width %.3g, %.2f times the least\n", problem->name,
               sampler, 100 * covered / SEEDS, width, excess);
    CU_ASSERT(sound);

    trial_free(&trial);
}

static void check_all(const struct problem *problems, int count, bool with_lhs)
{
    for (int i = 0; i < count; i++)
        for (int sampler = 0; sampler_names[sampler]; sampler++)
            if (with_lhs || sampler != SAMPLER_LHS)
                check_coverage(&problems[i], sampler_names[sampler]);
}

#define NOISY_PROPORTION "[parameters]\nx = normal(0, 0.6)\nnoise = 0.8\n"

TEST(means_and_proportions)
{
    /* Exact intervals for proportions are conservative by nature, the more so the fewer the events.
     */
    const struct problem problems[] = {
        {"mean", "runs = 256\n[parameters]\ny = triangular(0, 0, 3)", TOY_SUM, MEAN, 1.5, 1.2},
        {"mean with noise", "runs = 250\n[parameters]\nnoise = 0.3", TOY_SUM, MEAN, 0.5, 1.2},
        {"proportion", "runs = 500\n" NOISY_PROPORTION, TOY_HIT, MEAN, 0.6914624612740131, 1.3},
        {"proportion without noise", "runs = 512\n[parameters]\nchance = 0.317", TOY_HIT, MEAN,
         0.317, 1.6},
        {"proportion near 0", "runs = 500\n[parameters]\nx = normal(3, 0.6)\nnoise = 0.8", TOY_HIT,
         MEAN, 0.006209665325776132, 1.4},
        {"proportion near 1", "runs = 500\n[parameters]\nx = normal(-2, 0.6)\nnoise = 0.8", TOY_HIT,
         MEAN, 0.9937903346742238, 1.4},
    };
    check_all(problems, COUNT_OF(problems), true);
}

#define DAYS "runs = 256\n[variables]\nday = row(days.csv)\n[parameters]\n"
#define JOINED(runs)                                                                      \
    "runs = " #runs "\n[variables]\na = normal(0, 1)\nb = normal(0, 1)\n[correlations]\n" \
    "a, b = 0.7\n[parameters]\nchance = 0\n"

TEST(rows_and_correlations)
{
    double pearson = 2 * sin(M_PI * 0.7 / 6);
    const struct problem problems[] = {
        {"mean over rows", DAYS "x = day.square / 1e5\nnoise = 0.1", TOY_SUM, MEAN,
         (TOY_DAYS + 1) * (2 * TOY_DAYS + 1) / 6e5, 1.2},
        {"proportion over rows", DAYS "x = (day.number - 150.5) / 100\nchance = 0\nnoise = 0.3",
         TOY_HIT, MEAN, 0.5, 1.3},
        {"mean of a correlated product", JOINED(256) "x = a * b", TOY_SUM, MEAN, pearson, 1.2},
        {"correlated proportion", JOINED(500) "x = max(a, b)", TOY_HIT, MEAN,
         0.25 + asin(pearson) / (2 * M_PI), 1.3},
    };
    check_all(problems, COUNT_OF(problems), true);
}

TEST(paired_differences)
{
    const struct problem problems[] = {
        {"difference",
         "runs = 256\nbaseline = a\n[case a]\nnoise = 1\n[case b]\nnoise = 1.1\nx = uniform(0, 2)",
         TOY_SUM, DIFFERENCE, 0.5, 1.2},
        {"difference of proportions",
         "runs = 500\nbaseline = a\n" NOISY_PROPORTION "[case a]\nchance = 0\n[case b]", TOY_HIT,
         DIFFERENCE, 0.1914624612740131, 1.3},
        {"small difference of proportions",
         "runs = 500\nbaseline = a\n" NOISY_PROPORTION
         "[case a]\nchance = 0\n[case b]\nchance = 0.02",
         TOY_HIT, DIFFERENCE, 0.007978313716902, 1.6},
    };
    check_all(problems, COUNT_OF(problems), true);
}

TEST(the_precision_stop)
{
    const struct problem problems[] = {
        {"stopped mean", "runs = 1e5\nprecision = sum 0.1\n[parameters]\nnoise = 1", TOY_SUM, MEAN,
         0.5, 1.2},
        {"stopped proportion", "runs = 1e5\nprecision = hit 0.04\n" NOISY_PROPORTION, TOY_HIT, MEAN,
         0.6914624612740131, 1.3},
        {"stopped proportion near 0",
         "runs = 1e5\nprecision = hit 0.01\n[parameters]\nx = normal(3, 0.6)\nnoise = 0.8", TOY_HIT,
         MEAN, 0.006209665325776132, 1.4},
        {"stopped mean of streaks",
         "runs = 1e5\nprecision = rare 0.05\n[parameters]\nx = normal(2.5, 0.6)\nnoise = 0.8",
         TOY_RARE, MEAN, 0.022750131948179195, 1.3},
    };
    check_all(problems, COUNT_OF(problems), false);
}

TEST(sobol_indices)
{
    /* x, y and the noise have variances 1/12, 3/12 and 3/12. */
    const char *text =
        "runs = 256\nsensitivity = on\n[parameters]\ny = normal(1e9, 0.5)\nnoise = 0.5";
    const struct problem problems[] = {
        {"first-order index", text, TOY_SUM, FIRST_INDEX, 1.0 / 7, 1.2},
        {"total index", text, TOY_SUM, TOTAL_INDEX, 1.0 / 7, 1.2},
        {"noise's share", text, TOY_SUM, NOISE_SHARE, 3.0 / 7, 1.2},
    };
    check_all(problems, COUNT_OF(problems), true);
}

#define RARE(runs, chance) \
    "runs = " #runs "\nsensitivity = on\n[parameters]\nchance = " #chance "\n"

TEST(sobol_indices_of_rare_events)
{
    /* For `both`, with chances a of x and b of the rest, x has the first-order index
     * b (1 - a) / (1 - a b) and the total index (1 - a) / (1 - a b). */
    const struct problem problems[] = {
        {"3 events, total index", RARE(256, 0.01), TOY_HIT, TOTAL_INDEX, 1, 0, 0.55},
        {"10 events as reals, total index", RARE(1024, 0.01), TOY_RARE, TOTAL_INDEX, 1, 0, 0.25},
        {"13 events, first-order index", RARE(256, 0.2) "y = uniform(-1, 3)", TOY_BOTH, FIRST_INDEX,
         0.2 / 0.95, 1.6},
        {"10 events, small first-order index", RARE(256, 0.8) "y = uniform(-1, 19)", TOY_BOTH,
         FIRST_INDEX, 0.01 / 0.96, 0, 0.3},
        /* The noise is below 0 half the time. */
        {"13 events, noise's share", RARE(256, 0.1) "noise = 1", TOY_BOTH, NOISE_SHARE, 0.5 / 0.95,
         1.6},
        /* A loss has mean 1 and mean square 4/3. */
        {"13 losses, total index", RARE(256, 0.05) "y = uniform(0, 2)", TOY_LOSS, TOTAL_INDEX,
         0.95 * (4.0 / 3) / (4.0 / 3 - 0.05), 1.6},
        {"13 losses, first-order index", RARE(256, 0.05) "y = uniform(0, 2)", TOY_LOSS, FIRST_INDEX,
         0.95 / (4.0 / 3 - 0.05), 1.6},
        {"200 events, small total index", RARE(1024, 0.995) "y = uniform(-1, 4)", TOY_BOTH,
         TOTAL_INDEX, 0.005 / (1 - 0.199), 1.6},
    };
    check_all(problems, COUNT_OF(problems), true);
}

TEST(exact_intervals_hold_at_any_count)
{
    ASSERT_NEAR(clopper_pearson(0, 100, 0.95).high, 1 - pow(0.025, 0.01), 1e-13);
    ASSERT_NEAR(clopper_pearson(1e9, 1e9, 0.95).low, pow(0.025, 1e-9), 1e-13);
    for (int power = 7; power <= 12; power++) {
        double trials = pow(10, power);
        double width = 1.959964 * sqrt(0.21 / trials);
        ASSERT_NEAR(clopper_pearson(0.3 * trials, trials, 0.95).low, 0.3 - width, 0.01 * width);
    }
    /* Without losses in the data or under the hypothesis, Tango's upper limit is Wilson's. */
    double reach = normal_reach(0.95);
    ASSERT_NEAR(tango(0, 0, 50, 0.95).high, reach * reach / (50 + reach * reach), 1e-12);
    ASSERT_NEAR(tango(0, 0, 50, 0.95).low, -reach * reach / (50 + reach * reach), 1e-12);
}
