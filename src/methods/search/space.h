/* From the unbounded places that the search moves among to values within their ranges. */
#pragma once

#include "src/methods/search/search.h"

/* What one point searches. Each range is from 0 to 1 in a place. */
struct space {
    int size;
    struct axis {
        int slot; /* among the search's inputs */
        double low, high;
        bool is_whole;
    } axes[SEARCH_LIMIT];
};

struct space space_at(const struct search *search, const struct plan *plan, uint64_t point);

/* The width that 0 to 1 stands for. */
static inline double axis_width(const struct axis *axis)
{
    return axis->high - axis->low + axis->is_whole;
}

/* A value, before a whole one is rounded. */
double axis_value(const struct axis *axis, double coordinate);

/* The nearest valid value that is a multiple of a power of ten below `resolution`. */
double axis_round(const struct axis *axis, double value, double resolution);
