/* The controller of the paper's Figure 7, and the gateways that it is compared with. */
#include "kernels/gateway/gateway.h"

#include "kernels/gateway/hierarchy.h"

enum { POLL_AFTER = 3 }; /* missed waypoint times */

bool gateway_start(struct gateway *gateway, const struct briefing *briefing,
                   const struct chart *chart, const struct message_format *format)
{
    gateway->briefing = briefing;
    gateway->memo.kept = 0;
    gateway->pose = (struct pose){.ahead = {1, 0}};
    if (briefing->strategy == STRATEGY_BUOY)
        gateway->pose.position = briefing->mooring
                                     ? (struct vec2){briefing->mooring[0], briefing->mooring[1]}
                                     : chart_centroid(chart);
    roster_start(&gateway->roster, chart, format, briefing->relayed_news);
    if (briefing->strategy == STRATEGY_LOOKAHEAD)
        forecast_start(&gateway->lookahead.forecast, &gateway->roster);
    return briefing->solver != SOLVER_GPM || gateway->mesh.nodes == briefing->gpm_nodes ||
           gpm_mesh_create(briefing->gpm_nodes, &gateway->mesh);
}

/* Lists the vehicles on patrol. One that was not heard is taken to be at its zone's centre. */
static int expect(const struct roster *roster, int epoch, struct vec2 *targets, double *weights)
{
    int count = 0;
    for (int i = 0; i < roster->chart->vehicles; i++) {
        const struct contact *contact = &roster->contacts[i];
        if (!contact->away) {
            targets[count] = contact->heard == epoch ? contact->next : contact->centre;
            weights[count++] = gateway_weight(contact, epoch);
        }
    }
    return count;
}

static bool solve_afresh(const struct gateway *gateway, const struct guidance *problem,
                         struct solution *solution)
{
    if (gateway->briefing->solver == SOLVER_GPM)
        return optimal_control_solve(problem, &gateway->mesh, solution);
    struct candidate best = LANE_VARIANT(guidance_search, gateway->briefing->isa)(problem);
    *solution = (struct solution){course_toward(&problem->reach, best.position), true};
    return true;
}

static bool solve(struct gateway *gateway, const struct guidance *problem,
                  struct solution *solution, struct decision *decision)
{
    const struct solution *known = memo_find(&gateway->memo, problem);
    if (known)
        *solution = *known;
    else if (solve_afresh(gateway, problem, solution))
        memo_keep(&gateway->memo, problem, solution);
    else
        return false;
    decision->solves++;
    decision->unconverged += !solution->converged;
    return true;
}

static bool optimise(struct gateway *gateway, const struct guidance *weighted,
                     struct decision *decision)
{
    double ones[VEHICLE_LIMIT];
    bool same = true;
    for (int i = 0; i < weighted->count; i++) {
        ones[i] = 1;
        same &= weighted->weights[i] == 1;
    }
    struct guidance equal = *weighted;
    equal.weights = ones;

    struct solution first;
    if (!solve(gateway, &equal, &first, decision))
        return false;
    struct solution second = first;
    if (!same && !solve(gateway, weighted, &second, decision))
        return false;

    struct verdict verdict = hierarchy_choose(
        hierarchy_coverage(weighted, first.course.end.position, first.converged),
        hierarchy_coverage(weighted, second.course.end.position, second.converged));
    decision->course = verdict.solution == 1 ? first.course : second.course;
    decision->mode = MODE_OPTIMISING;
    decision->row = verdict.row;
    return true;
}

/* The vehicle whose zone the gateway must visit, or NULL. */
static const struct contact *to_poll(const struct gateway *gateway, int epoch)
{
    int silent = gateway->briefing->polling ? roster_longest_silent(&gateway->roster, epoch) : -1;
    if (silent < 0)
        return NULL;
    const struct contact *contact = &gateway->roster.contacts[silent];
    return contact_missed(contact, contact->since, epoch) > POLL_AFTER ? contact : NULL;
}

bool gateway_decide(struct gateway *gateway, int epoch, struct decision *decision)
{
    const struct briefing *briefing = gateway->briefing;
    roster_reconcile(&gateway->roster, epoch);
    struct reach reach = {gateway->pose, briefing->reach, briefing->turn_radius,
                          briefing->heading_kept};
    struct vec2 targets[VEHICLE_LIMIT];
    double weights[VEHICLE_LIMIT];
    int count = expect(&gateway->roster, epoch, targets, weights);
    struct guidance problem = {reach, briefing->range, count, targets, weights};

    *decision = (struct decision){{gateway->pose, 0}, MODE_MOORED};
    if (briefing->strategy == STRATEGY_CENTROID) {
        *decision =
            (struct decision){course_toward(&reach, guidance_centroid(&problem)), MODE_CENTROID};
    } else if (briefing->strategy == STRATEGY_LOOKAHEAD) {
        forecast_update(&gateway->lookahead.forecast, &gateway->roster, reach.start.position,
                        briefing->range, epoch);
        struct vec2 target = LANE_VARIANT(lookahead_target, briefing->isa)(
            &gateway->lookahead, &gateway->roster, &reach, briefing->range, epoch);
        *decision = (struct decision){course_toward(&reach, target), MODE_LOOKAHEAD};
    } else if (briefing->strategy == STRATEGY_PAPER) {
        const struct contact *polled = to_poll(gateway, epoch);
        if (polled)
            *decision = (struct decision){course_toward(&reach, polled->centre), MODE_POLLING};
        else if (!optimise(gateway, &problem, decision))
            return false;
    }
    gateway->pose = decision->course.end;
    return true;
}
