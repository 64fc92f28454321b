/* A statistic of a formula, such as mean(energy), and a requirement on one. */
#pragma once

#include "src/formula/formula.h"

enum measure_kind { MEASURE_MEAN, MEASURE_SHARE, MEASURE_QUANTILE };

struct measure {
    enum measure_kind kind;
    struct formula formula; /* one value a run, in the unit of its type */
    double level;           /* of a quantile */
    int line;
};

/* What a search optimises: a statistic of a derived output. */
struct objective {
    enum measure_kind kind;
    double level;
    int output;
    double sign; /* 1 to minimise, -1 to maximise */
};

/* What leads to a condition's holding. */
struct guide {
    struct formula formula; /* without a root if there is none */
    double sign;            /* times the formula falls as the condition comes nearer */
    double threshold;       /* the formula's value from which it holds, or NaN */
};

struct event {
    struct formula condition;
    struct guide guide;
};

/* The outputs of a run of `rare`, which come after all others. */
enum {
    RARE_PROBABILITY,
    RARE_SIMULATIONS,
    RARE_STALLED,
    RARE_FAILED,
    RARE_LEVEL,
    RARE_CHANCE,
    RARE_OUTPUT_COUNT
};
enum { RARE_STAGE_LIMIT = 64 };

enum comparison { AT_MOST, AT_LEAST, BELOW, ABOVE };
extern const char *const comparison_names[];

struct requirement {
    const char *name, *text, *canonical;
    struct measure measure;
    enum comparison comparison;
    double limit;
    struct guide guide; /* to a good run, for a search to follow where none is good */
};

/* As in "quantile(FORMULA, 0.95)". */
const char *measure_name(enum measure_kind kind, const char *formula, double level,
                         struct pool *pool);

static inline const char *measure_unit(const struct measure *measure)
{
    return measure->formula.type.unit.name;
}

/* Whether it is the share of runs in which a condition holds, however it was written. */
static inline bool measure_is_share(const struct measure *measure)
{
    return measure->kind != MEASURE_QUANTILE && measure->formula.type.is_condition;
}

static inline bool requirement_is_ceiling(const struct requirement *requirement)
{
    return requirement->comparison == AT_MOST || requirement->comparison == BELOW;
}

/* Whether a value is on the right side of the limit. NaN is not. */
static inline bool requirement_allows(const struct requirement *requirement, double value)
{
    if (value == requirement->limit)
        return requirement->comparison == AT_MOST || requirement->comparison == AT_LEAST;
    return requirement_is_ceiling(requirement) ? value < requirement->limit
                                               : value > requirement->limit;
}

/* A requirement on a share or a quantile asks that enough runs be good. These say which are, and
 * how many are enough. */
static inline bool requirement_is_good(const struct requirement *requirement, double value)
{
    return measure_is_share(&requirement->measure) ? value == !requirement_is_ceiling(requirement)
                                                   : requirement_allows(requirement, value);
}

static inline double requirement_good_share(const struct requirement *requirement)
{
    if (measure_is_share(&requirement->measure))
        return requirement_is_ceiling(requirement) ? 1 - requirement->limit : requirement->limit;
    double level = requirement->measure.level;
    return requirement_is_ceiling(requirement) ? level : 1 - level;
}
