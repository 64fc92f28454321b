/* Describes a distribution of any family, from its quantile function. */
#include "src/summary/draws.h"

#include "kernels/random/normal.h"
#include "src/base/text.h"

#include <math.h>
#include <stdio.h>

/* Of the quantile function, by Simpson's rule. Where it is a step, bisection finds the edge. */
static double integral(const struct distribution *distribution, double from, double to)
{
    double first = distribution_quantile(distribution, from);
    double last = distribution_quantile(distribution, to);
    for (double flat = 0;;) {
        double middle = from + (to - from) / 2;
        double value = distribution_quantile(distribution, middle);
        if (first == last || (value != first && value != last) || to - from < 1e-14)
            return flat + (to - from) * (first + 4 * value + last) / 6;
        flat += (middle - from) * value;
        *(value == first ? &from : &to) = middle;
    }
}

/* The pieces are even in normal scores, and so grow finer along the tails. */
static double mean_of(const struct distribution *distribution)
{
    enum { PIECES_PER_SCORE = 256, REACH = 8 * PIECES_PER_SCORE };
    double sum = 0;
    for (int i = -REACH; i < REACH; i++)
        sum += integral(distribution, normal_cdf((double)i / PIECES_PER_SCORE),
                        normal_cdf((i + 1.0) / PIECES_PER_SCORE));
    return sum;
}

/* To four digits, or more where it takes more to show the spread. Below `noise` it is 0. */
static struct number_text shown(double number, double spread, double noise)
{
    double more = spread > 0 ? fmin(fmax(log10(fabs(number) / spread), 0), 11) : 8;
    return text_of_number(fabs(number) <= noise ? 0 : round_to_digits(number, 4 + (int)more));
}

static void print_numbers(const struct distribution *distribution, const char *unit)
{
    double low;
    double high;
    distribution_extent(distribution, &low, &high);
    double from = distribution_quantile(distribution, 0.005);
    double to = distribution_quantile(distribution, 0.995);
    double spread = to - from;
    printf("mean %s%s, ", shown(mean_of(distribution), spread, 1e-7 * spread).text, unit);

    /* The least draw only nears a bound of 0, by less than the quantiles still move there. */
    double low_drift = fabs(distribution_quantile(distribution, 1e-12) - low);
    double high_drift = fabs(distribution_quantile(distribution, 1 - 1e-12) - high);
    if (distribution_is_bounded(distribution))
        printf("from %s to %s%s\n", shown(low, spread, low_drift).text,
               shown(high, spread, high_drift).text, unit);
    else
        printf("median %s%s, 99%% from %s to %s%s\n",
               shown(distribution_quantile(distribution, 0.5), spread, 1e-12 * spread).text, unit,
               shown(from, spread, 0).text, shown(to, spread, 0).text, unit);
}

static void print_categories(const struct parameter *field, const struct value *value)
{
    const double *shares = value->distribution.shares;
    for (int i = 0; i < value->count; i++) {
        printf("%s%s", i ? ", " : "one of ", value_label(field, value, i));
        if (shares)
            printf(" (%.3g%%)", 100 * (shares[i] - (i ? shares[i - 1] : 0)));
    }
    putchar('\n');
}

static void print_value(const struct parameter *field, const struct value *value, struct pool *pool)
{
    bool has_unit = field->unit && *field->unit && strcmp(field->unit, "1") != 0;
    if (value_is_searched(value))
        printf("searched from %s to %s\n",
               NUMBER_TEXT(round_to_digits(distribution_quantile(&value->distribution, 0), 12)),
               QUANTITY_TEXT(round_to_digits(distribution_quantile(&value->distribution, 1), 12),
                             field->unit));
    else if (value->rows)
        printf("one of %d rows\n", value->rows->count);
    else if (field_categories(field->type, field->categories))
        print_categories(field, value);
    else
        print_numbers(&value->distribution, has_unit ? pool_print(pool, " %s", field->unit) : "");
}

static int cases_with(const struct experiment *experiment, int input, const struct value *value)
{
    int count = 0;
    for (int i = 0; i < experiment->case_count; i++)
        count += experiment_value(experiment, i, input) == value;
    return count;
}

/* A line for each distribution that the cases give an input, up to a few. */
static void print_input(const struct plan *plan, int input, const char *indent, struct pool *pool)
{
    enum { MOST_LINES = 8 };
    const struct experiment *experiment = &plan->experiment;
    const struct parameter *field = &plan->study->parameters[input];
    const struct value *printed[MOST_LINES];
    int lines = 0;
    for (int i = 0; i < experiment->case_count; i++) {
        const struct value *value = experiment_value(experiment, i, input);
        bool is_new = value->kind == VALUE_DRAWN;
        for (int j = 0; j < lines; j++)
            is_new &= printed[j] != value;
        if (!is_new)
            continue;
        printf("%s%s", indent, field->name);
        if (lines == MOST_LINES) {
            printf(": other distributions, from case %s on\n", experiment->case_names[i]);
            return;
        }
        printed[lines++] = value;
        int cases = cases_with(experiment, input, value);
        if (cases < experiment->case_count)
            printf(cases > 1 ? " (case %s and %d more)" : " (case %s)", experiment->case_names[i],
                   cases - 1);
        printf(": ");
        print_value(field, value, pool);
    }
}

void draws_print(const struct plan *plan, const char *indent)
{
    struct pool pool = {0};
    for (int i = 0; i < plan->draw_count; i++)
        print_input(plan, plan->draws[i].input, indent, &pool);
    pool_free(&pool);
}
