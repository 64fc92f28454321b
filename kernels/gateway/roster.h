/* All that the gateway knows of the fleet: the chart, and the packets that it has heard. */
#pragma once

#include "kernels/fleet/message.h"

struct contact {
    int heard; /* the epoch of its last message */
    int news;  /* the last epoch at which it is known to have spoken */
    bool away; /* thought to be refuelling at the next epoch */
    int since; /* the first epoch of that spell, away or on patrol */
    int on_patrol, task;
    struct vec2 centre;         /* m, of its zone */
    struct vec2 position, next; /* m, as it last reported */
};

struct roster {
    const struct chart *chart;
    const struct message_format *format;
    bool relayed_news; /* whether other vehicles' status fields count as hearing */
    int on_patrol;     /* how many patrol, by the latest message */
    struct contact contacts[VEHICLE_LIMIT];
};

void roster_start(struct roster *roster, const struct chart *chart,
                  const struct message_format *format, bool relayed_news);

void roster_hear(struct roster *roster, const struct packet *packet, int epoch);

/* After a cycle: guesses who has left or returned unheard, so that that count holds. */
void roster_reconcile(struct roster *roster, int epoch);

/* The waypoint times in a row, up to `epoch`, without news of a vehicle on patrol since `since`. */
static inline int contact_missed(const struct contact *contact, int since, int epoch)
{
    int last = contact->news > since ? contact->news : since;
    return last < epoch ? epoch - last : 0;
}

/* The vehicle on patrol that has missed the most, the first of them on a tie, or -1 if none has. */
int roster_longest_silent(const struct roster *roster, int epoch);
