/* A search's answers: as lines of an experiment, with what the fresh runs made of them. */
#include "src/base/limits.h"
#include "src/statistics/intervals.h"
#include "src/summary/cells.h"
#include "src/summary/sections.h"

#include <math.h>

enum { BRIEF_POINT_LIMIT = 8 };

struct answers {
    const char **names, **variables; /* all that are searched, and those that are variables */
    const double *best[SEARCH_LIMIT];
    const double *estimates, *lows, *highs, *counts;
    const char *unit;
    bool is_share, is_quantile;
    double sign; /* 1 if higher is better */
};

static bool read_answers(const struct summary *summary, struct answers *answers)
{
    *answers = (struct answers){summary_words_of(summary, "searched_parameters"),
                                summary_words_of(summary, "searched_variables")};
    if (!*answers->names || words_count(answers->names) > SEARCH_LIMIT)
        return false;
    for (int i = 0; answers->names[i]; i++)
        answers->best[i] = summary_values(summary, answers->names[i], "_best", 1);
    answers->estimates = summary_values(summary, "search_estimate", "", 1);
    answers->lows = summary_values(summary, "search_ci_low", "", 1);
    answers->highs = summary_values(summary, "search_ci_high", "", 1);
    answers->counts = summary_values(summary, "search_objective", "_count", 1);
    answers->unit = units_shown(summary_text_of(summary, "search_estimate", "", "units"));
    answers->is_quantile = *summary_text_of(summary, NULL, NULL, "search_statistic") == 'q';
    answers->is_share =
        !answers->is_quantile &&
        words_find(summary_words_of(summary, "yes_no_outputs"), "search_objective") >= 0;
    answers->sign =
        strcmp(summary_text_of(summary, NULL, NULL, "search_goal"), "maximise") == 0 ? 1 : -1;
    return true;
}

static void print_lines(const struct summary *summary, const struct answers *answers,
                        uint64_t point)
{
    for (int of_variables = 1; of_variables >= 0; of_variables--) {
        for (int i = 0, count = 0; answers->names[i]; i++) {
            const char *name = answers->names[i];
            if (isnan(answers->best[i][point]) ||
                (words_find(answers->variables, name) >= 0) != of_variables)
                continue;
            if (count++ == 0)
                puts(of_variables ? "    [variables]" : "    [parameters]");
            printf("    %s = %s\n", name,
                   QUANTITY_TEXT(answers->best[i][point],
                                 summary_text_of(summary, name, "_best", "units")));
        }
    }
}

static void print_interval(const struct summary *summary, const struct answers *answers,
                           double value, struct interval interval, bool is_difference)
{
    if (isnan(value)) {
        puts("not known");
        return;
    }
    double scale = answers->is_share ? 100 : 1;
    double resolution = scale * (interval.high - interval.low) / 2;
    const char *unit = !answers->is_share ? answers->unit
                       : is_difference    ? "percentage points"
                                          : "%";
    printf("%s%s%s", rounded(scale * value, resolution, is_difference).text, *unit ? " " : "",
           unit);
    if (!isnan(resolution))
        printf(" (%g%% interval %s to %s)", 100 * summary->confidence,
               rounded(scale * interval.low, resolution, is_difference).text,
               rounded(scale * interval.high, resolution, is_difference).text);
    putchar('\n');
}

/* A positive gain is better, whichever way the search went. Quantiles cannot be paired. */
static void print_gain(const struct summary *summary, const struct answers *answers, uint64_t point,
                       const double *const *differences)
{
    uint64_t per_case = summary->point_count / summary->lengths[0];
    int baseline = words_find(summary->labels[0], summary->baseline);
    if (baseline < 0 || point / per_case == (uint64_t)baseline)
        return;
    double sign = answers->sign;
    printf("  gain over case %s", summary->baseline);
    if (!answers->is_quantile && differences[3][point] < summary->made[point])
        printf(", in the %.0f runs where both have a value", differences[3][point]);
    fputs(": ", stdout);
    if (answers->is_quantile)
        print_interval(summary, answers,
                       sign * (answers->estimates[point] -
                               answers->estimates[baseline * per_case + point % per_case]),
                       (struct interval){NAN, NAN}, true);
    else
        print_interval(summary, answers, sign * differences[0][point],
                       (struct interval){sign * differences[sign > 0 ? 1 : 2][point],
                                         sign * differences[sign > 0 ? 2 : 1][point]},
                       true);
}

void answers_print(const struct summary *summary, bool briefly)
{
    struct answers answers;
    if (!read_answers(summary, &answers))
        return;
    const char *const *suffixes =
        WORDS("_diff_mean", "_diff_ci_low", "_diff_ci_high", "_diff_count");
    const double *differences[4];
    bool is_paired = *summary->baseline && summary->dimension_count > 0;
    for (int i = 0; is_paired && i < COUNT_OF(differences); i++)
        differences[i] = summary_values(summary, "search_objective", suffixes[i], 1);
    printf("\nsearch: %s %s\n", summary_text_of(summary, NULL, NULL, "search_goal"),
           summary_text_of(summary, NULL, NULL, "search_statistic"));
    for (uint64_t point = 0; point < summary->point_count; point++) {
        if (briefly && point == BRIEF_POINT_LIMIT) {
            puts("\n  `shoal summary` gives the other points");
            break;
        }
        if (summary->dimension_count > 0)
            printf("\n  at %s\n", summary_point_text(summary, point));
        print_lines(summary, &answers, point);
        if (summary->made[point] == 0) {
            puts("  no runs have confirmed an answer yet");
            continue;
        }
        if (answers.counts[point] < summary->made[point])
            printf("  on the %.0f of %.0f fresh runs that have a value: ", answers.counts[point],
                   summary->made[point]);
        else
            printf("  on %.0f fresh runs: ", summary->made[point]);
        print_interval(summary, &answers, answers.estimates[point],
                       (struct interval){answers.lows[point], answers.highs[point]}, false);
        if (is_paired)
            print_gain(summary, &answers, point, differences);
    }
}

void answers_json(const struct summary *summary)
{
    struct answers answers;
    bool is_search = read_answers(summary, &answers);
    for (uint64_t point = 0; is_search && point < summary->point_count; point++) {
        json_key(point ? ",\n    {" : "\n    {", "at");
        json_point(summary, point);
        json_key(", ", "best");
        for (int i = 0; answers.names[i]; i++)
            json_number(i ? ", " : "{", answers.names[i], answers.best[i][point]);
        json_number("}, ", "estimate", answers.estimates[point]);
        json_number(", ", "ci_low", answers.lows[point]);
        json_number(", ", "ci_high", answers.highs[point]);
        putchar('}');
    }
}
