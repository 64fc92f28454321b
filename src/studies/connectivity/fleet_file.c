/* The table of zone centres, in metres or in latitude and longitude. */
#include "src/studies/connectivity/connectivity.h"
#include "src/studies/projection.h"

static const struct column_format columns[] = {
    [FLEET_X] = {WORDS("x"), "m", -FARTHEST_ZONE, FARTHEST_ZONE, COLUMN_OPTIONAL},
    [FLEET_Y] = {WORDS("y"), "m", -FARTHEST_ZONE, FARTHEST_ZONE, COLUMN_OPTIONAL},
    [FLEET_LATITUDE] = {WORDS("latitude", "lat"), "degree", -90, 90, COLUMN_OPTIONAL},
    [FLEET_LONGITUDE] = {WORDS("longitude", "lon"), "degree", -180, 360, COLUMN_OPTIONAL},
};

/* Every row goes into the origin's UTM zone, so a fleet may straddle a border or the equator. */
static bool project_table(struct table *table, const struct connectivity *own, struct error *error)
{
    const double *latitude = table->columns[FLEET_LATITUDE];
    const double *longitude = table->columns[FLEET_LONGITUDE];
    double *x = table->columns[FLEET_X];
    double *y = table->columns[FLEET_Y];
    struct projection utm = {GRID_UTM, own->origin_latitude, own->origin_longitude};
    project(utm, table->rows, latitude, longitude, y, x);
    for (int row = 0; row < table->rows; row++)
        if (!(fabs(x[row]) <= FARTHEST_ZONE && fabs(y[row]) <= FARTHEST_ZONE))
            return refuse(error,
                          "the zone on line %.0f, at latitude %g and longitude %g, is over %g km "
                          "from the origin at %g, %g; if that is its place, in degrees north and "
                          "east, set origin_latitude and origin_longitude to where the gateway "
                          "starts",
                          table->lines[row], latitude[row], longitude[row], FARTHEST_ZONE / 1000,
                          own->origin_latitude, own->origin_longitude);
    return true;
}

static bool complete(struct table *table, struct table_reading *reading, const void *parameters,
                     struct error *error)
{
    if (table->rows < 2 || table->rows > VEHICLE_LIMIT)
        return refuse(error, "a fleet has 2 to %d zones, one a row, and this has %d", VEHICLE_LIMIT,
                      table->rows);
    if (reading->found[FLEET_X] && reading->found[FLEET_Y])
        return true;
    if (reading->found[FLEET_LATITUDE] && reading->found[FLEET_LONGITUDE])
        return project_table(table, parameters, error);
    return refuse(error, "the header must name the columns x and y, or latitude and longitude");
}

const struct table_format connectivity_fleet_format = {columns, COUNT_OF(columns), complete};
