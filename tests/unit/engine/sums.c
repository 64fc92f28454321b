/* Exact sums, the quantile sketch and exact quantiles. */
#include "kernels/random/stream.h"
#include "src/base/cpu.h"
#include "src/statistics/moments.h"
#include "src/statistics/quantiles.h"
#include "src/statistics/sketch.h"
#include "tests/unit/unit.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>

static bool same_bytes(struct buffer *a, struct buffer *b)
{
    bool same = a->size == b->size && memcmp(a->data, b->data, a->size) == 0;
    buffer_free(a);
    buffer_free(b);
    return same;
}

TEST(sums_lose_nothing)
{
    struct exact_sum sum = {0};
    const double terms[] = {1e100, 1, -1e100, 0x1p-53, 0x1p-200};
    for (int i = 0; i < 4; i++)
        exact_sum_add(&sum, terms[i]);
    CU_ASSERT_EQUAL(exact_sum_value(&sum), 1); /* a tie, to even */
    exact_sum_add(&sum, terms[4]);
    CU_ASSERT_EQUAL(exact_sum_value(&sum), 1 + 0x1p-52);
}

TEST(lane_sums_equal_plain_ones_in_any_order)
{
    stream source = stream_open(1, 1);
    for (int decades = 0; decades <= 300; decades += 20) {
        enum { COUNT = EXACT_SUM_CHUNK - 3 };
        double values[COUNT];
        struct moments plain = {COUNT};
        for (int i = 0; i < COUNT; i++)
            values[i] = stream_normal(&source) * pow(10, 90 - decades * stream_uniform(&source));
        for (int i = COUNT - 1; i >= 0; i--) {
            exact_sum_add(&plain.sum, values[i]);
            exact_sum_add_product(&plain.squares, values[i], values[i]);
        }
        FOR_EACH_ISA(isa) {
            struct moments fast = {COUNT};
            struct buffer packed[2] = {0};
            LANE_VARIANT(exact_sum_add_many, isa)(&fast.sum, &fast.squares, values, COUNT);
            moments_pack(&plain, &packed[0]);
            moments_pack(&fast, &packed[1]);
            CU_ASSERT(same_bytes(&packed[0], &packed[1]));
        }
    }
}

TEST(a_large_mean_costs_the_scatter_no_digits)
{
    struct moments moments = {3};
    exact_sum_add_many_generic(&moments.sum, &moments.squares, (double[]){1e15 - 1, 1e15, 1e15 + 1},
                               3);
    CU_ASSERT_EQUAL(moments_mean(&moments), 1e15);
    CU_ASSERT_EQUAL(moments_scatter(&moments), 2);
}

static void check_sketch(double *values, size_t count, double largest_error)
{
    struct sketch whole = {0};
    struct sketch merged = {0};
    struct buffer packed[2] = {0};
    sketch_add(&whole, values, count);
    for (size_t end = count; end > 0; end = end / 3) {
        struct sketch part = {0};
        sketch_add(&part, values + end / 3, end - end / 3);
        sketch_pack(&part, &packed[0]);
        sketch_merge_packed(&merged, &(struct reader){packed[0].data, packed[0].size});
        buffer_free(&packed[0]);
        sketch_free(&part);
    }
    sketch_pack(&whole, &packed[0]);
    sketch_pack(&merged, &packed[1]);
    CU_ASSERT(same_bytes(&packed[0], &packed[1]));

    struct plan plan = {.settings = &(struct settings){0}};
    struct sample stored = {&plan};
    struct quantile sketched[QUANTILE_COUNT];
    struct quantile exact[QUANTILE_COUNT];
    sample_add(&stored, values, 0, count);
    sample_quantiles(&(struct sample){&plan, &whole, count}, quantile_levels, QUANTILE_COUNT, 0.975,
                     NAN, sketched);
    sample_quantiles(&stored, quantile_levels, QUANTILE_COUNT, 0.975, NAN, exact);
    gsl_sort(values, 1, count);
    for (int i = 0; i < QUANTILE_COUNT; i++) {
        double sorted = gsl_stats_quantile_from_sorted_data(values, 1, count, quantile_levels[i]);
        ASSERT_NEAR(exact[i].value, sorted, 1e-15 * (1 + fabs(sorted)));
        ASSERT_NEAR(sketched[i].value, exact[i].value, sketched[i].error);
        CU_ASSERT(sketched[i].error <= largest_error);
        CU_ASSERT(isnan(exact[i].low) ? isnan(sketched[i].low) : sketched[i].low <= exact[i].low);
        CU_ASSERT(isnan(exact[i].high) ? isnan(sketched[i].high)
                                       : sketched[i].high >= exact[i].high);
    }
    sample_free(&stored);
    sketch_free(&whole);
    sketch_free(&merged);
}

TEST(sketches_merge_exactly_and_keep_to_their_stated_error)
{
    enum { COUNT = 60000 };
    double *values = allocate(COUNT, sizeof(double));
    stream source = stream_open(2, 2);
    for (int shape = 0; shape < 3; shape++) {
        for (int i = 0; i < COUNT; i++) {
            double normal = stream_normal(&source);
            values[i] = shape == 0 ? normal : shape == 1 ? 1e9 + normal : rint(10 * normal);
        }
        check_sketch(values, COUNT, (double[]){0.01, 0.002, 0}[shape]);
    }
    for (size_t count = 1; count < 120; count++) {
        for (size_t i = 0; i < count; i++)
            values[i] = stream_normal(&source);
        check_sketch(values, count, 0);
    }
    free(values);
}
