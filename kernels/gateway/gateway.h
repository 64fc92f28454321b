/* The gateway's controller. It is given a briefing before the mission and packets during it, and
 * nothing in this folder can see the true fleet. */
#pragma once

#include "kernels/gateway/lookahead.h"
#include "kernels/gateway/memo.h"

enum strategy {
    STRATEGY_PAPER,
    STRATEGY_NONE,
    STRATEGY_BUOY,
    STRATEGY_CENTROID,
    STRATEGY_LOOKAHEAD
};
enum solver { SOLVER_GLOBAL, SOLVER_GPM };
enum mode { MODE_MOORED, MODE_CENTROID, MODE_OPTIMISING, MODE_POLLING, MODE_LOOKAHEAD };

struct briefing {
    enum strategy strategy;
    enum solver solver;
    int gpm_nodes;
    bool polling, relayed_news, heading_kept;
    double range;          /* m */
    double reach;          /* m in an interval */
    double turn_radius;    /* m */
    const double *mooring; /* [2] a buoy's x and y in m; NULL for the mean of the zones' centres */
    enum isa isa;
};

struct decision {
    struct course course;
    enum mode mode;
    int row;                 /* of Table 5; 0 if it was not consulted */
    int solves, unconverged; /* guidance problems */
};

struct gateway {
    const struct briefing *briefing;
    struct pose pose;
    struct roster roster;
    struct gpm_mesh mesh; /* kept from run to run; starts as {0} */
    struct memo memo;
    struct lookahead lookahead;
};

/* False if out of memory. */
bool gateway_start(struct gateway *gateway, const struct briefing *briefing,
                   const struct chart *chart, const struct message_format *format);

static inline void gateway_hear(struct gateway *gateway, const struct packet *packet, int epoch)
{
    roster_hear(&gateway->roster, packet, epoch);
}

/* Eq. 6. */
static inline double gateway_weight(const struct contact *contact, int epoch)
{
    return 1 + contact_missed(contact, contact->since, epoch);
}

/* Chooses the course to the next waypoint time, once the cycle is over. False if out of memory. */
bool gateway_decide(struct gateway *gateway, int epoch, struct decision *decision);
