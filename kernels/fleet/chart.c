/* Where the zones lie for a fleet of any strength. */
#include "kernels/fleet/chart.h"

/* The tiers with the most zones each give one up, inner first, round after round. */
void tiers_share(int tiers, int on_patrol, int zones[TIER_LIMIT])
{
    for (int tier = 0; tier < tiers; tier++)
        zones[tier] = tier + 1;
    int excess = tiers_zone_count(tiers) - on_patrol;
    for (int first = tiers - 1; first > 0 && excess > 0; first--)
        for (int tier = first; tier < tiers && excess > 0; tier++, excess--)
            zones[tier]--;
}

static struct vec2 tiered_centre(const struct tiers *tiers, int on_patrol, int zone)
{
    int zones[TIER_LIMIT] = {0};
    tiers_share(tiers->count, on_patrol, zones);
    int tier = 0;
    for (; tier < tiers->count - 1 && zone >= zones[tier]; tier++)
        zone -= zones[tier];
    return vec2_scale(vec2_at_angle((zone + 0.5) * tiers->sector / zones[tier]),
                      tiers->inner_radius + (tier + 0.5) * tiers->width);
}

struct vec2 chart_centre(const struct chart *chart, int vehicle, int on_patrol, int task)
{
    struct vec2 centre = chart->tiers.count > 0 ? tiered_centre(&chart->tiers, on_patrol, task - 1)
                                                : chart->zones[task - 1];
    return vec2_add(centre, chart->shifts[vehicle]);
}

struct vec2 chart_centroid(const struct chart *chart)
{
    struct vec2 sum = {0};
    for (int i = 0; i < chart->vehicles; i++)
        sum = vec2_add(sum, chart_centre(chart, i, chart->vehicles, i + 1));
    return vec2_scale(sum, 1.0 / chart->vehicles);
}
