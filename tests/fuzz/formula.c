/* Fuzzes formulas, from text to values, against symbols of every kind. */
#include "src/formula/formula.h"
#include "src/study/study.h"

#include <assert.h>
#include <math.h>

enum { RUNS = 3, ROW_COLUMN = 8 };

static struct operand find(const void *context, int symbol)
{
    static const double values[2 * RUNS] = {0, 1, NAN, 1, 0, 1};
    const struct symbol *symbols = context;
    return (struct operand){values,
                            symbol % 2,
                            symbols[symbol].is_series ? 2 : 1,
                            RUNS,
                            symbol == ROW_COLUMN ? values : NULL,
                            1};
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size)
{
    const char *names[] = {"x",   "gap", "angle",    "heat", "level", "sea",
                           "lit", "day", "day.wind", "path", "odd",   NULL};
    struct symbol symbols[] = {{{PURE_NUMBER}},
                               {{unit_of_field("cm")}},
                               {{unit_of_field("degree")}},
                               {{unit_of_field("degC")}},
                               {{unit_of_field("dB")}},
                               {{PURE_NUMBER, WORDS("calm", "rough", "x")}, .is_open = true},
                               {{PURE_NUMBER, WORDS("off", "on"), true}},
                               {{PURE_NUMBER}},
                               {{unit_of_field("knot")}},
                               {{unit_of_field("m")}, true},
                               {{unit_of_field("widget")}}};
    struct pool pool = {0};
    struct error error = {0};
    struct formula formula;
    const char *text = pool_copy(&pool, bytes, size);
    const struct formula_type *wanted = &symbols[size % COUNT_OF(symbols)].type;
    formula_is_likely(text, names);
    if (formula_parse(text, names, WORDS("uniform"), &pool, &formula, &error) &&
        formula_bind(&formula, &(struct scope){names, symbols}, wanted->categories, &pool,
                     &error)) {
        double results[RUNS];
        bool converted = formula_convert(&formula, wanted, &pool, &error);
        LANE_VARIANT(formula_evaluate, ISA_GENERIC)
        (&formula, (struct operands){find, symbols}, RUNS, results);
        for (int i = 0; i < RUNS; i++)
            assert(!isinf(results[i]) && (!converted || !wanted->categories || isnan(results[i]) ||
                                          wanted->categories[(int)results[i]]));
    } else {
        assert(error.status == EXIT_BAD_INPUT && *error.message);
    }
    pool_free(&pool);
    return 0;
}
