/* Parses a distribution's arguments, and checks that its draws suit the field. */
#include "src/base/text.h"
#include "src/experiment/value_parser.h"

/* A distribution is refused if more than this share of it lies outside the valid range. */
#define STRAY_SHARE_LIMIT 1e-3

static bool stays_in_range(const struct parser *parser, double *stray)
{
    double low;
    double high;
    distribution_range(&parser->value->distribution, STRAY_SHARE_LIMIT, &low, &high);
    *stray = field_holds(parser->field, low) ? high : low;
    return field_holds(parser->field, *stray);
}

/* Cutting a distribution off changes the question, so the advice says by how much. */
static void advise_on_range(const struct parser *parser)
{
    enum { STRATA = 2000 };
    const struct parameter *field = parser->field;
    const struct distribution *distribution = &parser->value->distribution;
    double sum = 0;
    double kept = 0;
    for (int i = 0; i < STRATA; i++) {
        double draw = distribution_quantile(distribution, (i + 0.5) / STRATA);
        sum += field_holds(field, draw) ? draw : 0;
        kept += field_holds(field, draw);
    }
    if (field->unit && strcmp(field->unit, "degree") == 0 && field->high - field->low >= 360)
        error_append(parser->error, "; if it is a direction, do not cut it off: draw it under "
                                    "[variables] and wrap it, as in "
                                    "atan2(sin(x), cos(x)) for -180 to 180");
    else if (kept == 0)
        error_append(parser->error, "; is its unit right?");
    else if (distribution_is(distribution, NORMAL) && distribution->count == 2)
        error_append(parser->error,
                     "; if the real values stop there, cut it off with normal(mean, sd, lo, hi), "
                     "which moves the mean to %s",
                     QUANTITY_TEXT(round_to_digits(sum / kept, 3), field->unit));
    else
        error_append(parser->error, "; the study cannot speak for such values, so a narrower "
                                    "distribution answers a narrower question");
}

/* Draws are converted roughly, as that is fast; but exactly where an end would stray by rounding.
 */
static bool check_range(struct parser *parser)
{
    struct conversion *conversion = &parser->value->distribution.conversion;
    struct conversion exact = *conversion;
    double stray;
    *conversion = units_as_release_1(exact);
    if (stays_in_range(parser, &stray))
        return true;
    *conversion = exact;
    if (stays_in_range(parser, &stray))
        return true;
    const struct parameter *field = parser->field;
    error_set(parser->error, EXIT_BAD_INPUT,
              "draws would reach %s, outside the valid range, %s to %s",
              QUANTITY_TEXT(round_to_digits(stray, 4), field->unit), NUMBER_TEXT(field->low),
              QUANTITY_TEXT(field->high, field->unit));
    advise_on_range(parser);
    return false;
}

/* Cuts ": WEIGHT" from each item, if any has one. */
static bool parse_weights(struct parser *parser, char **items, int count, const double **shares)
{
    double *sums = pool_allocate(parser->pool, count, sizeof(double));
    int weighted = 0;
    for (int i = 0; i < count; i++) {
        char *colon = strchr(items[i], ':');
        if (!colon)
            continue;
        *colon = 0;
        items[i] = text_unquote(items[i]);
        const char *rest = text_number(text_trim(colon + 1), &sums[i]);
        if (!rest || (*rest && strcmp(rest + strspn(rest, " "), "%") != 0) || sums[i] < 0)
            return refuse(parser->error, "the weight of %.60s must be a number, and not below 0",
                          items[i]);
        sums[i] = (*rest ? sums[i] / 100 : sums[i]) + (i > 0 ? sums[i - 1] : 0);
        weighted++;
    }
    if (weighted == 0)
        return true;
    double total = sums[count - 1];
    if (weighted < count || !(total > 0 && isfinite(total)))
        return refuse(
            parser->error,
            "give every item a weight, as in choice(calm: 3, rough: 1), and not all of them 0");
    for (int i = 0; i < count; i++)
        sums[i] /= total;
    *shares = sums;
    return true;
}

/* lognormal(mean = M, sd = S), in either order, as mu and sigma. */
static bool parse_moments(struct parser *parser, char **items, int count, double *numbers)
{
    char *given[2] = {0};
    for (int i = 0; i < count; i++) {
        char *equals = strchrnul(items[i], '=');
        int which =
            *equals ? words_find(WORDS("mean", "sd"),
                                 text_trim(pool_copy(parser->pool, items[i], equals - items[i])))
                    : -1;
        if (which >= 0)
            given[which] = text_trim(equals + 1);
    }
    if (count != 2 || !given[0] || !given[1])
        return refuse(parser->error, "write %s", families[LOGNORMAL].usage);
    if (!parse_bare_numbers(parser, given, 2, numbers))
        return false;
    double variance = log1p(numbers[1] / numbers[0] * (numbers[1] / numbers[0]));
    if (!(numbers[0] > 0 && numbers[1] >= 0 && isfinite(variance)))
        return refuse(parser->error, "a lognormal needs a mean above 0, and an sd not below 0");
    numbers[0] = log(numbers[0]) - variance / 2;
    numbers[1] = sqrt(variance);
    return true;
}

static bool parse_arguments(struct parser *parser, const struct family *family, char **items,
                            int count, double *numbers)
{
    if (family == &families[LOGNORMAL] && (strchr(items[0], '=') || strchr(items[count - 1], '=')))
        return parse_moments(parser, items, count, numbers);
    for (int i = 0; i < count; i++) {
        char sign;
        bool is_bound = family == &families[NORMAL] && i >= 2;
        if (is_bound &&
            words_find(WORDS("inf", "infinity", "\u221e"), text_sign(items[i], &sign)) >= 0)
            numbers[i] = sign == '-' ? -INFINITY : INFINITY;
        else if (!parse_bare_numbers(parser, items + i, 1, numbers + i))
            return false;
    }
    return true;
}

bool parse_distribution(struct parser *parser, const struct family *family, char **items, int count,
                        const char *unit)
{
    const struct parameter *field = parser->field;
    struct value *value = parser->value;
    struct distribution *distribution = &value->distribution;
    value->kind = VALUE_DRAWN;
    *distribution = (struct distribution){family, count, .conversion = NO_CONVERSION};
    if (field->type == FIELD_TABLE)
        return refuse(parser->error, "a file cannot be drawn at random; use a sweep or cases");
    if (family == &families[CHOICE]) {
        bool parsed = parse_weights(parser, items, count, &distribution->shares) &&
                      parse_levels(parser, items, count, unit);
        distribution->arguments = value->numbers;
        return parsed;
    }
    if (!field_is_numeric(field))
        return refuse(parser->error, "it takes categories, which only %s",
                      family == &families[SEARCH]
                          ? "a sweep or cases can compare; each then has a search of its own"
                          : "choice(a, b, ...) can draw");

    value->count = count;
    distribution->arguments = value->numbers = pool_allocate(parser->pool, count, sizeof(double));
    if (!parse_arguments(parser, family, items, count, value->numbers) ||
        !distribution_check(distribution, parser->error) ||
        !units_conversion(unit, field->unit, &distribution->conversion, parser->error))
        return false;
    bool is_search = family == &families[SEARCH];
    bool is_whole = family == &families[INTEGER] ||
                    (is_search && families[INTEGER].is_valid(value->numbers, count));
    if (field->type == FIELD_INTEGER && (!is_whole || distribution->conversion.scale != 1))
        return refuse(parser->error, "it takes whole numbers%s",
                      is_search ? "" : "; use integer(lo, hi) or choice(...)");
    return check_range(parser);
}
