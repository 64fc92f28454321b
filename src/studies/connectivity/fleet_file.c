/* The table of zone centres, in metres or in latitude and longitude. */
#include "src/studies/connectivity/connectivity.h"

#include <proj.h>
#include <stdio.h>

enum { UTM_ZONES = 60 };

static const struct column_format columns[] = {
    [FLEET_X] = {WORDS("x"), "m", -FARTHEST_ZONE, FARTHEST_ZONE, COLUMN_OPTIONAL},
    [FLEET_Y] = {WORDS("y"), "m", -FARTHEST_ZONE, FARTHEST_ZONE, COLUMN_OPTIONAL},
    [FLEET_LATITUDE] = {WORDS("latitude", "lat"), "degree", -90, 90, COLUMN_OPTIONAL},
    [FLEET_LONGITUDE] = {WORDS("longitude", "lon"), "degree", -180, 360, COLUMN_OPTIONAL},
};

/* Infinite where the projection fails. */
static struct vec2 project(PJ *utm, double latitude, double longitude)
{
    PJ_COORD place = proj_coord(proj_torad(longitude), proj_torad(latitude), 0, 0);
    PJ_XY grid = proj_trans(utm, PJ_FWD, place).xy;
    return (struct vec2){grid.x, grid.y};
}

static bool project_rows(PJ *utm, struct table *table, const struct connectivity *own,
                         struct error *error)
{
    struct vec2 origin = project(utm, own->origin_latitude, own->origin_longitude);
    for (int row = 0; row < table->rows; row++) {
        double latitude = table->columns[FLEET_LATITUDE][row];
        double longitude = table->columns[FLEET_LONGITUDE][row];
        struct vec2 zone = vec2_sub(project(utm, latitude, longitude), origin);
        if (!(fabs(zone.x) <= FARTHEST_ZONE && fabs(zone.y) <= FARTHEST_ZONE))
            return refuse(
                error,
                "the zone on line %.0f, at %g, %g, is over %g km from the origin at %g, "
                "%g; set origin_latitude and origin_longitude to where the gateway starts",
                table->lines[row], latitude, longitude, FARTHEST_ZONE / 1000, own->origin_latitude,
                own->origin_longitude);
        table->columns[FLEET_X][row] = zone.x;
        table->columns[FLEET_Y][row] = zone.y;
    }
    return true;
}

/* Every row goes into the origin's UTM zone, so a fleet may straddle a border or the equator. A
 * bare projection needs none of PROJ's grids, and so no network. */
static bool project_table(struct table *table, const struct connectivity *own, struct error *error)
{
    char definition[64];
    int zone = (int)((own->origin_longitude + 180) * UTM_ZONES / 360) % UTM_ZONES + 1;
    snprintf(definition, sizeof definition, "+proj=utm +zone=%d +ellps=WGS84", zone);
    PJ_CONTEXT *context = proj_context_create();
    if (!context)
        return fail(error, "PROJ could not start");
    proj_log_level(context, PJ_LOG_NONE);
    PJ *utm = proj_create(context, definition);
    bool done = utm ? project_rows(utm, table, own, error)
                    : fail(error, "PROJ could not make '%s': %s", definition,
                           proj_context_errno_string(context, proj_context_errno(context)));
    proj_destroy(utm);
    proj_context_destroy(context);
    return done;
}

static bool has(const struct table *table, int column)
{
    return !isnan(table->columns[column][0]);
}

static bool complete(struct table *table, const void *parameters, struct error *error)
{
    if (table->rows < 2 || table->rows > VEHICLE_LIMIT)
        return refuse(error, "a fleet has 2 to %d zones, one a row, and this has %d", VEHICLE_LIMIT,
                      table->rows);
    if (has(table, FLEET_X) && has(table, FLEET_Y))
        return true;
    if (has(table, FLEET_LATITUDE) && has(table, FLEET_LONGITUDE))
        return project_table(table, parameters, error);
    return refuse(error, "the header must name the columns x and y, or latitude and longitude");
}

const struct table_format connectivity_fleet_format = {columns, COUNT_OF(columns), complete};
