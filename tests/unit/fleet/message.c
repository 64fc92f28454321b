/* Status messages through their bits and back. */
#include "kernels/fleet/message.h"
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

TEST(lengths_follow_table_3)
{
    CU_ASSERT_EQUAL(message_format_for(2, 41, -71).bits, 234);
    CU_ASSERT_EQUAL(message_format_for(6, 41, -71).bits, 234);
    CU_ASSERT_EQUAL(message_format_for(15, 41, -71).bits, 234 + 9 * 4);
    CU_ASSERT_EQUAL(message_format_for(16, 41, -71).bits, 234 + 10 * 4 + 2);
    CU_ASSERT_EQUAL(message_format_for(256, 41, -71).bits, 234 + 250 * 4 + 2 * 4 + 2 * 5);
    CU_ASSERT(message_format_for(VEHICLE_LIMIT, 41, -71).bits <= 8 * PACKET_BYTES);
}

TEST(six_vehicles_fill_thirty_bytes_in_the_tables_order)
{
    struct message_format format = message_format_for(6, 41, -71);
    struct packet packet;
    memset(&packet, 0xaa, sizeof packet);
    message_pack(&format, &(struct status){.platform = 5, .silences = {[5] = 200}}, &packet);
    CU_ASSERT_EQUAL(packet.bytes[0], 0x12); /* 0001 0010 1: a status message, from vehicle 5 */
    CU_ASSERT_EQUAL(packet.bytes[1], 0x80);
    CU_ASSERT_EQUAL(packet.bytes[28], 0x03); /* the last status field, saturated */
    CU_ASSERT_EQUAL(packet.bytes[29], 0xc0);
    CU_ASSERT_EQUAL(packet.bytes[30], 0xaa);

    struct status status;
    packet.bytes[0] = 0x22;
    CU_ASSERT(!message_unpack(&format, &packet, &status));
}

static struct status random_status(stream *source, int vehicles)
{
    struct status status = {.platform = 1 + (int)(vehicles * stream_uniform(source))};
    status.destination = status.on_patrol = vehicles;
    status.task = status.platform - 1;
    status.time = 4e9 * stream_uniform(source);
    stream_normal_pair(source, &status.position.x, &status.position.y);
    status.position = vec2_scale(status.position, 5e4);
    status.next = vec2_scale(status.position, -0.7);
    status.depth = 1000 * stream_uniform(source);
    status.heading = 2 * PI * stream_uniform(source) - PI;
    status.speed = 5 * stream_uniform(source);
    status.power = stream_uniform(source);
    for (int i = 0; i < vehicles; i++)
        status.silences[i] = (uint8_t)(16 * stream_uniform(source));
    return status;
}

TEST(every_field_survives_at_its_resolution)
{
    static const struct vec2 origins[] = {{-71, 41}, {180, -80}, {-179.9, 0}};
    stream source = stream_open(stream_key(1, "test/", "messages"), 0);
    double worst = 0;
    for (int trial = 0; trial < 3000; trial++) {
        int vehicles = 2 + trial % (VEHICLE_LIMIT - 1);
        struct vec2 origin = origins[trial % 3];
        struct message_format format = message_format_for(vehicles, origin.y, origin.x);
        struct status sent = random_status(&source, vehicles);
        struct status got;
        struct packet packet;
        message_pack(&format, &sent, &packet);
        CU_ASSERT_FATAL(message_unpack(&format, &packet, &got));
        CU_ASSERT(got.platform == sent.platform && got.destination == sent.destination);
        CU_ASSERT(got.task == sent.task && got.on_patrol == sent.on_patrol);
        CU_ASSERT(memcmp(got.silences, sent.silences, vehicles) == 0);
        ASSERT_NEAR(got.time, sent.time, 0.5);
        ASSERT_NEAR(got.position.x, sent.position.x, 1.2);
        ASSERT_NEAR(got.position.y, sent.position.y, 1.2);
        ASSERT_NEAR(vec2_distance(got.next, sent.next), 0, 1.7);
        ASSERT_NEAR(got.depth, sent.depth, 0.5);
        ASSERT_NEAR(lane_wrap_angle(got.heading - sent.heading), 0, PI / 2048);
        ASSERT_NEAR(got.speed, sent.speed, 0.0125);
        ASSERT_NEAR(got.power, sent.power, 0.5 / 1023);
        worst = fmax(worst, fabs(got.position.y - sent.position.y));
    }
    ASSERT_NEAR(2 * worst, 2.39, 0.02);
}
