/* Tables of statistics. They drive the result's variables, the summary's columns and the names that
 * a study may not take. */
#pragma once

#include "src/plan/plan.h"

enum statistic_outputs { FOR_NUMBERS = 1, FOR_CATEGORIES = 2, FOR_ALL = 3 };
enum statistic_need { NEEDS_NOTHING, NEEDS_SKETCH, NEEDS_BASELINE, NEEDS_NOISE };
enum statistic_axis { ALONG_NOTHING, ALONG_QUANTILE, ALONG_FACTOR };
enum statistic_unit { AS_OUTPUT, AS_SHARE, AS_COUNT };

struct statistic {
    const char *suffix; /* after the output's name */
    const char *column; /* in a summary */
    size_t offset;      /* in struct estimate, or in what its method estimates */
    enum statistic_outputs outputs;
    enum statistic_need need;
    enum statistic_axis axis;
    enum statistic_unit unit;
    const char *description; /* before the output's name */
    bool gives_way;          /* it is left out where a field has its name */
};

#define LOWER_LIMIT "lower confidence limit of the "
#define UPPER_LIMIT "upper confidence limit of the "

/* Each ends with a NULL suffix. A summary's columns are the first's, the methods' and then the
 * second's, so that new ones move none. */
extern const struct statistic catalogue[], later_catalogue[];

bool statistic_suits(const struct statistic *statistic, enum field_type type);
bool statistic_wanted(const struct statistic *statistic, const struct plan *plan);

/* The length of its axis, or 1. */
int statistic_depth(const struct statistic *statistic, const struct plan *plan);
