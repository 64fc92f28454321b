/* Where the zones lie for a fleet of any strength. */
#include "kernels/fleet/chart.h"

/* The tiers with the most zones each give one up, inner first, round after round. */
void tiers_share(int tiers, int plan, int zones[TIER_LIMIT])
{
    for (int tier = 0; tier < tiers; tier++)
        zones[tier] = tier + 1;
    int excess = tiers_zone_count(tiers) - plan;
    for (int first = tiers - 1; first > 0 && excess > 0; first--)
        for (int tier = first; tier < tiers && excess > 0; tier++, excess--)
            zones[tier]--;
}

static struct point tiered_centre(const struct tiers *tiers, int plan, int zone)
{
    int zones[TIER_LIMIT] = {0};
    tiers_share(tiers->count, plan, zones);
    int tier = 0;
    for (; tier < tiers->count - 1 && zone >= zones[tier]; tier++)
        zone -= zones[tier];
    return point_scale(point_at_angle((zone + 0.5) * tiers->sector / zones[tier]),
                       tiers->inner_radius + (tier + 0.5) * tiers->width);
}

struct point chart_centre(const struct chart *chart, int vehicle, int plan, int task)
{
    struct point centre = chart->tiers.count > 0 ? tiered_centre(&chart->tiers, plan, task - 1)
                                                 : chart->zones[task - 1];
    return point_add(centre, chart->shifts[vehicle]);
}

struct point chart_centroid(const struct chart *chart)
{
    struct point sum = {0};
    for (int i = 0; i < chart->vehicles; i++)
        sum = point_add(sum, chart_centre(chart, i, chart->vehicles, i + 1));
    return point_scale(sum, 1.0 / chart->vehicles);
}
