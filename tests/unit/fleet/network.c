/* The channel's figures, and the counts of pairs against their definitions. */
#include "kernels/fleet/network.h"
#include "kernels/fleet/channel.h"
#include "kernels/random/normal.h"
#include "tests/unit/unit.h"

static struct channel acoustic_channel(double frequency)
{
    struct channel channel = {CHANNEL_ACOUSTIC,
                              .acoustics = {frequency, 133, 1.5, 10, 0.5, 0, 1000}};
    channel_tune(&channel, 234);
    return channel;
}

TEST(loss_and_noise_match_ns_3)
{
    struct channel low = acoustic_channel(10e3);
    struct channel high = acoustic_channel(25e3);
    ASSERT_NEAR(channel_path_loss(&low, 750), 44.016191, 1e-5);
    ASSERT_NEAR(channel_path_loss(&high, 750), 47.704523, 1e-5);
    ASSERT_NEAR(ambient_noise(&low.acoustics), 53.035903, 1e-5);
    ASSERT_NEAR(ambient_noise(&high.acoustics), 45.484984, 1e-5);
}

TEST(links_come_as_often_as_the_signal_to_noise_ratio_says)
{
    struct channel channel = acoustic_channel(25e3);
    double ratio = pow(10, (133 - 47.704523 - 45.484984 - 30) / 10);
    double expected = pow(1 - exp(-ratio / 2) / 2, 234);
    ASSERT_NEAR(channel_delivery(&channel, 750, 0), expected, 1e-5);
    CU_ASSERT(channel_delivery(&channel, 0, 0) == 1 && channel_delivery(&channel, 1e5, 0) < 1e-70);

    channel.packet_loss = 0.25;
    struct channel_noise noise = {stream_open(1, 0), stream_open(2, 0)};
    int links = 0;
    for (int i = 0; i < 40000; i++)
        links += channel_links(&channel, &noise, (struct vec2){0, 0}, (struct vec2){450, 600});
    ASSERT_NEAR(links / 40000.0, 0.75 * expected, 0.01);
}

TEST(the_half_range_delivers_half_over_the_fades)
{
    const double fadings[] = {0, 0.3, 3, 20};
    for (int k = 0; k < 4; k++) {
        struct channel channel = acoustic_channel(25e3);
        channel.acoustics.fading = fadings[k];
        CU_ASSERT(channel_has_half_range(&channel));
        double range = channel_half_range(&channel);
        enum { SLICES = 4000 };
        double mean = 0;
        for (int i = 0; i < SLICES; i++) {
            double fade = fadings[k] * normal_quantile((i + 0.5) / SLICES);
            mean += channel_delivery(&channel, range, fade) / SLICES;
        }
        ASSERT_NEAR(mean, 0.5, 1e-4);
    }
}

TEST(a_curve_is_level_then_straight_then_nothing)
{
    const double ranges[] = {10, 30, 50, 90};
    const double shares[] = {0.8, 0.2, 0.9, 0.1};
    const double expected[][2] = {{0, 0.8},   {10, 0.8}, {15, 0.65}, {30, 0.2},
                                  {40, 0.55}, {80, 0.3}, {90, 0.1},  {90.001, 0}};
    struct channel channel = {CHANNEL_TABLE, .curve = {4, ranges, shares}};
    for (int i = 0; i < 8; i++)
        ASSERT_NEAR(curve_delivery(&channel.curve, expected[i][0]), expected[i][1], 1e-15);

    /* The last crossing counts, and so does the drop after the last row. */
    const double halves[] = {10, 20, 50, 70};
    for (channel.curve.count = 1; channel.curve.count <= 4; channel.curve.count++)
        ASSERT_NEAR(channel_half_range(&channel), halves[channel.curve.count - 1], 1e-12);
}

/* The gateway is the node after the last vehicle. */
static bool linked(const struct network *network, int first, int second)
{
    int low = first < second ? first : second;
    int high = first + second - low;
    if (high == network->vehicles)
        return low < high && set_has(&network->gateway, low);
    return set_has(&network->neighbours[high], low);
}

static double plain_share(const struct network *network, int ends, int relays)
{
    int joined = 0;
    for (int i = 0; i < ends; i++) {
        for (int k = 0; k < i; k++) {
            bool near = linked(network, i, k);
            for (int relay = 0; relay < relays && !near; relay++)
                near = linked(network, i, relay) && linked(network, relay, k);
            joined += near;
        }
    }
    return joined / (ends * (ends - 1) / 2.0);
}

TEST(shares_match_a_plain_count)
{
    static const int sizes[] = {2, 6, 63, 64, 65, 130, 256};
    stream source = stream_open(stream_key(1, "test/", "graphs"), 0);
    for (int trial = 0; trial < 14; trial++) {
        int count = sizes[trial % 7];
        struct network network = {count, count};
        for (int i = 0; i < count; i++) {
            set_add_if(&network.gateway, i, stream_uniform(&source) < 0.4);
            for (int k = 0; k < i; k++) {
                bool link = stream_uniform(&source) < 0.8 / sqrt(count);
                set_add_if(&network.neighbours[i], k, link);
                set_add_if(&network.neighbours[k], i, link);
            }
        }
        struct shares shares = network_shares(&network);
        ASSERT_NEAR(shares.base[CONNECTIVITY], plain_share(&network, count, 0), 0);
        ASSERT_NEAR(shares.base[PROPAGATION], plain_share(&network, count, count), 0);
        ASSERT_NEAR(shares.with_gateway[CONNECTIVITY], plain_share(&network, count + 1, 0), 0);
        ASSERT_NEAR(shares.with_gateway[PROPAGATION], plain_share(&network, count + 1, count + 1),
                    0);
        ASSERT_NEAR(shares.with_gateway[FLEET_PROPAGATION], plain_share(&network, count, count + 1),
                    0);
    }
}
