/* Values, units and distributions. */
#include "src/base/clock.h"
#include "tests/unit/engine/support.h"

#include <gsl/gsl_cdf.h>

static struct pool pool;

static struct value parsed(const char *name, const char *text)
{
    struct value value;
    struct error error = {0};
    if (!value_parse(toy_parameter(name), text, &pool, &value, &error))
        ASSERT_CONTAINS(error.message, "no error");
    return value;
}

TEST(units_convert_to_the_parameters_own)
{
    const struct {
        const char *name, *text;
        double expected;
    } cases[] = {
        {"speed", "2 knot", 2 * 1852.0 / 3600},
        {"speed", "2kn", 2 * 1852.0 / 3600},
        {"speed", "30 cm/s", 0.3},
        {"speed", "3.6 km h-1", 1},
        {"speed", "1 M/S", 1},
        {"angle", "45 deg", 45},
        {"angle", "\u221245\u00b0", -45},
        {"angle", "1 rad", 180 / M_PI},
        {"heat", "300 K", 26.85},
        {"heat", "25 \u00b0C", 25},
        {"chance", "5 %", 0.05},
        {"gains", "1 nmi", 1852},
        {"level", "120 dB", 120},
        {"x", "1e\u22123", 1e-3},
        {"x", "+.5", 0.5},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        ASSERT_NEAR(parsed(cases[i].name, cases[i].text).numbers[0], cases[i].expected, 1e-12);
    CU_ASSERT(isnan(parsed("level", "auto").numbers[0]));
    pool_free(&pool);
}

TEST(temperatures_convert_to_the_numbers_that_one_would_type)
{
    struct value value = parsed("heat", "sweep(32, 50, 68, 212, -58, 32.018) degF");
    const double expected[] = {0, 10, 20, 100, -50, 0.01};
    for (int i = 0; i < COUNT_OF(expected); i++)
        CU_ASSERT_EQUAL(value.numbers[i], expected[i]);
    CU_ASSERT_EQUAL(parsed("heat", "273.16 K").numbers[0], 0.01);
    value = parsed("heat", "integer(32, 212) degF");
    CU_ASSERT_EQUAL(distribution_quantile(&value.distribution, 0.999), 100);
    pool_free(&pool);
}

TEST(sweeps_hold_the_numbers_that_one_would_type)
{
    struct value value = parsed("x", "linspace(-0.3, 0.7, 11)");
    CU_ASSERT(value.count == 11 && value.numbers[3] == 0 && value.numbers[6] == 0.3);
    value = parsed("x", "GeomSpace(1, 1000, 4)");
    CU_ASSERT(value.numbers[1] == 10 && value.numbers[2] == 100);
    value = parsed("speed", "sweep(30,10,20) cm/s");
    CU_ASSERT(value.numbers[0] == 0.3 && value.numbers[1] == 0.1);
    value = parsed("mode", "sweep(Fancy, \"plain\")");
    CU_ASSERT(value.numbers[0] == 1 && value.numbers[1] == 0);
    CU_ASSERT_STRING_EQUAL(parsed("track_file", "\"a, b (1).csv\"").paths[0], "a, b (1).csv");
    CU_ASSERT_STRING_EQUAL(parsed("track_file", "track (1).csv").paths[0], "track (1).csv");
    pool_free(&pool);
}

TEST(bad_values_are_refused_with_their_cause)
{
    const char *const cases[][3] = {
        {"speed", "0,2", "decimal comma"},
        {"gains", "11,25, 33,75", "decimal comma"},
        {"x", "sweep(0,05)", "decimal comma"},
        {"speed", "1, 2", "sweep("},
        {"speed", "fast", "not a number"},
        {"speed", "nan", "not a number"},
        {"speed", "1e999", "not a number"},
        {"speed", "1.2.3", "not a number"},
        {"speed", "0x10", "unit"},
        {"x", "1 000", "expected a unit"},
        {"speed", "1 m/s 5", "expected a unit"},
        {"speed", "1 kg", "wrong kind of unit; use m/s"},
        {"speed", "1 furlongs_a_week", "unknown unit"},
        {"angle", "5 percent", "wrong kind"},
        {"chance", "0.1 rad", "wrong kind"},
        {"gains", "2 nm", "nautical"},
        {"level", "3 W", "dB"},
        {"speed", "11", "outside the valid range, 0 to 10 m/s"},
        {"count", "1.5", "whole"},
        {"count", "uniform(1, 5)", "integer("},
        {"mode", "fancey", "did you mean 'fancy'"},
        {"lamp", "1", "choose from off, on"},
        {"x", "unifrom(0, 1)", "did you mean 'uniform'"},
        {"x", "uniform(1, 0)", "lo below hi"},
        {"x", "uniform(0, 1", "bracket"},
        {"x", "sweep(1, 2, 1)", "1 twice"},
        {"x", "sweep()", "missing"},
        {"x", "", "missing"},
        {"speed", "sweep(1 m/s, 2 m/s)", "once, at the very end"},
        {"x", "geomspace(0, 1, 3)", "one sign"},
        {"x", "linspace(0, 1, 1e7)", "from 1 to"},
        {"speed", "normal(1, 0.5)", "normal(mean, sd, lo, hi)"},
        {"speed", "normal(0.5, 0.5)", "moves the mean to 0.644 m/s"},
        {"speed", "normal(9, 1, 0, inf)", "outside the valid range"},
        {"speed", "uniform(0, inf)", "not a number"},
        {"angle", "normal(170, 20)", "do not cut it off"},
        {"x", "normal(0, -1)", "sd not below 0"},
        {"x", "normal(0, 0, 1, 2)", "leave nothing"},
        {"x", "lognormal(mean = 1, sigma = 2)", "lognormal(mean = M, sd = S)"},
        {"x", "lognormal(mean = -1, sd = 2)", "mean above 0"},
        {"x", "choice(1: 2, 3)", "every item a weight"},
        {"x", "choice(1: 2, 3: -1)", "weight of 3"},
        {"x", "beta(1, 2)", "beta(a, b, lo, hi)"},
        {"speed", "uniform(0, 10.001)", "outside the valid range"},
        {"gains", "sweep(1, 2)", "cases"},
        {"speed", "auto", "not a number"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        struct value value;
        struct error error = {0};
        CU_ASSERT_FALSE(
            value_parse(toy_parameter(cases[i][0]), cases[i][1], &pool, &value, &error));
        ASSERT_CONTAINS(error.message, cases[i][2]);
    }
    pool_free(&pool);
}

static double quantile_of(const char *name, const char *text, double probability)
{
    struct value value = parsed(name, text);
    return distribution_quantile(&value.distribution, probability);
}

TEST(inverse_cdfs_undo_their_cdfs)
{
    for (int i = 1; i < 100; i += 7) {
        double p = i / 100.0;
        ASSERT_NEAR(gsl_cdf_flat_P(quantile_of("x", "uniform(2, 5)", p), 2, 5), p, 1e-14);
        ASSERT_NEAR(log10(quantile_of("x", "loguniform(1, 10)", p)), p, 1e-14);
        ASSERT_NEAR(gsl_cdf_gaussian_P(quantile_of("x", "normal(1, 2)", p) - 1, 2), p, 1e-14);
        ASSERT_NEAR(gsl_cdf_lognormal_P(quantile_of("x", "lognormal(1, 0.5)", p), 1, 0.5), p,
                    1e-14);
        ASSERT_NEAR(
            gsl_cdf_lognormal_P(100 * quantile_of("speed", "lognormal(1, 0.5) cm/s", p), 1, 0.5), p,
            1e-13);
        double far = quantile_of("x", "normal(0, 1, 10, 11)", p);
        ASSERT_NEAR((gsl_cdf_ugaussian_Q(10) - gsl_cdf_ugaussian_Q(far)) /
                        (gsl_cdf_ugaussian_Q(10) - gsl_cdf_ugaussian_Q(11)),
                    p, 1e-12);
        double peaked = quantile_of("x", "triangular(0, 1, 4)", p);
        ASSERT_NEAR(peaked < 1 ? peaked * peaked / 4 : 1 - (4 - peaked) * (4 - peaked) / 12, p,
                    1e-14);
    }
    CU_ASSERT_EQUAL(quantile_of("count", "integer(2, 5)", 0x1p-53), 2);
    CU_ASSERT_EQUAL(quantile_of("count", "integer(2, 5)", 1 - 0x1p-53), 5);
    CU_ASSERT_EQUAL(quantile_of("x", "choice(7, 3, 9)", 0.5), 3);
    pool_free(&pool);
}

TEST(a_distribution_may_be_open_at_one_end_or_have_no_spread)
{
    ASSERT_NEAR(quantile_of("speed", "normal(0, 1, 0, inf)", 0.5), 0.6744897501960817, 1e-14);
    ASSERT_NEAR(quantile_of("x", "normal(0, 1, -Inf, 0)", 0.5), -0.6744897501960817, 1e-14);
    CU_ASSERT(isfinite(quantile_of("x", "normal(0, 1, 0, inf)", 1 - 0x1p-53)));
    for (const char *const *text =
             WORDS("normal(1, 0)", "normal(1, 0, 1, 2)", "lognormal(0, 0)", "uniform(1, 1)",
                   "loguniform(1, 1)", "triangular(1, 1, 1)");
         *text; text++)
        CU_ASSERT(quantile_of("x", *text, 1e-9) == 1 && quantile_of("x", *text, 0.9) == 1);
    pool_free(&pool);
}

TEST(spans_of_time)
{
    const char *const texts[] = {"90", "1.5min", "2 h", "01:30:00", "2:05", "1-00:00:01"};
    const double expected[] = {90, 90, 7200, 5400, 125, 86401};
    double seconds;
    for (int i = 0; i < COUNT_OF(texts); i++)
        CU_ASSERT(span_parse(texts[i], &seconds) && seconds == expected[i]);
    for (const char *const *bad = WORDS("", "0", "-5", "5 weeks", "1:2:3:4", "1-02:03", "1:"); *bad;
         bad++)
        CU_ASSERT_FALSE(span_parse(*bad, &seconds));
}
