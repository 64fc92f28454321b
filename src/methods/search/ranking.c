/* Scores candidates: by their failed runs, then by the requirements, then by the objective. */
#include "src/methods/search/ranking.h"

#include "kernels/random/normal.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>

/* The answer cannot depend on `runs`, which may grow. So the margin is that for a confirmation of
 * an eighth of search_runs, and it also allows for the search's own error. */
double trials_caution(const struct search *search, const struct plan *plan)
{
    const double nine_in_ten = 1.28;
    double confirmed = fmin(fmax((double)search->runs / 8, 100), 1000);
    double searched = fmax((double)search->runs / 24, 50);
    return normal_quantile(plan->settings->confidence) / sqrt(confirmed) +
           nine_in_ten * sqrt(1 / confirmed + 1 / searched);
}

/* The share of bad runs to aim at. On the scale of arcsines every share has the deviation 1/2. */
static double aimed_bad_share(const struct requirement *requirement, double caution)
{
    double allowed = 1 - requirement_good_share(requirement);
    double sine = sin(fmin(fmax(asin(sqrt(allowed)) - caution / 2, 0), 1.5));
    return allowed > 0 ? fmax(sine * sine, allowed / 4) : 0;
}

static bool counts_runs(const struct requirement *requirement)
{
    return requirement->measure.kind == MEASURE_QUANTILE || measure_is_share(&requirement->measure);
}

double trials_fewest_draws(const struct plan *plan, double caution)
{
    const struct experiment *experiment = &plan->experiment;
    const struct objective *objective = experiment->objective;
    double rarest =
        objective->kind == MEASURE_QUANTILE ? fmin(objective->level, 1 - objective->level) : 1;
    for (int i = 0; i < experiment->requirement_count; i++)
        if (counts_runs(&experiment->requirements[i]) &&
            requirement_good_share(&experiment->requirements[i]) < 1)
            rarest = fmin(rarest, aimed_bad_share(&experiment->requirements[i], caution));
    return 4 / rarest;
}

static double *values_of(const struct trials *trials, int measure, int candidate)
{
    return trials->values + ((size_t)measure * trials->candidates + candidate) * trials->draws;
}

/* A requirement's guide, where it has one. */
static int guide_measure(const struct trials *trials, int requirement)
{
    const struct experiment *experiment = &trials->plan->experiment;
    return 1 + requirement +
           (experiment->requirements[requirement].guide.formula.root ? experiment->requirement_count
                                                                     : 0);
}

/* From the order of the runs to that of the candidates. */
static void take_values(struct trials *trials, int measure, const double *values,
                        const struct rows *rows, struct block block, bool is_needed)
{
    for (size_t i = 0; i < block.count; i++) {
        size_t run = block.first + i;
        size_t at = run % trials->candidates * trials->draws + run / trials->candidates;
        values_of(trials, measure, 0)[at] = values[i];
        if (is_needed && isnan(values[i]))
            trials->faults[at] = rows->status[i] == RUN_INVALID_DRAW ? 1 + 0x1p-30 : 1;
    }
}

static void take_rows(struct trials *trials, const struct rows *rows, struct block block,
                      enum isa isa, double *found)
{
    const struct plan *plan = trials->plan;
    int objective = plan_column(plan, 0, plan->places[plan->experiment.objective->output].element);
    take_values(trials, 0, rows_column(rows, objective), rows, block, true);
    for (int i = 0; i < plan->experiment.requirement_count; i++) {
        const struct requirement *requirement = &plan->experiment.requirements[i];
        rows_evaluate(plan, block.point, rows, block.count, isa, &requirement->measure.formula,
                      found);
        take_values(trials, 1 + i, found, rows, block, requirement->measure.kind == MEASURE_MEAN);
        if (!requirement->guide.formula.root)
            continue;
        rows_evaluate(plan, block.point, rows, block.count, isa, &requirement->guide.formula,
                      found);
        take_values(trials, guide_measure(trials, i), found, rows, block, false);
    }
}

struct spread {
    double count, mean, deviation;
};

static struct spread spread_of(const double *values, size_t count)
{
    struct spread spread = {0};
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        spread.count += !isnan(values[i]);
        spread.mean += isnan(values[i]) ? 0 : values[i];
    }
    spread.mean /= spread.count;
    for (size_t i = 0; i < count; i++)
        squares += isnan(values[i]) ? 0 : (values[i] - spread.mean) * (values[i] - spread.mean);
    spread.deviation = spread.count > 1 ? sqrt(squares / (spread.count - 1)) : 0;
    return spread;
}

bool trials_read(struct trials *trials, const struct search *search, struct cursor *cursor,
                 enum isa isa, const struct stage *stage, struct error *error)
{
    const struct plan *plan = cursor->journal->plan;
    int requirements = plan->experiment.requirement_count;
    struct block runs = stage->runs;
    *trials = (struct trials){plan, (int)stage->values[STAGE_CANDIDATES],
                              (size_t)stage->values[STAGE_DRAWS], trials_caution(search, plan)};
    struct pool *pool = &trials->pool;
    trials->values = pool_allocate(pool, (1 + 2 * requirements) * runs.count, sizeof(double));
    trials->faults = pool_allocate(pool, runs.count, sizeof(double));
    trials->scales = pool_allocate(pool, requirements, sizeof(double));
    trials->scratch = pool_allocate(pool, trials->draws, sizeof(double));
    size_t capacity = cursor->rows.capacity;
    double *found = pool_allocate(pool, capacity, sizeof(double));
    cursor_start(cursor, runs.point);
    for (uint64_t done = 0; done < runs.count; done += capacity) {
        struct block block = {runs.point, done,
                              runs.count - done < capacity ? runs.count - done : capacity};
        if (!cursor_read(cursor, runs.first + done, block.count, RUN_NOT_RUN, error))
            return false;
        take_rows(trials, &cursor->rows, block, isa, found);
    }
    for (int i = 0; i < requirements; i++) {
        double deviation =
            spread_of(values_of(trials, guide_measure(trials, i), 0), runs.count).deviation;
        trials->scales[i] = deviation > 0 ? deviation : 1;
    }
    return true;
}

void trials_free(struct trials *trials)
{
    pool_free(&trials->pool);
}

/* Of the values times a sign, or NaN without any. Of n values, the kth is taken to lie at k / (n +
 * 1). */
static double quantile_of(const struct trials *trials, const double *values, size_t count,
                          double sign, double level)
{
    size_t present = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            trials->scratch[present++] = sign * values[i];
    if (present == 0)
        return NAN;
    double position = fmin(fmax(level * ((double)present + 1) - 1, 0), (double)present - 1);
    double below = gsl_stats_select(trials->scratch, 1, present, (size_t)position);
    double above = gsl_stats_select(trials->scratch, 1, present, (size_t)ceil(position));
    return below + (position - floor(position)) * (above - below);
}

static double bad_share(const struct requirement *requirement, const double *values, size_t count)
{
    double bad = 0;
    for (size_t i = 0; i < count; i++)
        bad += !requirement_is_good(requirement, values[i]);
    return bad / (double)count;
}

static double shortfall_of(const struct trials *trials, int index, int candidate)
{
    const struct requirement *requirement = &trials->plan->experiment.requirements[index];
    const double *values = values_of(trials, 1 + index, candidate);
    if (counts_runs(requirement)) {
        double aimed = aimed_bad_share(requirement, trials->caution);
        return (bad_share(requirement, values, trials->draws) - aimed) / sqrt(aimed * (1 - aimed));
    }
    struct spread spread = spread_of(values, trials->draws);
    double beyond = (spread.mean - requirement->limit) / spread.deviation;
    return (requirement_is_ceiling(requirement) ? beyond : -beyond) + trials->caution;
}

double trials_shortfall(const struct trials *trials, int requirement)
{
    double shortfalls[CANDIDATE_LIMIT];
    int count = 0;
    for (int i = 0; i < trials->candidates; i++)
        count += isfinite(shortfalls[count] = shortfall_of(trials, requirement, i));
    gsl_sort(shortfalls, 1, count);
    double sum = 0;
    int outer = count / 4;
    for (int i = outer; i < count - outer; i++)
        sum += shortfalls[i];
    return sum / (count - 2 * outer) * sqrt((double)trials->draws);
}

/* 0 if the values meet a requirement with its margin. Its guide tells apart designs whose
 * runs all miss. */
static double violation_of(const struct trials *trials, int index, int candidate, size_t first,
                           size_t count)
{
    const double *values = values_of(trials, 1 + index, candidate) + first;
    const struct requirement *requirement = &trials->plan->experiment.requirements[index];
    double sign = requirement_is_ceiling(requirement) ? 1 : -1;
    double caution = trials->caution - trials->leniencies[index] / sqrt((double)trials->draws);
    if (!counts_runs(requirement)) {
        struct spread spread = spread_of(values, count);
        double cautious = spread.mean + sign * caution * spread.deviation;
        return requirement_allows(requirement, cautious) || isnan(cautious)
                   ? 0
                   : 0x1p-60 + fabs(cautious - requirement->limit) / trials->scales[index];
    }
    double aimed = aimed_bad_share(requirement, caution);
    double excess = bad_share(requirement, values, count) - aimed;
    const struct guide *guide = &requirement->guide;
    if (excess <= 0 || !guide->formula.root)
        return fmax(excess, 0);
    double beyond =
        quantile_of(trials, values_of(trials, guide_measure(trials, index), candidate) + first,
                    count, guide->sign, 1 - aimed) -
        guide->sign * guide->threshold;
    return excess + fmax(beyond, 0) / trials->scales[index];
}

struct score trials_score(const struct trials *trials, int candidate, int part, int parts)
{
    const struct experiment *experiment = &trials->plan->experiment;
    const struct objective *objective = experiment->objective;
    size_t first = trials->draws * part / parts;
    size_t count = trials->draws * (part + 1) / parts - first;
    const double *values = values_of(trials, 0, candidate) + first;
    struct score score = {
        spread_of(trials->faults + candidate * trials->draws + first, count).mean};
    for (int i = 0; i < experiment->requirement_count; i++)
        score.violation += violation_of(trials, i, candidate, first, count);
    score.objective =
        objective->sign * (objective->kind == MEASURE_QUANTILE
                               ? quantile_of(trials, values, count, 1, objective->level)
                               : spread_of(values, count).mean);
    return score;
}

int score_compare(struct score a, struct score b)
{
    if (a.faults != b.faults)
        return a.faults < b.faults ? -1 : 1;
    if (a.violation != b.violation)
        return a.violation < b.violation ? -1 : 1;
    return (a.objective > b.objective) - (a.objective < b.objective);
}

bool trials_differ_in_faults(const struct trials *trials)
{
    size_t size = trials->draws * sizeof(double);
    return memcmp(trials->faults, trials->faults + trials->draws,
                  (trials->candidates - 1) * size) != 0;
}

void trials_rank(const struct trials *trials, int part, int parts, struct rank *ranks)
{
    struct score scores[CANDIDATE_LIMIT];
    for (int i = 0; i < trials->candidates; i++)
        scores[i] = trials_score(trials, i, part, parts);
    for (int i = 0; i < trials->candidates; i++) {
        ranks[i] = (struct rank){0, -1};
        for (int k = 0; k < trials->candidates; k++) {
            ranks[i].first += score_compare(scores[k], scores[i]) < 0;
            ranks[i].last += score_compare(scores[k], scores[i]) <= 0;
        }
    }
}

double trials_agreement(const struct trials *trials)
{
    struct rank halves[2][CANDIDATE_LIMIT];
    trials_rank(trials, 0, 2, halves[0]);
    trials_rank(trials, 1, 2, halves[1]);
    double products = 0;
    double count = trials->candidates;
    for (int i = 0; i < trials->candidates; i++)
        products += (halves[0][i].first + halves[0][i].last - (count - 1)) *
                    (halves[1][i].first + halves[1][i].last - (count - 1)) / 4;
    return products / (count * (count * count - 1) / 12);
}
