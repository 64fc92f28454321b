/* Keeps the gateway's records up to date from status messages. */
#include "kernels/gateway/roster.h"

void roster_start(struct roster *roster, const struct chart *chart,
                  const struct message_format *format, bool relayed_news)
{
    roster->chart = chart;
    roster->format = format;
    roster->relayed_news = relayed_news;
    roster->plan = chart->vehicles;
    for (int i = 0; i < chart->vehicles; i++) {
        struct point centre = chart_centre(chart, i, roster->plan, i + 1);
        roster->records[i] = (struct record){.plan = roster->plan,
                                             .task = i + 1,
                                             .centre = centre,
                                             .position = centre,
                                             .next = centre};
    }
}

static void set_away(struct record *record, bool away, int since)
{
    if (record->away != away)
        record->since = since;
    record->away = away;
}

/* A vehicle that spoke while it was thought to be away is on patrol. */
static void take_relayed_news(struct roster *roster, const struct status *status, int epoch)
{
    for (int i = 0; i < roster->chart->vehicles; i++) {
        struct record *record = &roster->records[i];
        int spoke = epoch - status->silences[i];
        if (status->silences[i] < SILENCE_LIMIT && spoke > record->news) {
            record->news = spoke;
            if (spoke >= record->since)
                set_away(record, false, spoke);
        }
    }
}

void roster_hear(struct roster *roster, const struct packet *packet, int epoch)
{
    struct status status;
    if (!message_unpack(roster->format, packet, &status))
        return;
    int vehicle = status.platform - 1;
    struct record *record = &roster->records[vehicle];
    record->heard = record->news = epoch;
    record->position = status.position;
    record->next = status.next;
    set_away(record, status.task == 0, epoch + (status.task == 0));
    if (status.task > 0 && (status.task != record->task || status.plan != record->plan)) {
        record->task = status.task;
        record->plan = status.plan;
        record->centre = chart_centre(roster->chart, vehicle, status.plan, status.task);
    }
    roster->plan = status.plan;
    if (roster->relayed_news)
        take_relayed_news(roster, &status, epoch);
}

int roster_longest_silent(const struct roster *roster, int epoch)
{
    int found = -1;
    int most = 0;
    for (int i = 0; i < roster->chart->vehicles; i++) {
        const struct record *record = &roster->records[i];
        int missed = record->away ? 0 : record_missed(record, record->since, epoch);
        if (missed > most) {
            most = missed;
            found = i;
        }
    }
    return found;
}

static int longest_away(const struct roster *roster, int epoch)
{
    const struct record *records = roster->records;
    int found = -1;
    for (int i = 0; i < roster->chart->vehicles; i++)
        if (records[i].away && records[i].heard < epoch &&
            (found < 0 || records[i].since < records[found].since))
            found = i;
    return found;
}

void roster_reconcile(struct roster *roster, int epoch)
{
    int patrolling = 0;
    for (int i = 0; i < roster->chart->vehicles; i++)
        patrolling += !roster->records[i].away;
    while (patrolling != roster->plan) {
        bool too_many = patrolling > roster->plan;
        int guess = too_many ? roster_longest_silent(roster, epoch) : longest_away(roster, epoch);
        if (guess < 0)
            return;
        set_away(&roster->records[guess], too_many, epoch + 1);
        patrolling += too_many ? -1 : 1;
    }
}
