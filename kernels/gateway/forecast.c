/* Learns each vehicle's lap, the quality of the channel, and who has fallen silent for good. */
#include "kernels/gateway/forecast.h"

#define LEAST_VARIANCE 1.0 /* m2: a little over what the message's resolution gives */
#define FAILURE_RATE 0.005 /* the prior chance that a modem fails in an interval */
#define RECOVERY_RATE 0.002
#define PRIOR_DELIVERY 0.9
#define PRIOR_PACKETS 5.0 /* how much evidence that prior is worth */
#define SURPRISE 16.0     /* squared deviations past which a report replaces a learnt place */

static void average_add(struct average *average, double value, double weight)
{
    average->sum += weight * value;
    average->weight += weight;
}

void forecast_start(struct forecast *forecast, const struct roster *roster)
{
    forecast->noise = forecast->wander = (struct average){0, 1};
    forecast->delivery = (struct average){PRIOR_DELIVERY * PRIOR_PACKETS, PRIOR_PACKETS};
    for (int i = 0; i < roster->chart->vehicles; i++)
        forecast->tracks[i] =
            (struct track){.centre = roster->contacts[i].centre, .promised_for = -1, .alive = 1};
}

static double report_variance(const struct forecast *forecast)
{
    return LEAST_VARIANCE + average_of(forecast->noise);
}

struct prospect forecast_at(const struct forecast *forecast, const struct roster *roster,
                            int vehicle, int epoch)
{
    const struct track *track = &forecast->tracks[vehicle];
    int reports = track->reports[epoch % PATROL_WAYPOINTS];
    int next_reports = track->reports[(epoch + 1) % PATROL_WAYPOINTS];
    struct prospect prospect = {.position = track->centre,
                                .variance = LEAST_VARIANCE + average_of(forecast->wander),
                                .alive = roster->contacts[vehicle].away ? 0 : track->alive,
                                .unseen = ((reports == 0) + (next_reports == 0)) / 2.0};
    if (reports > 0) {
        prospect.position = track->places[epoch % PATROL_WAYPOINTS];
        prospect.variance = LEAST_VARIANCE + average_of(forecast->noise) / reports;
    }
    return prospect;
}

static void learn_place(struct forecast *forecast, struct track *track, int epoch,
                        struct vec2 report)
{
    struct vec2 *place = &track->places[epoch % PATROL_WAYPOINTS];
    int *reports = &track->reports[epoch % PATROL_WAYPOINTS];
    struct vec2 change = vec2_sub(report, *place);
    if (vec2_dot(change, change) > 2 * SURPRISE * report_variance(forecast))
        *reports = 0;
    *place = vec2_add(*place, vec2_scale(change, 1.0 / ++*reports));

    struct vec2 offset = vec2_sub(report, track->centre);
    average_add(&forecast->wander, vec2_dot(offset, offset) / 2, 1);
}

/* Two messages in a row report one place twice, which measures their noise. */
static void learn_lap(struct forecast *forecast, struct track *track, const struct contact *contact,
                      int epoch)
{
    if (track->promised_for == epoch) {
        struct vec2 error = vec2_sub(contact->position, track->promised);
        average_add(&forecast->noise, vec2_dot(error, error) / 4, 1);
    }
    track->promised = contact->next;
    track->promised_for = epoch + 1;

    if (vec2_distance(contact->centre, track->centre) > 0) {
        track->centre = contact->centre;
        memset(track->reports, 0, sizeof track->reports);
    } else {
        learn_place(forecast, track, epoch, contact->position);
    }
    if (!contact->away)
        learn_place(forecast, track, epoch + 1, contact->next);
}

void forecast_update(struct forecast *forecast, const struct roster *roster, struct vec2 here,
                     double range, int epoch)
{
    double delivery = average_of(forecast->delivery);
    for (int i = 0; i < roster->chart->vehicles; i++) {
        const struct contact *contact = &roster->contacts[i];
        struct track *track = &forecast->tracks[i];
        struct prospect expected = forecast_at(forecast, roster, i, epoch);
        struct vec2 offset = vec2_sub(expected.position, here);
        double in_range =
            chance_in_range(range, edge_sharpness(range, expected.variance), offset.x, offset.y);
        bool heard = contact->heard == epoch;
        if (heard)
            learn_lap(forecast, track, contact, epoch);

        /* Bayes' rule: silence counts against a vehicle as far as it should have been heard. */
        if (contact->news == epoch) {
            track->alive = 1;
        } else if (!contact->away && contact->since < epoch) {
            double missed_alive = track->alive * (1 - in_range * delivery);
            track->alive = missed_alive / (missed_alive + 1 - track->alive);
        }
        if (epoch > 0 && !contact->away && in_range == 1)
            average_add(&forecast->delivery, heard, track->alive);
        track->alive += RECOVERY_RATE * (1 - track->alive) - FAILURE_RATE * track->alive;
    }
}
