/* Smoothing a track, against cases with a closed form. */
#include "kernels/streamer/track.h"
#include "src/base/buffer.h"
#include "tests/unit/unit.h"

#include <string.h>

enum { FIXES = 601 };

struct fixes {
    double time[FIXES], north[FIXES], east[FIXES];
};

/* Unevenly timed, north at 1 m/s, and east at a steady acceleration. */
static struct track fill(struct fixes *fixes, double interval, double acceleration)
{
    for (int i = 0; i < FIXES; i++) {
        double time = interval * (i + 0.3 * (i % 3));
        fixes->time[i] = 1000 + time;
        fixes->north[i] = time;
        fixes->east[i] = acceleration * time * time / 2;
    }
    return (struct track){FIXES, fixes->time, fixes->north, fixes->east, NULL, 1000};
}

static struct track smooth(const struct track *track, double span, double duration,
                           struct pool *pool)
{
    size_t room = track_smoothing_room(track, span, duration);
    return track_smoothed(track, span, duration, pool_allocate(pool, room, sizeof(double)));
}

TEST(a_line_comes_back_whatever_jumped)
{
    struct pool pool = {0};
    struct fixes fixes;
    for (int fast = 0; fast < 2; fast++) {
        struct track track = fill(&fixes, fast ? 0.1 : 1, 0);
        fixes.east[0] = fixes.east[FIXES - 1] = -40;
        for (int i = 300; i < (fast ? 310 : 302); i++)
            fixes.north[i] += 500;
        struct track line = smooth(&track, 10, fixes.time[FIXES - 1] - 1000, &pool);
        CU_ASSERT(line.time[line.rows - 1] == fixes.time[FIXES - 1] && !line.depth);
        for (int row = 0; row < line.rows; row++) {
            ASSERT_NEAR(line.north[row], line.time[row] - 1000, 1e-9);
            ASSERT_NEAR(line.east[row], 0, 1e-9);
        }
    }
    pool_free(&pool);
}

/* Epanechnikov's weight has the variance span^2 / 20. Straight pieces of up to 0.13 s add 4e-5 m.
 */
TEST(a_bend_is_cut_by_the_weights_variance)
{
    struct pool pool = {0};
    struct fixes fixes;
    struct track track = fill(&fixes, 0.1, 0.02);
    track.start = 1020;
    struct track bend = smooth(&track, 20, 20, &pool);
    for (int row = 0; row < bend.rows; row++) {
        double time = bend.time[row] - 1000;
        ASSERT_NEAR(bend.east[row], 0.01 * (time * time + 20), 4e-5);
    }
    pool_free(&pool);
}

TEST(a_waypoint_far_from_the_next_is_no_jump)
{
    struct pool pool = {0};
    struct fixes fixes;
    struct track track = fill(&fixes, 100, 0);
    fixes.east[3] = 40;
    track.start = 1300;
    struct track detour = smooth(&track, 10, 1, &pool);
    ASSERT_NEAR(detour.east[track_piece(&detour, 1300)], 40, 2);
    pool_free(&pool);
}

TEST(the_start_and_the_duration_only_choose_a_part)
{
    struct pool pool = {0};
    struct fixes fixes;
    struct track track = fill(&fixes, 1, 0.001);
    for (int i = 0; i < FIXES; i++)
        fixes.east[i] += i * i % 7;
    struct track whole = smooth(&track, 13, 600, &pool);
    track.start = 1234.5;
    struct track part = smooth(&track, 13, 30, &pool);
    CU_ASSERT(part.time[0] <= 1233.5 && part.time[part.rows - 1] >= 1265.5);
    int first = track_piece(&whole, part.time[0]);
    CU_ASSERT(memcmp(part.east, whole.east + first, part.rows * sizeof(double)) == 0);
    pool_free(&pool);
}
