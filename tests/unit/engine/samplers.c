/* Latin hypercubes and Sobol's sequence have the structure that makes them what they are. */
#include "kernels/random/samplers.h"
#include "src/runs/sampler.h"
#include "tests/unit/engine/support.h"

enum { RUNS = 1024, PER_REPLICATE = RUNS / REPLICATES };

static void draw(const char *sampler, int runs, double probabilities[2][RUNS])
{
    struct plan plan;
    struct error error;
    uint64_t numbers[RUNS];
    for (int i = 0; i < runs; i++)
        numbers[i] = i;
    CU_ASSERT_FATAL(toy_plan(
        &plan, &error, "runs = %d\nsampler = %s\n[parameters]\ny = uniform(0, 1)", runs, sampler));
    for (int factor = 0; factor < 2; factor++)
        sampler_probabilities(&plan, ISA_GENERIC, factor, numbers, runs, probabilities[factor]);
    plan_free(&plan);
}

TEST(each_replicate_of_a_hypercube_fills_every_stratum_once)
{
    enum { UNEVEN = 1000 };
    double probabilities[2][RUNS];
    draw("lhs", UNEVEN, probabilities);
    for (int replicate = 0; replicate < REPLICATES; replicate++) {
        int strata = replicate < UNEVEN % REPLICATES ? 63 : 62;
        uint64_t filled = 0;
        for (int run = replicate; run < UNEVEN; run += REPLICATES)
            filled |= UINT64_C(1) << (int)(probabilities[1][run] * strata);
        CU_ASSERT_EQUAL(filled, (UINT64_C(1) << strata) - 1);
    }
}

TEST(each_scrambled_replicate_is_a_net)
{
    double probabilities[2][RUNS];
    draw("sobol", RUNS, probabilities);
    for (int replicate = 0; replicate < REPLICATES; replicate++) {
        for (int across = 1; across <= PER_REPLICATE; across *= 2) {
            int down = PER_REPLICATE / across;
            uint64_t filled = 0;
            for (int run = replicate; run < RUNS; run += REPLICATES)
                filled |= UINT64_C(1) << ((int)(probabilities[0][run] * across) * down +
                                          (int)(probabilities[1][run] * down));
            CU_ASSERT_EQUAL(filled, UINT64_MAX);
        }
    }
}

TEST(direction_numbers_match_scipy)
{
    /* scipy.stats.qmc.Sobol(64, scramble=False, bits=36), direction 20 of dimensions 2, 9 and 63.
     */
    const uint64_t expected[][2] = {{2, 0x6868e8000}, {9, 0xea3808000}, {63, 0xbd0618000}};
    for (int i = 0; i < COUNT_OF(expected); i++) {
        uint64_t directions[SOBOL_BITS];
        sobol_directions((int)expected[i][0], directions);
        CU_ASSERT_EQUAL(directions[20], expected[i][1]);
    }
}
