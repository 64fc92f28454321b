/* Learns each vehicle's lap, the quality of the channel, and who has fallen silent for good. */
#include "kernels/gateway/forecast.h"

#define LEAST_VARIANCE 1.0 /* m2: a little over what the message's resolution gives */
#define FAILURE_RATE 0.005 /* the prior chance that a modem fails in an interval */
#define RECOVERY_RATE 0.002
#define PRIOR_DELIVERY 0.9
#define PRIOR_PACKETS 5.0 /* how much evidence that prior is worth */
#define SURPRISE 16.0     /* squared deviations past which a report replaces a learnt place */

static void tally_add(struct tally *tally, double value, double weight)
{
    tally->sum += weight * value;
    tally->weight += weight;
}

void forecast_start(struct forecast *forecast, const struct roster *roster)
{
    forecast->noise = forecast->wander = (struct tally){0, 1};
    forecast->delivery = (struct tally){PRIOR_DELIVERY * PRIOR_PACKETS, PRIOR_PACKETS};
    for (int i = 0; i < roster->chart->vehicles; i++)
        forecast->tracks[i] =
            (struct track){.centre = roster->records[i].centre, .promised_for = -1, .alive = 1};
}

static double report_variance(const struct forecast *forecast)
{
    return LEAST_VARIANCE + tally_mean(forecast->noise);
}

struct prospect forecast_at(const struct forecast *forecast, const struct roster *roster,
                            int vehicle, int epoch)
{
    const struct track *track = &forecast->tracks[vehicle];
    int reports = track->reports[epoch % PATROL_WAYPOINTS];
    int next_reports = track->reports[(epoch + 1) % PATROL_WAYPOINTS];
    struct prospect prospect = {.position = track->centre,
                                .variance = LEAST_VARIANCE + tally_mean(forecast->wander),
                                .alive = roster->records[vehicle].away ? 0 : track->alive,
                                .unseen = ((reports == 0) + (next_reports == 0)) / 2.0};
    if (reports > 0) {
        prospect.position = track->places[epoch % PATROL_WAYPOINTS];
        prospect.variance = LEAST_VARIANCE + tally_mean(forecast->noise) / reports;
    }
    return prospect;
}

static void learn_place(struct forecast *forecast, struct track *track, int epoch,
                        struct point report)
{
    struct point *place = &track->places[epoch % PATROL_WAYPOINTS];
    int *reports = &track->reports[epoch % PATROL_WAYPOINTS];
    struct point change = point_sub(report, *place);
    if (point_dot(change, change) > 2 * SURPRISE * report_variance(forecast))
        *reports = 0;
    *place = point_add(*place, point_scale(change, 1.0 / ++*reports));

    struct point offset = point_sub(report, track->centre);
    tally_add(&forecast->wander, point_dot(offset, offset) / 2, 1);
}

/* Two messages in a row report one place twice, which measures their noise. */
static void learn_lap(struct forecast *forecast, struct track *track, const struct record *record,
                      int epoch)
{
    if (track->promised_for == epoch) {
        struct point error = point_sub(record->position, track->promised);
        tally_add(&forecast->noise, point_dot(error, error) / 4, 1);
    }
    track->promised = record->next;
    track->promised_for = epoch + 1;

    if (point_distance(record->centre, track->centre) > 0) {
        track->centre = record->centre;
        memset(track->reports, 0, sizeof track->reports);
    } else {
        learn_place(forecast, track, epoch, record->position);
    }
    if (!record->away)
        learn_place(forecast, track, epoch + 1, record->next);
}

void forecast_update(struct forecast *forecast, const struct roster *roster, struct point here,
                     double range, int epoch)
{
    double delivery = tally_mean(forecast->delivery);
    for (int i = 0; i < roster->chart->vehicles; i++) {
        const struct record *record = &roster->records[i];
        struct track *track = &forecast->tracks[i];
        struct prospect expected = forecast_at(forecast, roster, i, epoch);
        struct point offset = point_sub(expected.position, here);
        double in_range =
            chance_in_range(range, edge_sharpness(range, expected.variance), offset.x, offset.y);
        bool heard = record->heard == epoch;
        if (heard)
            learn_lap(forecast, track, record, epoch);

        /* Bayes' rule: silence counts against a vehicle as far as it should have been heard. */
        if (record->news == epoch) {
            track->alive = 1;
        } else if (!record->away && record->since < epoch) {
            double missed_alive = track->alive * (1 - in_range * delivery);
            track->alive = missed_alive / (missed_alive + 1 - track->alive);
        }
        if (epoch > 0 && !record->away && in_range == 1)
            tally_add(&forecast->delivery, heard, track->alive);
        track->alive += RECOVERY_RATE * (1 - track->alive) - FAILURE_RATE * track->alive;
    }
}
