/* The controller, given nothing but packets. */
#include "kernels/gateway/gateway.h"
#include "tests/unit/unit.h"

/* Three zones in a row; the last is out of range of the origin. */
static const struct chart chart = {3, .zones = {{-300, 0}, {300, 0}, {2500, 0}}};
static struct message_format format;
static struct briefing briefing;
static struct gateway gateway;

static void start(enum strategy strategy, bool relayed_news)
{
    format = message_format_for(3, 41, -71);
    briefing = (struct briefing){strategy,     .polling = true, .relayed_news = relayed_news,
                                 .range = 750, .reach = 450,    .turn_radius = 10};
    CU_ASSERT_FATAL(gateway_start(&gateway, &briefing, &chart, &format));
}

static struct status at_centre(int vehicle)
{
    struct vec2 centre = chart.zones[vehicle - 1];
    return (struct status){vehicle, .position = centre, .next = centre, .task = vehicle,
                           .on_patrol = 3};
}

static void hear(struct status status, int epoch)
{
    struct packet packet;
    message_pack(&format, &status, &packet);
    gateway_hear(&gateway, &packet, epoch);
}

static struct decision decide(int epoch)
{
    struct decision decision;
    CU_ASSERT_FATAL(gateway_decide(&gateway, epoch, &decision));
    return decision;
}

TEST(polling_begins_after_three_misses_and_ends_on_hearing)
{
    start(STRATEGY_PAPER, false);
    for (int epoch = 0; epoch <= 12; epoch++) {
        hear(at_centre(1), epoch);
        hear(at_centre(2), epoch);
        CU_ASSERT_EQUAL(gateway_weight(&gateway.roster.contacts[2], epoch), 1 + epoch);
        CU_ASSERT_EQUAL(decide(epoch).mode, epoch > 3 ? MODE_POLLING : MODE_OPTIMISING);
    }
    ASSERT_NEAR(vec2_distance(gateway.pose.position, chart.zones[2]), 0, 1e-9);
    hear(at_centre(3), 13);
    CU_ASSERT_EQUAL(decide(13).mode, MODE_OPTIMISING);
}

TEST(relayed_news_counts_only_when_asked_and_not_once_saturated)
{
    for (int relayed = 0; relayed < 2; relayed++) {
        start(STRATEGY_PAPER, relayed);
        struct status status = at_centre(2);
        status.silences[0] = SILENCE_LIMIT;
        status.silences[2] = 1;
        hear(status, 20);
        CU_ASSERT_EQUAL(gateway_weight(&gateway.roster.contacts[0], 20), 21);
        CU_ASSERT_EQUAL(gateway_weight(&gateway.roster.contacts[2], 20), relayed ? 2 : 21);
    }
}

TEST(a_vehicle_not_heard_is_taken_to_be_at_its_centre)
{
    start(STRATEGY_CENTROID, false);
    briefing.reach = 1e4;
    struct status status = at_centre(3);
    status.next.y = 300;
    hear(status, 0);
    ASSERT_NEAR(decide(0).course.end.position.y, 100, 1);
    ASSERT_NEAR(decide(1).course.end.position.y, 0, 1e-9);
}

TEST(the_plan_field_tells_of_refuelling_that_was_not_heard)
{
    start(STRATEGY_PAPER, false);
    for (int epoch = 0; epoch <= 9; epoch++) {
        bool short_handed = epoch >= 1 && epoch < 8;
        for (int vehicle = 1; vehicle <= 2; vehicle++) {
            struct status status = at_centre(vehicle);
            status.on_patrol -= short_handed;
            hear(status, epoch);
        }
        CU_ASSERT_EQUAL(decide(epoch).mode, MODE_OPTIMISING);
        CU_ASSERT_EQUAL(gateway.roster.contacts[2].away, short_handed);
    }
}

TEST(relayed_news_corrects_a_wrong_guess_at_who_is_refuelling)
{
    start(STRATEGY_PAPER, true);
    for (int epoch = 1; epoch <= 9; epoch++) {
        /* Vehicle 3 has left. Vehicle 2 is out of everyone's hearing until epoch 3. */
        struct status status = at_centre(1);
        status.on_patrol = 2;
        status.silences[1] = epoch < 3 ? epoch : 0;
        status.silences[2] = epoch;
        hear(status, epoch);
        CU_ASSERT_EQUAL(decide(epoch).mode, MODE_OPTIMISING);
        CU_ASSERT_EQUAL(gateway.roster.contacts[1].away, epoch < 3);
        CU_ASSERT_EQUAL(gateway.roster.contacts[2].away, epoch >= 3);
    }
}

TEST(a_relayed_farewell_does_not_bring_a_vehicle_back)
{
    start(STRATEGY_PAPER, true);
    struct status leaver = at_centre(1);
    struct status witness = at_centre(2);
    leaver.task = 0;
    leaver.on_patrol = witness.on_patrol = 2;
    hear(leaver, 1);
    for (int epoch = 1; epoch <= 3; epoch++) {
        witness.silences[0] = epoch - 1;
        hear(witness, epoch);
        decide(epoch);
        CU_ASSERT(gateway.roster.contacts[0].away);
    }
}

/* Two vehicles go round their laps; the third is heard twice a lap, so the weights differ. */
static struct decision decide_on_patrol(int epoch)
{
    for (int vehicle = 1; vehicle <= 2 + (epoch % 3 == 0); vehicle++) {
        struct status status = at_centre(vehicle);
        status.next.y = 150 * vehicle * (epoch % 6);
        hear(status, epoch);
    }
    return decide(epoch);
}

TEST(remembered_solutions_are_those_found_afresh)
{
    enum { EPOCHS = 60 };
    struct decision afresh[EPOCHS];
    start(STRATEGY_PAPER, false);
    for (int epoch = 0; epoch < EPOCHS; epoch++) {
        gateway.memo.kept = 0;
        afresh[epoch] = decide_on_patrol(epoch);
    }
    int solves = 0;
    start(STRATEGY_PAPER, false);
    CU_ASSERT_EQUAL(gateway.memo.kept, 0);
    for (int epoch = 0; epoch < EPOCHS; epoch++) {
        struct decision decision = decide_on_patrol(epoch);
        struct course *course = &decision.course;
        CU_ASSERT_EQUAL(vec2_distance(course->end.position, afresh[epoch].course.end.position), 0);
        CU_ASSERT_EQUAL(course->length, afresh[epoch].course.length);
        CU_ASSERT_EQUAL(decision.solves, afresh[epoch].solves);
        solves += decision.solves;
    }
    CU_ASSERT(gateway.memo.kept < solves);
}

TEST(lookahead_learns_a_lap_and_gives_up_on_the_silent)
{
    start(STRATEGY_LOOKAHEAD, false);
    for (int epoch = 0; epoch <= 40; epoch++) {
        struct status status = at_centre(1);
        status.position.y = 20 * (epoch % 6);
        status.next.y = 20 * ((epoch + 1) % 6);
        hear(status, epoch);
        if (epoch < 10)
            hear(at_centre(2), epoch);
        decide(epoch);
    }
    const struct forecast *forecast = &gateway.lookahead.forecast;
    struct prospect lapping = forecast_at(forecast, &gateway.roster, 0, 45);
    ASSERT_NEAR(lapping.position.y, 60, 2);
    CU_ASSERT(lapping.alive > 0.99 && lapping.unseen == 0);
    CU_ASSERT(forecast_at(forecast, &gateway.roster, 1, 45).alive < 0.05);
}
