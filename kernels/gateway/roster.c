/* Keeps the gateway's contacts up to date from status messages. */
#include "kernels/gateway/roster.h"

void roster_start(struct roster *roster, const struct chart *chart,
                  const struct message_format *format, bool relayed_news)
{
    roster->chart = chart;
    roster->format = format;
    roster->relayed_news = relayed_news;
    roster->on_patrol = chart->vehicles;
    for (int i = 0; i < chart->vehicles; i++) {
        struct vec2 centre = chart_centre(chart, i, roster->on_patrol, i + 1);
        roster->contacts[i] = (struct contact){.on_patrol = roster->on_patrol,
                                               .task = i + 1,
                                               .centre = centre,
                                               .position = centre,
                                               .next = centre};
    }
}

static void set_away(struct contact *contact, bool away, int since)
{
    if (contact->away != away)
        contact->since = since;
    contact->away = away;
}

/* A vehicle that spoke while it was thought to be away is on patrol. */
static void take_relayed_news(struct roster *roster, const struct status *status, int epoch)
{
    for (int i = 0; i < roster->chart->vehicles; i++) {
        struct contact *contact = &roster->contacts[i];
        int spoke = epoch - status->silences[i];
        if (status->silences[i] < SILENCE_LIMIT && spoke > contact->news) {
            contact->news = spoke;
            if (spoke >= contact->since)
                set_away(contact, false, spoke);
        }
    }
}

void roster_hear(struct roster *roster, const struct packet *packet, int epoch)
{
    struct status status;
    if (!message_unpack(roster->format, packet, &status))
        return;
    int vehicle = status.platform - 1;
    struct contact *contact = &roster->contacts[vehicle];
    contact->heard = contact->news = epoch;
    contact->position = status.position;
    contact->next = status.next;
    set_away(contact, status.task == 0, epoch + (status.task == 0));
    if (status.task > 0 &&
        (status.task != contact->task || status.on_patrol != contact->on_patrol)) {
        contact->task = status.task;
        contact->on_patrol = status.on_patrol;
        contact->centre = chart_centre(roster->chart, vehicle, status.on_patrol, status.task);
    }
    roster->on_patrol = status.on_patrol;
    if (roster->relayed_news)
        take_relayed_news(roster, &status, epoch);
}

int roster_longest_silent(const struct roster *roster, int epoch)
{
    int found = -1;
    int most = 0;
    for (int i = 0; i < roster->chart->vehicles; i++) {
        const struct contact *contact = &roster->contacts[i];
        int missed = contact->away ? 0 : contact_missed(contact, contact->since, epoch);
        if (missed > most) {
            most = missed;
            found = i;
        }
    }
    return found;
}

static int longest_away(const struct roster *roster, int epoch)
{
    const struct contact *contacts = roster->contacts;
    int found = -1;
    for (int i = 0; i < roster->chart->vehicles; i++)
        if (contacts[i].away && contacts[i].heard < epoch &&
            (found < 0 || contacts[i].since < contacts[found].since))
            found = i;
    return found;
}

void roster_reconcile(struct roster *roster, int epoch)
{
    int patrolling = 0;
    for (int i = 0; i < roster->chart->vehicles; i++)
        patrolling += !roster->contacts[i].away;
    while (patrolling != roster->on_patrol) {
        bool too_many = patrolling > roster->on_patrol;
        int guess = too_many ? roster_longest_silent(roster, epoch) : longest_away(roster, epoch);
        if (guess < 0)
            return;
        set_away(&roster->contacts[guess], too_many, epoch + 1);
        patrolling += too_many ? -1 : 1;
    }
}
