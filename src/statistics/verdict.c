/* One-sided bounds on shares, quantiles and means, held against a limit. */
#include "src/statistics/verdict.h"

#include "src/statistics/intervals.h"
#include "src/statistics/worth.h"

#include <math.h>

/* Cochran's rule: a mean of n values is near normal once n is 25 times their skewness squared. */
enum { RUNS_PER_SQUARED_SKEWNESS = 25, FEWEST_FOR_A_MEAN = 10 };

struct judge {
    const struct tally *tally;
    const struct requirement *requirement;
    int value, good; /* variates */
    double runs;     /* that were made */
    double confidence;
    struct verdict verdict;
};

static void decide(struct judge *judge, struct interval bounds)
{
    const struct requirement *requirement = judge->requirement;
    bool is_ceiling = requirement_is_ceiling(requirement);
    double kindest = is_ceiling ? bounds.low : bounds.high;
    judge->verdict.bound = is_ceiling ? bounds.high : bounds.low;
    if (requirement_allows(requirement, judge->verdict.bound))
        judge->verdict.decision = MET;
    else if (!isnan(kindest) && !requirement_allows(requirement, kindest))
        judge->verdict.decision = MISSED;
}

/* `needed` counts independent runs. */
static void ask_for_runs(struct judge *judge, double needed, double worth)
{
    if (judge->verdict.decision != UNDECIDED || !(needed <= RUN_LIMIT))
        return;
    needed = fmax(ceil(needed), worth + 1);
    judge->verdict.runs_needed =
        needed + fmax(judge->runs - worth, needed - worth_at_most(judge->tally->plan, needed));
}

/* To tell a share from a limit. It is exact where all runs agree, and otherwise the normal
 * approximation with a continuity correction. */
static double runs_to_tell(double share, double limit, double confidence)
{
    if (share == limit)
        return NAN;
    if (share == 0 || share == 1)
        return log1p(-confidence) / log(share == 1 ? limit : 1 - limit);
    double distance = fabs(share - limit);
    double reach = normal_reach(2 * confidence - 1) * sqrt(limit * (1 - limit));
    double root = (reach + sqrt(reach * reach + 2 * distance)) / (2 * distance);
    return root * root;
}

static void judge_quantile(struct judge *judge, struct sample *sample, double worth)
{
    const struct requirement *requirement = judge->requirement;
    bool is_ceiling = requirement_is_ceiling(requirement);
    struct quantile quantile;
    *(is_ceiling ? &sample->above : &sample->below) = (uint64_t)judge->runs - sample->count;
    sample_quantiles(sample, &requirement->measure.level, 1, judge->confidence, worth, &quantile);
    judge->verdict.estimate = quantile.value;
    judge->verdict.bound = is_ceiling ? quantile.high : quantile.low;

    /* A sketch's bucket may reach past the limit, although the count shows that the value does not.
     */
    if (judge->verdict.decision == MET && !requirement_allows(requirement, judge->verdict.bound))
        judge->verdict.bound = requirement->limit;
}

static void judge_by_count(struct judge *judge, struct sample *sample)
{
    const struct requirement *requirement = judge->requirement;
    struct moments sums = tally_total(judge->tally, judge->good, TERM_VALUE);
    double good = exact_sum_value(&sums.sum);
    double worth = worth_of_variate(judge->tally, judge->good);
    double needed = requirement_good_share(requirement);
    if (measure_is_share(&requirement->measure)) {
        double yes = requirement_is_ceiling(requirement) ? judge->runs - good : good;
        judge->verdict.estimate = yes / judge->runs;
        decide(judge, clopper_pearson(yes == judge->runs ? worth : yes * (worth / judge->runs),
                                      worth, 2 * judge->confidence - 1));
    } else {
        double scale = worth / judge->runs;
        if (binomial_shows(good * scale, worth, needed, judge->confidence))
            judge->verdict.decision = MET;
        else if (binomial_shows((judge->runs - good) * scale, worth, 1 - needed, judge->confidence))
            judge->verdict.decision = MISSED;
        judge_quantile(judge, sample, worth);
    }
    ask_for_runs(judge, runs_to_tell(good / judge->runs, needed, judge->confidence), worth);
}

static void bound_mean(struct judge *judge, double std, double skewness)
{
    double mean = judge->verdict.estimate;
    double worth = worth_of_variate(judge->tally, judge->value);
    double fewest = fmax(FEWEST_FOR_A_MEAN, RUNS_PER_SQUARED_SKEWNESS * skewness * skewness);
    if (judge->tally->plan->needs.doubt) /* that method has found the runs enough */
        fewest = FEWEST_FOR_A_MEAN;
    double down = std * skewed_reach(2 * judge->confidence - 1, fmax(worth, fewest), -skewness);
    double up = std * skewed_reach(2 * judge->confidence - 1, fmax(worth, fewest), skewness);
    if (worth >= fewest)
        decide(judge, (struct interval){mean - down / sqrt(worth), mean + up / sqrt(worth)});
    double distance = judge->requirement->limit - mean;
    double root = (distance > 0 ? up : down) / distance;
    ask_for_runs(judge, fmax(root * root, fewest), worth);
}

static void judge_mean(struct judge *judge, const struct moments *sums)
{
    const struct plan *plan = judge->tally->plan;
    double mean = judge->verdict.estimate;
    double skewness = sketch_shape(&judge->tally->sketches[judge->value]).skewness;
    if (isnan(skewness) &&
        inputs_is_certain(plan, judge->tally->point, &judge->requirement->measure.formula)) {
        decide(judge, (struct interval){mean, mean});
    } else if (isnan(skewness)) {
        judge->verdict.caveat = judge->runs > 1 ? CAVEAT_CONSTANT : CAVEAT_NONE;
    } else {
        bound_mean(judge, sqrt(moments_scatter(sums) / (judge->runs - 1)), skewness);
    }
}

struct verdict verdict_of(const struct tally *tally, int requirement, struct sample *stored)
{
    const struct plan *plan = tally->plan;
    struct judge judge = {tally,
                          &plan->experiment.requirements[requirement],
                          plan_required_variate(plan, requirement, REQUIRED_VALUE),
                          plan_required_variate(plan, requirement, REQUIRED_GOOD),
                          .confidence = plan->settings->confidence,
                          .verdict = {NAN, NAN, NAN}};
    judge.runs = (double)tally_total(tally, judge.good, TERM_VALUE).count;
    if (judge.runs == 0)
        return judge.verdict;

    /* A point stops sooner when its runs happen to agree, which would favour a verdict. */
    if (plan->needs.stops_early)
        judge.confidence = (1 + judge.confidence) / 2;

    const struct measure *measure = &judge.requirement->measure;
    struct moments sums = tally_total(tally, judge.value, TERM_VALUE);
    struct sample sketched = {plan, &tally->sketches[judge.value], sums.count};
    judge.verdict.estimate = moments_mean(&sums);
    if ((double)sums.count < judge.runs)
        judge.verdict.caveat =
            measure->kind == MEASURE_MEAN ? CAVEAT_MISSING : CAVEAT_COUNTED_AGAINST;
    if (judge.verdict.caveat == CAVEAT_MISSING || (plan->needs.doubt && plan->needs.doubt(tally)))
        return judge.verdict;
    if (measure->kind == MEASURE_QUANTILE || measure_is_share(measure))
        judge_by_count(&judge, stored ? stored : &sketched);
    else
        judge_mean(&judge, &sums);
    return judge.verdict;
}
