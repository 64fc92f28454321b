/* Normals drawn in stages, against those drawn a pair at a time. */
#include "kernels/random/normals.h"
#include "tests/unit/unit.h"

TEST(every_angle_has_the_sine_and_cosine_of_sleef)
{
    lane_bits bits = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        LANE_AT(bits, i) = i;
    int differences = 0;
    for (int done = 0; done < 1 << 24; done += LANE_WIDTH, bits += LANE_WIDTH) {
        lane sines[2];
        lane cosines[2];
        sincos_from_bits(bits, &sines[0], &cosines[0]);
        lane_sincospi(2 * uniform_from_bits(bits << 40, 24), &sines[1], &cosines[1]);
        differences +=
            !mask_all(mask_and(lane_equal(sines[0], sines[1]), lane_equal(cosines[0], cosines[1])));
    }
    CU_ASSERT_EQUAL(differences, 0);
}

static void expect_the_same_pairs(const struct noise *noise)
{
    enum { PAIRS = 5 };
    stream staged = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        noise_open_lane(&staged, i, noise, "stages", i);
    stream plain = staged;
    for (int round = 0; round < TAPE_PAGE / (2 * PAIRS); round++) {
        struct normal_pair pairs[PAIRS];
        normals_draw(&staged, PAIRS, pairs);
        normals_scale(&staged, PAIRS, pairs);
        normals_turn(&staged, PAIRS, pairs);
        for (int i = 0; i < PAIRS; i++) {
            lane first;
            lane second;
            stream_normal_pair(&plain, &first, &second);
            CU_ASSERT(mask_all(lane_equal(pairs[i].first, first)));
            CU_ASSERT(mask_all(lane_equal(pairs[i].second, second)));
        }
    }
}

static struct tape *the_only_tape(void *tape, uint64_t key, uint64_t run)
{
    (void)key;
    (void)run;
    return tape;
}

TEST(stages_give_the_pairs_of_a_generator_and_of_a_tape)
{
    expect_the_same_pairs(&(struct noise){1});
    float page[TAPE_PAGE];
    for (int i = 0; i < TAPE_PAGE; i++)
        page[i] = (float)i / 16 - 2;
    expect_the_same_pairs(&(struct noise){1, the_only_tape, &(struct tape){0, page}});
}
